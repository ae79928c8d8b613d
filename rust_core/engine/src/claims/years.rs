//! Draws years of claims.
//!
//! A block's years are sorted by their number of claims, most first. Round k then draws the k-th
//! claim of every year that has one, and those years lie side by side, as vector code needs.
//!
//! Two coordinates of a year's point give its count and its largest claim, which settle most of a
//! tail, so Latin and Sobol points spread those evenly. The other claims are drawn below the largest,
//! and each round spreads those over its years by a lattice.

use super::kept::{Keep, Kept, NO_ROOM, counts_to_starts, zeros};
use super::lean::Leaning;
use super::{Counts, Events};
use crate::distribution::{Distribution, exp_m1, inside};
use crate::error::require;
use crate::math::ln;
use crate::places::{BLOCK, Places};
use crate::random::Stream;
use crate::sampling::{Points, lattice};
use crate::simd::{add_scaled, positions, vectorized};
use crate::{Control, Error, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// 1 plus half of one part in 2^32, so that 32 random bits below the 1 give neither end.
const ONE_AND_A_BIT: u64 = 1f64.to_bits() | 1 << 19;

/// One line of claims, or the lines that share the events of a table.
pub struct Compound<'a> {
    pub counts: Counts,
    /// Gives the size of a claim or, where there are `events`, the number of one.
    pub severity: Distribution,
    /// One for each line.
    pub events: Vec<Events>,
    pub keep: Option<Keep>,
    pub points: &'a Points,
    /// The first of the two coordinates that it takes.
    pub axis: usize,
    pub stream: Stream,
}

impl Compound<'_> {
    /// Fills a row of annual totals for each line, and gives the kept claims.
    pub fn simulate(&self, rows: Vec<&mut [f64]>, control: &Control) -> Result<Vec<Kept>> {
        self.check(&rows)?;
        // A lattice ties a block's years together, so no block may reach into the next batch.
        let (size, batch) = (self.block(), self.points.batch().unwrap_or(self.block()));
        let room = &Room::new(self.keep);
        let run = |block: &mut Block, (index, mut rows): (usize, Vec<&mut [f64]>)| {
            let in_batch = batch.div_ceil(size);
            let start = index / in_batch * batch + index % in_batch * size;
            let kept = block.run(self, start, None, &mut rows, control)?;
            room.take(kept.sizes.len())?;
            control.advance(rows[0].len()).map(|()| kept)
        };
        let blocks = by_batch(rows, batch, size);
        blocks.into_par_iter().enumerate().map_init(Block::default, run).collect()
    }

    pub(super) fn check(&self, rows: &[&mut [f64]]) -> Result<()> {
        require(rows.len() == self.events.len().max(1), "there must be a row for each line")?;
        let largest = self.keep.is_some_and(|keep| keep.largest);
        require(!largest || rows.len() == 1, "shared events have no one largest")?;
        require(rows.iter().all(|row| row.len() == rows[0].len()), "the rows differ in length")
    }

    /// The most years to draw at a time.
    pub(super) fn block(&self) -> usize {
        ((4e6 / self.counts.mean) as usize).clamp(128, BLOCK)
    }
}

/// Cuts the rows into batches, and those into blocks of at most `size` years.
pub(super) fn by_batch(rows: Vec<&mut [f64]>, batch: usize, size: usize) -> Vec<Vec<&mut [f64]>> {
    let mut blocks: Vec<Vec<&mut [f64]>> = Vec::new();
    for row in rows {
        let parts = row.chunks_mut(batch).flat_map(|batch| batch.chunks_mut(size));
        for (index, part) in parts.enumerate() {
            blocks.resize_with(blocks.len().max(index + 1), Vec::new);
            blocks[index].push(part);
        }
    }
    blocks
}

/// Counts the values that all threads have kept, against the most that may be.
pub(super) struct Room {
    most: usize,
    held: AtomicUsize,
}

impl Room {
    pub(super) fn new(keep: Option<Keep>) -> Self {
        Self { most: keep.map_or(usize::MAX, |keep| keep.room), held: AtomicUsize::new(0) }
    }

    pub(super) fn take(&self, values: usize) -> Result<()> {
        require(self.held.fetch_add(values, Relaxed) + values <= self.most, NO_ROOM)
    }
}

/// Workings. A *slot* is a year's position once the years are sorted.
#[derive(Default)]
pub(super) struct Block {
    // By year: the chances that its count and its largest claim are exceeded, and the count.
    count_chances: Vec<f64>,
    largest_chances: Vec<f64>,
    year_counts: Vec<u32>,
    // By slot.
    years: Vec<u32>,
    counts: Vec<u32>,
    streams: Vec<Stream>,
    bits: Vec<u64>,
    uniforms: Vec<u32>,
    /// The largest claim's chance of exceedance, and the round in which it comes.
    top_chances: Vec<f64>,
    top_rounds: Vec<u32>,
    /// This round's claims, summed over the lines.
    claims: Vec<f64>,
    largest: Vec<f64>,
    // A row of slots for each line.
    shares: Vec<f64>,
    totals: Vec<f64>,
    /// The slots whose claims are kept in this round.
    passed: Places,
    // The claims kept so far: each one's year, and its size in each line.
    kept_years: Vec<u32>,
    kept_sizes: Vec<f64>,
}

