//! Columns of numbers out of delimited text, a chunk at a time.
//!
//! Whatever is not plainly a number is handed back as text, for the caller to judge.

pub mod number;
mod records;
pub mod writing;

pub use records::{Fault, Records};

use crate::{Control, Error, Result};
use number::Mark;
use std::collections::HashMap;
use std::io::BufRead;

/// Longer whole numbers lose digits as floats, and so could merge two events.
const EXACT_DIGITS: usize = 15;
const TOTAL_WORDS: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "sum",
    "average",
    "avg",
    "mean",
    "median",
    "max",
    "maximum",
    "min",
    "minimum",
    "stdev",
    "stddev",
    "deviation",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "somme",
    "totaal",
    "totale",
    "totalt",
    "suma",
    "summa",
];

/// Whether a cell labels its row as a sum or statistic of others: `Total`, `Grand total:`, `1990 Total`.
pub fn is_total(text: &str) -> bool {
    // Each of the words has an L, an M or a V, which most codes lack.
    if text.len() > 30 || !text.bytes().any(|byte| matches!(byte | 0x20, b'l' | b'm' | b'v')) {
        return false;
    }
    let mut words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let known = |word: &str| TOTAL_WORDS.iter().any(|each| each.eq_ignore_ascii_case(word));
    words.next().into_iter().chain(words.next_back()).any(known)
}

#[derive(Debug, Default)]
pub struct Column {
    /// NaN where the cell is among the `texts`.
    pub values: Vec<f64>,
    /// Each cell's place among the texts, from 1, or 0 for a number. Empty if all are numbers.
    pub codes: Vec<u32>,
    pub texts: HashMap<Box<str>, u32>,
    /// The first that the column showed. A cell that shows another is kept as text.
    pub mark: Option<Mark>,
    pub currency: &'static str,
    latest: String,
}

impl Column {
    fn push(&mut self, text: &str) -> Result<()> {
        // A column of words, or of dates, mostly repeats the cell above.
        let repeat = self.codes.last().copied().filter(|&code| code > 0 && text == self.latest);
        let value = if repeat.is_some() { None } else { self.number(text) };
        if value.is_none() || !self.codes.is_empty() {
            let code = match repeat {
                Some(code) => code,
                None if value.is_none() => self.code(text)?,
                None => 0,
            };
            room(&mut self.codes, self.values.len() + 1)?;
            self.codes.resize(self.values.len(), 0);
            self.codes.push(code);
        }
        push(&mut self.values, value.unwrap_or(f64::NAN))
    }

    fn number(&mut self, text: &str) -> Option<f64> {
        if text.len() > EXACT_DIGITS && text.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let reading = number::read(text);
        if self.currency.is_empty() {
            self.currency = reading.currency;
        } else if !reading.currency.is_empty() && reading.currency != self.currency {
            return None;
        }
        self.mark = self.mark.or(match (reading.point, reading.comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        });
        match self.mark {
            Some(Mark::Point) => reading.point,
            Some(Mark::Comma) => reading.comma,
            None => reading.point.filter(|_| reading.point == reading.comma),
        }
    }

    fn code(&mut self, text: &str) -> Result<u32> {
        text.clone_into(&mut self.latest);
        if let Some(&code) = self.texts.get(text) {
            return Ok(code);
        }
        self.texts.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
        let mut owned = String::new();
        owned.try_reserve_exact(text.len()).map_err(|_| Error::OutOfMemory)?;
        owned.push_str(text);
        let code = self.texts.len() as u32 + 1;
        self.texts.insert(owned.into_boxed_str(), code);
        Ok(code)
    }
}

/// Grows by a half, as doubling would ask for far more memory than a large file needs.
fn room<T>(values: &mut Vec<T>, count: usize) -> Result<()> {
    if count <= values.capacity() {
        return Ok(());
    }
    values.try_reserve_exact(count + count / 2 - values.len()).map_err(|_| Error::OutOfMemory)
}

fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    room(values, values.len() + 1)?;
    values.push(value);
    Ok(())
}

/// What to read.
pub struct Request {
    /// The number of the header's row.
    pub header: usize,
    pub columns: Vec<usize>,
    pub mark: Option<Mark>,
    /// Reading stops one row past this many.
    pub most_rows: usize,
}

/// The rows under the header that are not empty.
#[derive(Debug, Default)]
pub struct Block {
    pub columns: Vec<Column>,
    /// Each row's number in the file.
    pub rows: Vec<u32>,
    /// The positions of the rows that have a label such as `Total`, in any column.
    pub totals: Vec<u32>,
    /// The row at which reading stopped, and why.
    pub fault: Option<(usize, Fault)>,
}

pub fn read(
    mut records: Records<impl BufRead>,
    request: &Request,
    control: &Control,
) -> Result<Block> {
    let column = |_| Column { mark: request.mark, ..Column::default() };
    let mut block =
        Block { columns: request.columns.iter().map(column).collect(), ..Block::default() };
    let (mut shape, mut bytes) = (Shape::default(), 0);
    while block.rows.len() <= request.most_rows {
        match records.advance() {
            Ok(0) => break,
            Ok(taken) => bytes += taken,
            Err(fault) => return Ok(Block { fault: Some((records.row, fault)), ..block }),
        }
        if bytes > 1 << 16 {
            control.advance(std::mem::take(&mut bytes))?;
        }
        if records.row == request.header {
            shape = Shape::of(&records);
        }
        if records.row <= request.header || records.fields().all(is_blank) {
            continue;
        }
        if !shape.fits(&records) {
            return Ok(Block { fault: Some((records.row, Fault::WideRow)), ..block });
        }
        let worded = |field: &&[u8]| {
            field.first().into_iter().chain(field.last()).any(u8::is_ascii_alphabetic)
        };
        if records.fields().filter(worded).any(|field| is_total(as_text(field))) {
            push(&mut block.totals, block.rows.len() as u32)?;
        }
        for (column, &index) in block.columns.iter_mut().zip(&request.columns) {
            column.push(as_text(records.field(index)))?;
        }
        push(&mut block.rows, records.row as u32)?;
    }
    Ok(block)
}

pub fn as_text(field: &[u8]) -> &str {
    str::from_utf8(field).unwrap_or("\u{fffd}")
}

fn is_blank(field: &[u8]) -> bool {
    !field.first().is_some_and(u8::is_ascii_graphic) && as_text(field).trim().is_empty()
}

/// How wide a row may be. A wider one has a separator inside a value, which moves the rest along.
#[derive(Default)]
struct Shape {
    named: usize,
    header: usize,
    first_row: Option<usize>,
}

impl Shape {
    fn of(header: &Records<impl BufRead>) -> Self {
        let last = (0..header.width()).rfind(|&index| !is_blank(header.field(index)));
        Self { named: last.map_or(0, |at| at + 1), header: header.width(), first_row: None }
    }

    fn fits(&mut self, row: &Records<impl BufRead>) -> bool {
        // Some programs end every row but the header with a separator.
        let widest = self.header.max(*self.first_row.get_or_insert(row.width()));
        row.width() <= widest
            && (self.header..row.width()).all(|index| is_blank(row.field(index)))
            && !row.field(self.named).first().is_some_and(u8::is_ascii_digit)
    }
}
