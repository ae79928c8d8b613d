//! Values in order, from the largest down.

use crate::tail::weight_at;

const DIGIT: u32 = 11;
/// With fewer values than this, comparing them is quicker than counting their digits.
const FEW: usize = 2048;

/// Sets of tied (value, position) pairs, from the largest down.
pub struct Ranks {
    pairs: Vec<(f64, usize)>,
    weights: Vec<f64>,
}

impl Ranks {
    pub fn new(values: &[f64], weights: Option<&[f64]>) -> Self {
        let pairs = ranked(values);
        let weight = |tied: &[(f64, usize)]| tied.iter().map(|x| weight_at(weights, x.1)).sum();
        let mut sums = Vec::with_capacity(pairs.len());
        sums.extend(pairs.chunk_by(|a, b| a.0 == b.0).map::<f64, _>(weight));
        Self { pairs, weights: sums }
    }

    /// Each set, with its weight.
    pub fn sets(&self) -> impl Iterator<Item = (&[(f64, usize)], f64)> {
        self.pairs.chunk_by(|a, b| a.0 == b.0).zip(self.weights.iter().copied())
    }

    /// The part of the `total` weight that is in each set or above it.
    pub fn chances(&self, total: f64) -> Vec<f64> {
        let mut reached = 0.0;
        Vec::from_iter(self.weights.iter().map(|weight| {
            reached += weight;
            reached / total
        }))
    }
}

/// Tied values keep their order.
fn ranked(values: &[f64]) -> Vec<(f64, usize)> {
    let descending = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0);
    if values.len() < FEW || u32::try_from(values.len()).is_err() {
        let mut pairs: Vec<_> = values.iter().copied().zip(0..).collect();
        pairs.sort_by(descending);
        return pairs;
    }
    let rough = roughly_ranked(values);
    let mut pairs =
        Vec::from_iter(rough.iter().map(|each| each.1 as usize).map(|i| (values[i], i)));
    let mut start = 0;
    for alike in rough.chunk_by(|a, b| a.0 == b.0) {
        if alike.len() > 1 {
            pairs[start..][..alike.len()].sort_by(descending);
        }
        start += alike.len();
    }
    pairs
}

/// A radix sort of (key, position), where the key is the first 32 bits in which values differ.
fn roughly_ranked(values: &[f64]) -> Vec<(u32, u32)> {
    let falling = |value: &f64| {
        let bits = value.to_bits();
        bits ^ (!(bits as i64 >> 63) as u64 >> 1)
    };
    let (least, most) =
        values.iter().map(falling).fold((u64::MAX, 0), |ends, x| (ends.0.min(x), ends.1.max(x)));
    let shift = 32u32.saturating_sub((most - least).leading_zeros());
    let keys = values.iter().map(|value| ((falling(value) - least) >> shift) as u32);
    let mut from: Vec<(u32, u32)> = keys.zip(0..values.len() as u32).collect();

    let digit = |key: u32, place: usize| (key >> (DIGIT * place as u32)) as usize % (1 << DIGIT);
    let mut counts = [[0u32; 1 << DIGIT]; 3];
    for &(key, _) in &from {
        counts.iter_mut().enumerate().for_each(|(place, counts)| counts[digit(key, place)] += 1);
    }
    let mut to = vec![(0, 0); from.len()];
    for (place, next) in counts.iter_mut().enumerate() {
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &pair in &from {
            let slot = &mut next[digit(pair.0, place)];
            to[*slot as usize] = pair;
            *slot += 1;
        }
        std::mem::swap(&mut from, &mut to);
    }
    from
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn the_order_is_that_of_a_stable_sort() {
        let shapes: [fn(f64) -> f64; 6] = [
            |u| u,
            |u| (u - 0.5).recip(),
            |u| (u * 7.0).floor() - 3.0,
            |u| if u < 0.01 { -1e300 } else { 1.0 + u * 1e-12 },
            |u| if u < 0.1 { f64::INFINITY } else { (u - 0.6).max(0.0) },
            |_| 4.0,
        ];
        for shape in shapes {
            let values = Vec::from_iter((0..5000).map(|at| shape(Stream::new(1).uniform(at))));
            let mut expected: Vec<_> = values.iter().copied().zip(0..).collect();
            expected.sort_by(|a: &(f64, usize), b| b.0.total_cmp(&a.0));
            assert_eq!(ranked(&values), expected);
        }
    }
}