impl Block {
    /// Draws the years from `start` on.
    pub(super) fn run(
        &mut self,
        source: &Compound,
        start: usize,
        leaning: Option<Leaning>,
        rows: &mut [&mut [f64]],
        control: &Control,
    ) -> Result<Kept> {
        for (axis, row) in
            [&mut self.count_chances, &mut self.largest_chances].iter_mut().enumerate()
        {
            row.resize(rows[0].len(), 0.0);
            source.points.fill(source.axis + axis, start, row);
        }
        if let Some(leaning) = &leaning {
            leaning.years(&mut self.count_chances, &mut self.largest_chances);
        }
        vectorized(
            #[inline(always)]
            || self.rounds(source, start, leaning, rows, control),
        )
    }

    #[inline(always)]
    fn rounds(
        &mut self,
        source: &Compound,
        start: usize,
        mut leaning: Option<Leaning>,
        rows: &mut [&mut [f64]],
        control: &Control,
    ) -> Result<Kept> {
        let (size, lines) = (rows[0].len(), rows.len());
        // The totals are written in no order, which is slow unless their places are in the cache.
        rows.iter_mut().for_each(|row| row.fill(0.0));
        self.sort_years(source, size);
        self.place_largest(source, start);
        self.totals.clear();
        self.totals.resize(lines * size, 0.0);
        self.largest.clear();
        self.shares.resize(source.events.len() * size, 0.0);
        self.kept_years.clear();
        self.kept_sizes.clear();
        for round in 0..self.counts[0] {
            control.check()?;
            self.spread(source, start, round, self.counts.partition_point(|&count| count > round));
            self.draw(source, round, leaning.as_mut());
            if let Some(keep) = source.keep {
                self.keep_round(keep, lines)?;
            }
        }
        if let Some(leaning) = &mut leaning {
            leaning.weigh([&self.count_chances, &self.largest_chances], &self.years, &self.counts);
        }
        for (row, totals) in rows.iter_mut().zip(self.totals.chunks(size)) {
            self.years.iter().zip(totals).for_each(|(&year, &total)| row[year as usize] = total);
        }
        source.keep.map_or(Ok(Kept::default()), |keep| self.gather(keep, lines))
    }

    #[inline(always)]
    fn sort_years(&mut self, source: &Compound, size: usize) {
        self.year_counts.resize(size, 0);
        source.counts.fill(&self.count_chances, &mut self.year_counts);
        let bounds = |(least, most): (u32, u32), &count: &u32| (least.min(count), most.max(count));
        let (least, most) = self.year_counts.iter().fold((u32::MAX, 0), bounds);
        let mut next = vec![0u32; (most - least) as usize + 1];
        self.year_counts.iter().for_each(|&count| next[(most - count) as usize] += 1);
        self.counts.clear();
        for (fewer, next) in next.iter_mut().enumerate() {
            let first = self.counts.len();
            self.counts.resize(first + *next as usize, most - fewer as u32);
            *next = first as u32;
        }
        self.years.resize(size, 0);
        for (year, &count) in self.year_counts.iter().enumerate() {
            let slot = &mut next[(most - count) as usize];
            self.years[*slot as usize] = year as u32;
            *slot += 1;
        }
    }

    #[inline(always)]
    fn place_largest(&mut self, source: &Compound, start: usize) {
        let busy = self.counts.partition_point(|&count| count > 0);
        let (years, counts) = (&self.years[..busy], &self.counts[..busy]);
        self.top_chances.clear();
        self.top_chances.extend(years.iter().map(|&year| self.largest_chances[year as usize]));
        // The least of n uniform numbers is below 1 - (1 - u)^(1/n) with the chance u.
        for (chance, &count) in self.top_chances.iter_mut().zip(counts) {
            *chance = ln_1p(-*chance) / f64::from(count as i32);
        }
        for chance in &mut self.top_chances {
            *chance = inside(-exp_m1(*chance));
        }
        let key = source.stream.bits(0).wrapping_add(start as u64);
        self.streams.resize(busy, source.stream);
        self.top_rounds.resize(busy, 0);
        self.bits.resize(busy, 0);
        let slots = self.streams.iter_mut().zip(&mut self.bits).zip(&mut self.top_rounds);
        for (((own, bits), round), (&year, &count)) in slots.zip(years.iter().zip(counts)) {
            *own = Stream::new(key.wrapping_add(u64::from(year)));
            *bits = own.bits(0);
            *round = (((*bits >> 32) * u64::from(count)) >> 32) as u32;
        }
    }

