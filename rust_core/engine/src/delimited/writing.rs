//! Columns of numbers as comma-separated text.

use crate::Result;
use crate::error::require;
use rayon::prelude::*;
use std::io::Write;

const CHUNK: usize = 1024;

/// A line for each row, with the fewest digits that read back as the same number.
pub fn lines(columns: &[&[f64]]) -> Result<Vec<u8>> {
    let count = columns.first().map_or(0, |column| column.len());
    require(columns.iter().all(|each| each.len() == count), "the columns are of unequal length")?;
    let chunks = (0..count).into_par_iter().step_by(CHUNK).map(|start| {
        let mut text = Vec::with_capacity(20 * CHUNK * columns.len());
        for row in start..count.min(start + CHUNK) {
            for column in columns {
                push(&mut text, column[row]);
                text.push(b',');
            }
            text.pop();
            text.extend(b"\r\n");
        }
        text
    });
    Ok(chunks.collect::<Vec<_>>().concat())
}

/// As Python writes a float, by which a file is later known for ours.
fn push(text: &mut Vec<u8>, value: f64) {
    if value == 0.0 {
        return text.extend(b"0.0");
    }
    let start = text.len();
    // Writing to a vector cannot fail.
    let _ = write!(text, "{value:?}");
    if let Some(mark) = text[start..].iter().position(|&byte| byte == b'e') {
        let power = text.split_off(start + mark + 1);
        let digits = power.strip_prefix(b"-").unwrap_or(&power);
        text.push(if digits.len() < power.len() { b'-' } else { b'+' });
        text.extend(&b"0"[..usize::from(digits.len() < 2)]);
        text.extend(digits);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_in_full() {
        let text = lines(&[&[5.0, 1.5e-7, 0.1 + 0.2], &[-0.0, -2e16, 1e-100]]).unwrap();
        let expected = "5.0,0.0\r\n1.5e-07,-2e+16\r\n0.30000000000000004,1e-100\r\n";
        assert_eq!(String::from_utf8(text).unwrap(), expected);
    }
}
