//! Years of claims that follow a copula.
//!
//! A year's total has no quantile function, so each batch draws a *pool* of years to stand for one.
//! Each scenario takes the pool's year at the rank that the copula gives it. The pool is rich in
//! bad years, since coarse ranks in the tail would weaken the dependence there. Batches share
//! nothing, so their spread holds the errors of both the years and the copula.

use super::kept::{Kept, zeros};
use super::lean::{Leaning, Mixture};
use super::sorting::{MOST, Sorter};
use super::years::{Block, Compound, Room, by_batch};
use crate::distribution::map;
use crate::error::require;
use crate::math::{normal_cdf, normal_quantile};
use crate::simd::{add_scaled, vectorized};
use crate::{Control, Result};
use rayon::prelude::*;

/// The chance of exceedance below which a scenario's rank is the copula's own, unadjusted.
const TAIL: f64 = 0.02;
/// In a small batch, that part grows to hold this many scenarios.
const LEAST_IN_TAIL: f64 = 64.0;
/// Claims are copied this many at a time, so a pool's rows have that many to spare.
const FEW: usize = 8;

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
    starts: Vec<u32>,
    sizes: Vec<Vec<f64>>,
    years: Sorter,
    places: Sorter,
    /// By rank: the pool's weight up to each year, and that at which each scenario takes its year.
    reached: Vec<f64>,
    targets: Vec<f64>,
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
            && (1..=MOST).contains(&self.batch)
            && self.mixture.years() <= MOST;
        require(fits && !self.leaders.is_empty(), "the ranks must fit the years")?;
        let room = &Room::new(self.source.keep);
        let run = |pool: &mut Pool, (index, mut rows): (usize, Vec<&mut [f64]>)| {
            self.fill(pool, index, rows.len(), control)?;
            vectorized(
                #[inline(always)]
                || self.choose(pool, index, rows[0]),
            );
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
                pool.starts.extend(kept.ends.iter().map(|&end| before as u32 + end));
                for (row, own) in pool.sizes.iter_mut().zip(kept.sizes.chunks(kept.claims().max(1)))
                {
                    row.try_reserve(own.len()).map_err(|_| crate::Error::OutOfMemory)?;
                    row.extend_from_slice(own);
                }
                done = span.end;
            }
        }
        pool.sizes.iter_mut().for_each(|row| row.extend([0.0; FEW]));
        Ok(())
    }

    /// Walks down the scenarios and the pool together, from the worst of each.
    ///
    /// In the tail a scenario's rank is that of its score. The others are spread evenly, by weight,
    /// over the ranks that remain. They then take nearly every year once, which keeps means steady.
    #[inline(always)]
    fn choose(&self, pool: &mut Pool, index: usize, scores: &[f64]) {
        let Pool { totals, reached, targets, chosen, .. } = pool;
        let size = pool.weights.len();
        let stream = self.source.stream.fork(index as u64);
        reached.clear();
        reached.resize(size, 0.0);
        for line in self.leaders {
            add_scaled(reached, 1.0, &totals[line * size..]);
        }
        let years = pool.years.falling(reached, stream.bits(0));
        scores.clone_into(targets);
        // Between two powers of two, a number's digits are evenly spaced, which suits the sort.
        map(targets, |score| score + 96.0);
        let places = pool.places.falling(targets, stream.bits(1));

        let mut whole = 0.0;
        for (reached, &year) in reached.iter_mut().zip(years) {
            whole += pool.weights[year as usize];
            *reached = whole;
        }
        let tail = (LEAST_IN_TAIL / scores.len() as f64).clamp(TAIL, 1.0);
        let edge = if tail < 1.0 { -normal_quantile(tail) } else { f64::NEG_INFINITY };
        let in_tail = places.partition_point(|&place| scores[place as usize] > edge);
        let (extreme, rest) = targets.split_at_mut(in_tail);
        for (target, &place) in extreme.iter_mut().zip(places) {
            *target = whole * normal_cdf(-scores[place as usize]);
        }
        let weights = self.weights.map(|all| &all[index * self.batch..][..scores.len()]);
        let (offset, mut before) = (stream.uniform(2), 0.0);
        for (target, &place) in rest.iter_mut().zip(&places[in_tail..]) {
            let weight = weights.map_or(1.0, |weights| weights[place as usize]);
            *target = offset.mul_add(weight, before);
            before += weight;
        }
        let scale = whole * (1.0 - tail) / before;
        map(rest, |target| target.mul_add(scale, whole * tail));

        // Looking a few years ahead leaves no branch to mispredict. The walk ends at the last year.
        const AHEAD: usize = 4;
        reached.truncate(size - 1);
        reached.extend([f64::INFINITY; AHEAD]);
        chosen.resize(scores.len(), 0);
        let mut rank = 0;
        for (&place, &target) in places.iter().zip(&*targets) {
            let mut passed = AHEAD;
            while passed == AHEAD {
                passed = reached[rank..rank + AHEAD].iter().filter(|&&sum| sum < target).count();
                rank += passed;
            }
            chosen[place as usize] = years[rank];
        }
    }
}

impl Pool {
    /// The claims of the chosen years.
    fn kept(&self, room: &Room) -> Result<Kept> {
        let starts = &self.starts[..];
        let (mut ends, mut claims) = (zeros(self.chosen.len())?, 0);
        for (end, &year) in ends.iter_mut().zip(&self.chosen) {
            claims += (starts[year as usize + 1] - starts[year as usize]) as usize;
            *end = claims as u32;
        }
        room.take(claims * self.sizes.len())?;
        let mut sizes: Vec<f64> = zeros(claims * self.sizes.len() + FEW)?;
        for (line, row) in self.sizes.iter().enumerate() {
            let (sizes, mut done) = (&mut sizes[line * claims..], 0);
            for (&year, &end) in self.chosen.iter().zip(&ends) {
                // Most years keep few claims, and a copy of a fixed length has no branch to
                // mispredict. The next year writes over what is too much.
                let (own, count) = (&row[starts[year as usize] as usize..], end as usize - done);
                sizes[done..done + FEW].copy_from_slice(&own[..FEW]);
                if count > FEW {
                    sizes[done + FEW..done + count].copy_from_slice(&own[FEW..count]);
                }
                done += count;
            }
        }
        sizes.truncate(claims * self.sizes.len());
        Ok(Kept { ends, sizes })
    }
}
