//! Years of claims that follow a copula.
//!
//! A year's total has no quantile function, so each batch draws a *pool* of years to stand for one.
//! Each scenario takes the pool's year at the rank that the copula gives it. The pool is rich in
//! bad years, since coarse ranks in the tail would weaken the dependence there. Batches share
//! nothing, so their spread holds the errors of both the years and the copula.

use super::kept::{Kept, counts_to_starts, zeros};
use super::lean::{Leaning, Mixture};
use super::years::{Block, Compound, Room, by_batch};
use crate::error::{require, with_room};
use crate::math::{normal_cdf, normal_quantile};
use crate::tail::weight_at;
use crate::{Control, Result};
use rayon::prelude::*;

/// A key holds a position in this many bits, below the leading bits of a value.
const PLACE_BITS: u32 = 24;
const PLACES: u64 = (1 << PLACE_BITS) - 1;
/// An odd multiplier near the golden section, and its inverse. They scatter the positions, so that
/// the order in which tied years were drawn has no part in their ranks.
const SCATTER: u64 = 10_368_889;
const GATHER: u64 = {
    let (mut inverse, mut step) = (SCATTER, 0);
    while step < 4 {
        inverse = inverse.wrapping_mul(2u64.wrapping_sub(SCATTER.wrapping_mul(inverse)));
        step += 1;
    }
    inverse
};
/// The chance of exceedance below which a scenario's rank is the copula's own, unadjusted.
const TAIL: f64 = 0.02;
/// In a small batch, that part grows to hold this many scenarios.
const LEAST_IN_TAIL: f64 = 64.0;

pub struct Ranked<'a> {
    /// Its points come in batches of the mixture's size.
    pub source: &'a Compound<'a>,
    pub mixture: &'a Mixture,
    /// The lines whose sum is ranked.
    pub leaders: &'a [usize],
    /// The scenarios' weights.
    pub weights: Option<&'a [f64]>,
    pub batch: usize,
}

/// One batch's years to choose from.
#[derive(Default)]
struct Pool {
    block: Block,
    /// A row for each line.
    totals: Vec<f64>,
    weights: Vec<f64>,
    /// Where each year's kept claims start, and a row of those for each line.
    starts: Vec<usize>,
    sizes: Vec<Vec<f64>>,
    years: Vec<u64>,
    places: Vec<u64>,
    /// The year that each scenario takes.
    chosen: Vec<u32>,
}

impl Ranked<'_> {
    /// Replaces the normal scores in the first row with annual totals, a row for each line, and
    /// gives the kept claims.
    pub fn simulate(&self, rows: Vec<&mut [f64]>, control: &Control) -> Result<Vec<Kept>> {
        self.source.check(&rows)?;
        let fits = self.leaders.iter().all(|&line| line < rows.len())
            && self.weights.is_none_or(|weights| weights.len() == rows[0].len())
            && (1..=PLACES as usize).contains(&self.batch)
            && self.mixture.years() <= PLACES as usize;
        require(fits && !self.leaders.is_empty(), "the ranks must fit the years")?;
        let room = &Room::new(self.source.keep);
        let run = |pool: &mut Pool, (index, mut rows): (usize, Vec<&mut [f64]>)| {
            self.fill(pool, index, rows.len(), control)?;
            self.choose(pool, index, rows[0]);
            for (row, totals) in rows.iter_mut().zip(pool.totals.chunks(pool.weights.len())) {
                row.iter_mut().zip(&pool.chosen).for_each(|(x, &year)| *x = totals[year as usize]);
            }
            let kept = self.source.keep.map_or(Ok(Kept::default()), |_| pool.kept(room))?;
            control.advance(rows[0].len()).map(|()| kept)
        };
        let batches = by_batch(rows, self.batch, self.batch);
        batches.into_par_iter().enumerate().map_init(Pool::default, run).collect()
    }

    fn fill(&self, pool: &mut Pool, index: usize, lines: usize, control: &Control) -> Result<()> {
        let size = self.mixture.years();
        pool.totals.resize(lines * size, 0.0);
        pool.weights.resize(size, 0.0);
        pool.starts.clear();
        pool.starts.push(0);
        pool.sizes.resize(lines, Vec::new());
        pool.sizes.iter_mut().for_each(Vec::clear);
        let (room, mut done) = (Room::new(self.source.keep), 0);
        for (years, part) in self.mixture.runs() {
            let end = done + years;
            while done < end {
                let span = done..end.min(done + self.source.block());
                let rows = pool.totals.chunks_mut(size).map(|row| &mut row[span.clone()]);
                let lean = Some(Leaning::new(self.mixture, part, &mut pool.weights[span.clone()]));
                let start = index * size + done;
                let kept =
                    pool.block.run(self.source, start, lean, &mut Vec::from_iter(rows), control)?;
                room.take(kept.sizes.len())?;
                let before = pool.sizes[0].len();
                pool.starts.extend(kept.ends.iter().map(|&end| before + end as usize));
                for (row, own) in pool.sizes.iter_mut().zip(kept.sizes.chunks(kept.claims().max(1)))
                {
                    row.try_reserve(own.len()).map_err(|_| crate::Error::OutOfMemory)?;
                    row.extend_from_slice(own);
                }
                done = span.end;
            }
        }
        Ok(())
    }

    /// Walks down the scenarios and the pool together, from the worst of each.
    ///
    /// In the tail a scenario's rank is that of its score. The others are spread evenly, by weight,
    /// over the ranks that remain. They then take nearly every year once, which keeps means steady.
    fn choose(&self, pool: &mut Pool, index: usize, scores: &[f64]) {
        let size = pool.weights.len();
        let stream = self.source.stream.fork(index as u64);
        let total = |year: usize| self.leaders.iter().map(|l| pool.totals[l * size + year]).sum();
        let year_at = descending((0..size).map(total), stream.bits(0), &mut pool.years);
        let place_at = descending(scores.iter().copied(), stream.bits(1), &mut pool.places);
        let weights = self.weights.map(|all| &all[index * self.batch..][..scores.len()]);

        let tail = (LEAST_IN_TAIL / scores.len() as f64).clamp(TAIL, 1.0);
        let edge = if tail < 1.0 { -normal_quantile(tail) } else { f64::NEG_INFINITY };
        let in_tail = pool.places.partition_point(|&key| scores[place_at(key)] > edge);
        let (extreme, rest) = pool.places.split_at(in_tail);
        let whole: f64 = pool.weights.iter().sum();
        let rest_weight: f64 = rest.iter().map(|&key| weight_at(weights, place_at(key))).sum();

        pool.chosen.resize(scores.len(), 0);
        let (mut rank, mut year) = (0, year_at(pool.years[0]));
        let mut reached = pool.weights[year];
        let mut take = |place: usize, target: f64| {
            while reached < target && rank + 1 < size {
                rank += 1;
                year = year_at(pool.years[rank]);
                reached += pool.weights[year];
            }
            pool.chosen[place] = year as u32;
        };
        for place in extreme.iter().map(|&key| place_at(key)) {
            take(place, whole * normal_cdf(-scores[place]));
        }
        let (scale, offset) = (whole * (1.0 - tail) / rest_weight, stream.uniform(2));
        let mut before = whole * tail;
        for place in rest.iter().map(|&key| place_at(key)) {
            let weight = scale * weight_at(weights, place);
            take(place, offset.mul_add(weight, before));
            before += weight;
        }
    }
}