    /// A random number for each of the first `busy` slots.
    #[inline(always)]
    fn spread(&mut self, source: &Compound, start: usize, round: u32, busy: usize) {
        self.uniforms.resize(busy, 0);
        if source.points.batch().is_some() {
            let stream = source.stream.fork(!(start as u64)).fork(u64::from(round));
            return lattice(stream, &mut self.uniforms);
        }
        // Each 64 random bits serve two rounds. The first 32 of a year went to `top_rounds`.
        if round % 2 == 1 {
            for (bits, stream) in self.bits[..busy].iter_mut().zip(&self.streams) {
                *bits = stream.bits(u64::from(round));
            }
        }
        for (uniform, bits) in self.uniforms.iter_mut().zip(&self.bits) {
            *uniform = (bits >> (round % 2 * 32)) as u32;
        }
    }

    /// One more claim for each slot that has a random number.
    #[inline(always)]
    fn draw(&mut self, source: &Compound, round: u32, mut leaning: Option<&mut Leaning>) {
        let busy = self.uniforms.len();
        if let Some(leaning) = &mut leaning {
            leaning.round(round, &self.top_rounds, &mut self.uniforms);
        }
        self.claims.resize(busy, 0.0);
        let tops = self.top_chances.iter().zip(&self.top_rounds);
        for ((chance, &bits), (&top, &when)) in self.claims.iter_mut().zip(&self.uniforms).zip(tops)
        {
            let from_one = f64::from_bits(ONE_AND_A_BIT | u64::from(bits) << 20);
            let below = (from_one - 1.0).mul_add(1.0 - top, top).min(1.0 - f64::EPSILON / 2.0);
            *chance = if when == round { top } else { below };
        }
        source.severity.transform_chances(&mut self.claims, true);
        if source.events.is_empty() {
            return add_scaled(&mut self.totals, 1.0, &self.claims);
        }
        let size = self.years.len();
        for (line, (events, shares)) in
            source.events.iter().zip(self.shares.chunks_mut(size)).enumerate()
        {
            let label = (line as u64 + 1) << 32 | u64::from(round);
            for ((share, &event), stream) in shares.iter_mut().zip(&self.claims).zip(&self.streams)
            {
                *share = events.loss(event as usize, || stream.fork(label));
            }
        }
        if let Some(leaning) = leaning {
            for slot in (0..busy).filter(|&slot| self.top_rounds[slot] == round) {
                let (event, stream) =
                    (self.claims[slot] as usize, self.streams[slot].fork(1 << 63));
                leaning.event((slot, event), &source.events, &mut self.shares, stream);
            }
        }
        self.claims.fill(0.0);
        for (totals, shares) in self.totals.chunks_mut(size).zip(self.shares.chunks(size)) {
            add_scaled(totals, 1.0, &shares[..busy]);
            add_scaled(&mut self.claims, 1.0, shares);
        }
    }

    #[inline(always)]
    fn keep_round(&mut self, keep: Keep, lines: usize) -> Result<()> {
        require(self.kept_sizes.len() <= keep.room, NO_ROOM)?;
        let room = self.kept_years.try_reserve(self.claims.len());
        room.and(self.kept_sizes.try_reserve(self.claims.len() * lines))
            .map_err(|_| Error::OutOfMemory)?;
        let (years, claims) = (&self.years[..], &self.claims[..]);
        self.passed.find::<8, _>([claims, claims], |claim, _| claim > keep.threshold);
        self.kept_years.extend(self.passed.iter().map(|slot| years[slot]));
        let slots = self.passed.iter();
        if lines == 1 {
            self.kept_sizes.extend(slots.map(|slot| claims[slot]));
        } else {
            let shares = slots.flat_map(|slot| self.shares[slot..].iter().step_by(years.len()));
            self.kept_sizes.extend(shares);
        }
        if keep.largest {
            self.largest.resize(self.streams.len(), f64::NEG_INFINITY);
            for (largest, &claim) in self.largest.iter_mut().zip(&self.claims) {
                *largest = largest.max(claim);
            }
        }
        Ok(())
    }

    /// The kept claims by year, each year's in the order of their rounds.
    #[inline(always)]
    fn gather(&mut self, keep: Keep, lines: usize) -> Result<Kept> {
        if keep.largest {
            positions(
                &self.largest,
                |largest| largest <= keep.threshold,
                |slot| {
                    self.kept_years.push(self.years[slot]);
                    self.kept_sizes.push(self.largest[slot]);
                },
            );
        }
        let (mut ends, claims) = (vec![0u32; self.years.len()], self.kept_years.len());
        self.kept_years.iter().for_each(|&year| ends[year as usize] += 1);
        counts_to_starts(&mut ends);
        let mut sizes = zeros(claims * lines)?;
        for (claim, &year) in self.kept_years.iter().enumerate() {
            let place = ends[year as usize] as usize;
            ends[year as usize] += 1;
            sizes[place] = self.kept_sizes[claim * lines];
            for line in 1..lines {
                sizes[line * claims + place] = self.kept_sizes[claim * lines + line];
            }
        }
        Ok(Kept { ends, sizes })
    }
}

/// The log of 1 plus x. The last term puts back what adding 1 rounds away.
#[inline(always)]
fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln(sum) + (x - (sum - 1.0))
}
