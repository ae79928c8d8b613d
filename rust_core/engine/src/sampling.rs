//! Points in the unit cube: plain, Latin hypercube or scrambled Sobol.

use crate::error::require;
use crate::random::Stream;
use crate::simd::vectorized;
use crate::{Error, Result};
use sobol::{Sobol, params::JoeKuoD6};

/// Sobol points are made in aligned runs of this length, from a table of their low digits.
const RUN: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sampling {
    Plain,
    Latin,
    Sobol,
}

impl Sampling {
    pub fn named(name: &str) -> Result<Self> {
        match name {
            "plain" => Ok(Self::Plain),
            "latin" => Ok(Self::Latin),
            "sobol" => Ok(Self::Sobol),
            _ => Err(Error::Input(format!("unknown sampling '{name}'"))),
        }
    }
}

/// Each run of `batch` points is randomised independently of the others.
pub struct Points {
    sampling: Sampling,
    batch: usize,
    stream: Stream,
    axes: Vec<SobolAxis>,
}

impl Points {
    pub fn new(sampling: Sampling, axes: usize, batch: usize, stream: Stream) -> Result<Self> {
        require((1..1 << 31).contains(&batch), "a batch must hold from 1 to 2^31 scenarios")?;
        let axes = if sampling == Sampling::Sobol { sobol_axes(axes)? } else { Vec::new() };
        Ok(Self { sampling, batch, stream, axes })
    }

    /// The number of points that are spread together, unless each is independent.
    pub fn batch(&self) -> Option<usize> {
        (self.sampling != Sampling::Plain).then_some(self.batch)
    }

    /// One coordinate of the points from `start` on.
    pub fn fill(&self, axis: usize, mut start: usize, mut out: &mut [f64]) {
        let stream = self.stream.fork(axis as u64);
        if self.sampling == Sampling::Plain {
            return stream.fill(start as u64, out);
        }
        while !out.is_empty() {
            let (batch, index) = (start / self.batch, start % self.batch);
            let count = out.len().min(self.batch - index).min(RUN - index % RUN);
            let (run, rest) = out.split_at_mut(count);
            let stream = stream.fork(batch as u64);
            match self.sampling {
                Sampling::Sobol => self.axes[axis].fill(stream, index, run),
                _ => latin(stream, self.batch, index, run),
            }
            (start, out) = (start + count, rest);
        }
    }
}

/// Fractions of 2^32 that go round the circle in equal steps, from a random start.
///
/// Each is uniform, and independent of those of another stream. Any run of them is evenly spread,
/// since the step is not near a simple fraction.
#[inline(always)]
pub fn lattice(stream: Stream, out: &mut [u32]) {
    let near_whole = |x: u32| (x as i32).unsigned_abs() < 1 << 25;
    let steps = (1..).map(|attempt| stream.bits(attempt) as u32);
    let mut good = steps.filter(|step| !(1..=12).any(|k| near_whole(step.wrapping_mul(k))));
    let (step, mut point) = (good.next().unwrap_or(1), stream.bits(0) as u32);
    for value in out {
        (*value, point) = (point, point.wrapping_add(step));
    }
}

fn latin(stream: Stream, strata: usize, start: usize, out: &mut [f64]) {
    stream.fork(0).fill(start as u64, out);
    let bits = strata.next_power_of_two().trailing_zeros();
    let mask = (1u64 << bits) - 1;
    let keys: [u64; 4] = std::array::from_fn(|round| stream.bits(1 + round as u64));
    let shuffle = |index: u64| {
        keys.iter().fold(index, |x, key| {
            let x = x.wrapping_add(key >> 32).wrapping_mul(key | 1) & mask;
            x ^ (x >> bits.div_ceil(2).max(1))
        })
    };
    let turn = stream.bits(5) % strata as u64;
    for (index, value) in (start as u64..).zip(out) {
        // Repeating a shuffle of 2^bits places until it lands in range shuffles the range.
        let mut stratum = shuffle(index);
        while stratum >= strata as u64 {
            stratum = shuffle(stratum);
        }
        let point = (((stratum + turn) % strata as u64) as f64 + *value) / strata as f64;
        *value = point.min(1.0 - f64::EPSILON / 2.0);
    }
}

/// Digits are stored in reverse, where a carry runs from the leading digit to the later ones.
struct SobolAxis {
    directions: Vec<u32>,
    first_run: [u32; RUN],
}

fn sobol_axes(count: usize) -> Result<Vec<SobolAxis>> {
    require(count <= 21_201, "Sobol sampling takes at most 21,201 dimensions")?;
    // Unpacking a larger table of Joe and Kuo's numbers takes longer than most runs.
    static SMALL: std::sync::LazyLock<JoeKuoD6> = std::sync::LazyLock::new(JoeKuoD6::minimal);
    let table = match count {
        0..=100 => &*SMALL,
        101..=1000 => &JoeKuoD6::standard(),
        _ => &JoeKuoD6::extended(),
    };
    let axis = |directions: Vec<u32>| {
        let directions: Vec<u32> = directions.into_iter().map(u32::reverse_bits).collect();
        SobolAxis { first_run: std::array::from_fn(|index| digits(&directions, index)), directions }
    };
    Ok(Sobol::<u32>::init_direction_vals(count, 32, table).into_iter().map(axis).collect())
}

fn digits(directions: &[u32], mut index: usize) -> u32 {
    let mut point = 0;
    while index != 0 {
        point ^= directions[index.trailing_zeros() as usize];
        index &= index - 1;
    }
    point
}

impl SobolAxis {
    /// Owen's scrambling by hashing: each digit is flipped according to those before it.
    fn fill(&self, stream: Stream, start: usize, out: &mut [f64]) {
        let high = digits(&self.directions, start - start % RUN);
        let keys: [u64; 4] = std::array::from_fn(|round| stream.bits(round as u64));
        vectorized(
            #[inline(always)]
            || {
                for (value, low) in out.iter_mut().zip(&self.first_run[start % RUN..]) {
                    let mut x = high ^ low;
                    for key in keys {
                        x = x.wrapping_add((key >> 32) as u32);
                        x ^= x.wrapping_mul(key as u32 & !1);
                    }
                    *value = (f64::from(x.reverse_bits()) + 0.5) / (1u64 << 32) as f64;
                }
            },
        );
    }
}