/// Fills `keys` in falling order of the values, and gives the way from a key to its position.
fn descending<I: Iterator<Item = f64>>(
    values: I,
    salt: u64,
    keys: &mut Vec<u64>,
) -> impl Fn(u64) -> usize + use<I> {
    // Integers in the order of the floats, with the position below them, sort fastest.
    let key = |(value, position): (f64, u64)| {
        let bits = value.to_bits();
        let falling = if value.is_sign_negative() { bits } else { !bits & !(1 << 63) };
        falling & !PLACES | position.wrapping_mul(SCATTER).wrapping_add(salt) & PLACES
    };
    keys.clear();
    keys.extend(values.zip(0..).map(key));
    sort(keys);
    move |key| (key.wrapping_sub(salt).wrapping_mul(GATHER) & PLACES) as usize
}

/// Two counting passes over the leading bits leave only short runs to be compared.
fn sort(keys: &mut [u64]) {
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
    let mut spare = vec![0; keys.len()];
    pass(0, keys, &mut spare);
    pass(1, &spare, keys);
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

impl Pool {
    /// The claims of the chosen years.
    fn kept(&self, room: &Room) -> Result<Kept> {
        let span = |&year: &u32| self.starts[year as usize]..self.starts[year as usize + 1];
        let (mut ends, mut claims) = (zeros(self.chosen.len())?, 0);
        for (end, year) in ends.iter_mut().zip(&self.chosen) {
            claims += span(year).len();
            *end = claims as u32;
        }
        room.take(claims * self.sizes.len())?;
        // Most years keep few claims, and a copy of a fixed length has no branch to mispredict.
        const FEW: usize = 8;
        let mut sizes: Vec<f64> = with_room(claims * self.sizes.len() + FEW)?;
        for row in &self.sizes {
            for span in self.chosen.iter().map(span) {
                let end = sizes.len() + span.len();
                match row[span.start..].first_chunk::<FEW>() {
                    Some(few) if span.len() <= FEW => sizes.extend_from_slice(few),
                    _ => sizes.extend_from_slice(&row[span]),
                }
                sizes.truncate(end);
            }
        }
        Ok(Kept { ends, sizes })
    }
}

#[cfg(test)]
mod tests {
    use super::{descending, sort};
    use crate::random::Stream;

    #[test]
    fn sorting_agrees_with_the_standard_library_whatever_ties() {
        for (count, mask) in
            [(5000, !0), (5000, 0xffff), (9000, 7 << 61 | 0xff), (3000, 511 << 55 | 9)]
        {
            let mut keys = Vec::from_iter((0..count).map(|k| Stream::new(1).bits(k) & mask));
            let mut expected = keys.clone();
            expected.sort_unstable();
            sort(&mut keys);
            assert_eq!(keys, expected);
        }
    }

    #[test]
    fn keys_fall_with_the_values_and_give_back_their_positions() {
        let (values, mut keys) = ([2.0, -1.0, 0.0, 7.5, -3.0, 1e-9], Vec::new());
        let position = descending(values.into_iter(), 0x9e37_79b9_7f4a, &mut keys);
        assert_eq!(keys.into_iter().map(position).collect::<Vec<_>>(), [3, 0, 5, 2, 1, 4]);
    }
}
