//! Puts years in order of size, and those that tie in a random order.

use super::kept::counts_to_starts;

/// A key holds a position in this many bits, below the leading bits of a value.
const PLACE_BITS: u32 = 24;
const PLACES: u32 = (1 << PLACE_BITS) - 1;
pub(super) const MOST: usize = PLACES as usize;
/// An odd multiplier near the golden section, and its inverse. They scatter the positions, so that
/// the order in which tied years were drawn has no part in their ranks.
const SCATTER: u32 = 10_368_889;
const GATHER: u32 = {
    let (mut inverse, mut step) = (SCATTER, 0);
    while step < 4 {
        inverse = inverse.wrapping_mul(2u32.wrapping_sub(SCATTER.wrapping_mul(inverse)));
        step += 1;
    }
    inverse
};

#[derive(Default)]
pub(super) struct Sorter {
    keys: Vec<u64>,
    spare: Vec<u64>,
    positions: Vec<u32>,
}

impl Sorter {
    /// The positions of the values, from that of the largest down. `salt` orders the ties.
    #[inline(always)]
    pub(super) fn falling(&mut self, values: &[f64], salt: u64) -> &[u32] {
        let salt = salt as u32;
        // Integers in the order of the floats, with the position below them, sort fastest.
        let key = |value: f64| {
            let bits = value.to_bits();
            (if value < 0.0 { bits } else { !bits & !(1 << 63) }) >> PLACE_BITS
        };
        // Zero's key is far from the rest, and would waste the sort's leading bits.
        let above =
            |most: i64, &value: &f64| most.max(if value > 0.0 { key(value) as i64 } else { 0 });
        let zero = key(0.0).min(values.iter().fold(0, above) as u64 + 1);
        self.keys.resize(values.len(), 0);
        for (position, (whole, &value)) in self.keys.iter_mut().zip(values).enumerate() {
            let place = (position as u32).wrapping_mul(SCATTER).wrapping_add(salt) & PLACES;
            let leading = if value == 0.0 { zero } else { key(value) };
            *whole = leading << PLACE_BITS | u64::from(place);
        }
        sort(&mut self.keys, &mut self.spare);
        self.positions.resize(values.len(), 0);
        for (position, &key) in self.positions.iter_mut().zip(&self.keys) {
            *position = (key as u32).wrapping_sub(salt).wrapping_mul(GATHER) & PLACES;
        }
        &self.positions
    }
}

/// Two counting passes over the leading bits leave only short runs to be compared.
#[inline(always)]
fn sort(keys: &mut [u64], spare: &mut Vec<u64>) {
    const BITS: u32 = 11;
    if keys.len() < 1 << (BITS - 1) {
        return keys.sort_unstable();
    }
    let (least, most) = keys.iter().fold((u64::MAX, 0), |(a, b), &key| (a.min(key), b.max(key)));
    let shift = (u64::BITS - (most - least).leading_zeros()).saturating_sub(2 * BITS);
    let leading = |key: u64| (key - least) >> shift;
    let digit = |key: u64, pass: u32| (leading(key) >> (pass * BITS)) as usize % (1 << BITS);
    let mut starts = [[0u32; 1 << BITS]; 2];
    for &key in &*keys {
        starts[0][digit(key, 0)] += 1;
        starts[1][digit(key, 1)] += 1;
    }
    let mut pass = |pass: u32, from: &[u64], to: &mut [u64]| {
        let starts = &mut starts[pass as usize];
        counts_to_starts(starts);
        for &key in from {
            let next = &mut starts[digit(key, pass)];
            to[*next as usize] = key;
            *next += 1;
        }
    };
    spare.resize(keys.len(), 0);
    pass(0, keys, spare);
    pass(1, spare, keys);
    // Insertion is quickest where the runs are short, as they are unless many values tie.
    const LONG: usize = 16;
    let mut next = 1;
    while next < keys.len() {
        let (key, mut place) = (keys[next], next);
        if keys.get(next + LONG).is_some_and(|&far| leading(far) == leading(keys[next - 1])) {
            let start = keys[..next].partition_point(|&each| leading(each) < leading(key));
            next += keys[next..].partition_point(|&each| leading(each) == leading(key));
            keys[start..next].sort_unstable();
            continue;
        }
        while place > 0 && keys[place - 1] > key {
            keys[place] = keys[place - 1];
            place -= 1;
        }
        keys[place] = key;
        next += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::{Sorter, sort};
    use crate::random::Stream;

    #[test]
    fn sorting_agrees_with_the_standard_library_whatever_ties() {
        for (count, mask) in
            [(5000, !0), (5000, 0xffff), (9000, 7 << 61 | 0xff), (3000, 511 << 55 | 9)]
        {
            let mut keys = Vec::from_iter((0..count).map(|k| Stream::new(1).bits(k) & mask));
            let mut expected = keys.clone();
            expected.sort_unstable();
            sort(&mut keys, &mut Vec::new());
            assert_eq!(keys, expected);
        }
    }

    #[test]
    fn positions_come_in_falling_order_of_the_values() {
        let mut sorter = Sorter::default();
        let salt = 0x9e37_79b9_7f4a;
        assert_eq!(sorter.falling(&[2.0, -1.0, 0.0, 7.5, -3.0, 1e-9], salt), [3, 0, 5, 2, 1, 4]);
        assert_eq!(sorter.falling(&[-2.0, -0.0, -1e-300], salt), [1, 2, 0]);
    }
}
