//! Loops that use the processor's vector instructions, chosen at run time.

use rayon::prelude::*;
use std::ops::{Deref, DerefMut, Range};

/// Scenarios in one piece of parallel work. Fixed, so that sums ignore the number of threads.
pub const CHUNK: usize = 1 << 15;
/// So many that they stay a loop, which the compiler vectorises more surely than unrolled code.
const LANES: usize = 128;

/// Runs `work` compiled for this processor. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    match crate::processor::Path::in_use() {
        // SAFETY: the processor has every feature that the function is compiled with.
        crate::processor::Path::Avx512 => return unsafe { x86::avx512(work) },
        crate::processor::Path::Avx2 => return unsafe { x86::avx2(work) },
        crate::processor::Path::Baseline => {}
    }
    work()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt,avx512f,avx512dq,avx512vl,avx512bw")]
    pub fn avx512<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
    pub fn avx2<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// Working memory that starts at a cache line, so that no vector of it lies across two.
pub struct Aligned<T> {
    values: Vec<T>,
    used: Range<usize>,
}

impl<T: Clone + Default> Aligned<T> {
    pub fn new(count: usize) -> Self {
        let spare = 64 / size_of::<T>();
        let values = vec![T::default(); count + spare];
        let start = values.as_ptr().align_offset(64).min(spare);
        Self { values, used: start..start + count }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values[self.used.clone()]
    }
}

impl<T> DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values[self.used.clone()]
    }
}

/// `work` on each chunk of `0..count`, in parallel, with the results in order.
pub fn chunks<R: Send>(count: usize, work: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
    let piece = |index: usize| work(index * CHUNK..count.min((index + 1) * CHUNK));
    if count <= 2 * CHUNK {
        // Waking another thread would cost more than it saves.
        return (0..count.div_ceil(CHUNK)).map(piece).collect();
    }
    (0..count.div_ceil(CHUNK)).into_par_iter().map(piece).collect()
}

/// The sums of `term(value, weight)`. Absent weights are 1.
pub fn sums<const K: usize>(
    values: &[f64],
    weights: Option<&[f64]>,
    term: impl Fn(f64, f64) -> [f64; K] + Sync,
) -> [f64; K] {
    match weights {
        Some(weights) => sums_of([values, weights], move |[value, weight]| term(value, weight)),
        None => sums_of([values], move |[value]| term(value, 1.0)),
    }
}

/// The sums of `term(row)`, over the rows of columns of equal length.
pub fn sums_of<const N: usize, const K: usize>(
    columns: [&[f64]; N],
    term: impl Fn([f64; N]) -> [f64; K] + Sync,
) -> [f64; K] {
    #[expect(clippy::redundant_closure, reason = "a call through a reference is not inlined")]
    let parts = chunks(columns[0].len(), |range| {
        let columns = columns.map(|column| &column[range.clone()]);
        vectorized(
            #[inline(always)]
            || {
                lane_sums(
                    columns,
                    #[inline(always)]
                    |row| term(row),
                )
            },
        )
    });
    std::array::from_fn(|k| parts.iter().map(|part| part[k]).sum())
}

/// The same on one thread. Every processor adds in the same order.
#[inline(always)]
pub fn lane_sums<const N: usize, const K: usize>(
    columns: [&[f64]; N],
    term: impl Fn([f64; N]) -> [f64; K],
) -> [f64; K] {
    #[repr(align(64))]
    struct Lanes<const K: usize>([[f64; LANES]; K]);

    let (mut lanes, count) = (Lanes([[0.0; LANES]; K]), columns[0].len());
    for start in (0..count).step_by(LANES) {
        let width = LANES.min(count - start);
        let columns: [&[f64]; N] = std::array::from_fn(|n| &columns[n][start..][..width]);
        for lane in 0..width {
            let terms = term(columns.map(|column| column[lane]));
            lanes.0.iter_mut().zip(terms).for_each(|(sum, value)| sum[lane] += value);
        }
    }
    lanes.0.each_mut().map(|sum| {
        for half in [64, 32, 16, 8, 4, 2, 1] {
            (0..half).for_each(|lane| sum[lane] += sum[lane + half]);
        }
        sum[0]
    })
}

/// Calls `visit` with each position whose value passes `test`. Quick where few do.
#[inline(always)]
pub fn positions(values: &[f64], test: impl Fn(f64) -> bool, mut visit: impl FnMut(usize)) {
    let (whole, rest) = values.as_chunks::<64>();
    for (index, group) in whole.iter().enumerate() {
        let mut mask = 0u64;
        for (bit, &value) in group.iter().enumerate() {
            mask |= u64::from(test(value)) << bit;
        }
        while mask != 0 {
            visit(index * 64 + mask.trailing_zeros() as usize);
            mask &= mask - 1;
        }
    }
    for (index, &value) in rest.iter().enumerate() {
        if test(value) {
            visit(whole.len() * 64 + index);
        }
    }
}

/// Adds `factor` times `source` to `target`.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (sum, value) in target.iter_mut().zip(source) {
        *sum = value.mul_add(factor, *sum);
    }
}
