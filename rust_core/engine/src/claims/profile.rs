//! Draws years of a risk profile: a Poisson count of claims from each of its bands.
//!
//! The few largest claims of a year settle most of what a layer pays. They are drawn first, from
//! all the bands together and in falling order of size, so that Sobol points can spread them
//! evenly. The many others are drawn band by band, in long runs that suit vector code.

mod sums;

use super::Counts;
use super::kept::{Keep, Kept, NO_ROOM, counts_to_starts, zeros};
use crate::distribution::{Distribution, inside, map};
use crate::error::require;
use crate::math::ln;
use crate::random::Stream;
use crate::sampling::Points;
use crate::simd::{positions, vectorized};
use crate::{Control, Error, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use sums::{LANES, RUN, Years};

/// Years in a block. Random numbers are addressed by block, so it must not vary.
const BLOCK: usize = 2048;
/// The large claims of a year, and then the counts of bands, that take a coordinate of its point.
const SPREAD_CLAIMS: usize = 6;
const SPREAD_BANDS: usize = 10;
/// The cells of the table that finds a large claim's slice.
const CELLS: usize = 4096;
/// With fewer claims a year than this, a band is added up claim by claim and not year by year.
const SPARSE: f64 = 1.5;

pub struct Band {
    /// Claims a year.
    pub rate: f64,
    /// The sum insured or policy limit.
    pub size: f64,
    pub claim: Distribution,
}

/// The claims of one band between two chances of exceedance.
struct Slice {
    band: usize,
    least_chance: f64,
    /// The rate of the claims in all earlier slices.
    before: f64,
}

/// The claims of a band that are in no slice.
struct Small {
    counts: Counts,
    least_chance: f64,
    /// None is larger than this.
    ceiling: f64,
}

pub struct Profile {
    bands: Vec<Band>,
    slices: Vec<Slice>,
    large_rate: f64,
    /// For each equal part of `large_rate`, a slice that starts no later than it does.
    guide: Vec<u32>,
    small: Vec<Small>,
}

/// Where a profile takes its random numbers, and which claims it keeps.
pub struct Drawing<'a> {
    pub points: &'a Points,
    /// The first of the `Profile::AXES` coordinates that it takes.
    pub axis: usize,
    pub stream: Stream,
    pub keep: Option<Keep>,
}

impl Profile {
    pub const AXES: usize = SPREAD_CLAIMS + SPREAD_BANDS;

    /// `large` lists slices, largest claims first: each is a band, and the chance of exceedance up
    /// to which the slice runs from that band's last. Any such list gives the same distribution.
    pub fn new(bands: Vec<Band>, large: &[(usize, f64)]) -> Result<Self> {
        let (mut reached, mut slices, mut large_rate) = (vec![0.0; bands.len()], Vec::new(), 0.0);
        for &(band, chance) in large {
            let rises = reached.get(band).is_some_and(|&least| least <= chance && chance <= 1.0);
            require(rises, "each slice must follow the last of its band")?;
            slices.push(Slice { band, least_chance: reached[band], before: large_rate });
            large_rate += bands[band].rate * (chance - reached[band]);
            reached[band] = chance;
        }
        require(large_rate < 100.0, "the large claims must be few")?;
        let small = |(band, &least_chance): (&Band, &f64)| {
            let (rate, mut top) = (band.rate * (1.0 - least_chance), [inside(least_chance)]);
            band.claim.transform_chances(&mut top, false);
            // Single precision may overshoot a little.
            Ok(Small { counts: Counts::new(rate, rate)?, least_chance, ceiling: 1.001 * top[0] })
        };
        let small = bands.iter().zip(&reached).map(small).collect::<Result<_>>()?;
        let first = |cell: usize| {
            // Half a cell early, so that no rounding can pass the slice.
            let at = (cell as f64 - 0.5) / CELLS as f64 * large_rate;
            slices.partition_point(|slice| slice.before <= at).saturating_sub(1) as u32
        };
        let guide = (0..=CELLS).map(first).collect();
        Ok(Self { bands, slices, large_rate, guide, small })
    }

    /// The slice that holds a point of the large claims' rate.
    #[inline(always)]
    fn slice_at(&self, at: f64) -> &Slice {
        let cell = (at * (CELLS as f64 / self.large_rate)) as u32 as usize;
        let mut slice = self.guide[cell.min(CELLS)] as usize;
        while self.slices.get(slice + 1).is_some_and(|next| next.before <= at) {
            slice += 1;
        }
        &self.slices[slice]
    }

    /// Fills `rows` with the annual total and then, if there are more rows, with each band's.
    /// The kept claims have two rows: the claim, and the size of its risk.
    pub fn simulate(
        &self,
        drawing: &Drawing,
        rows: Vec<&mut [f64]>,
        control: &Control,
    ) -> Result<Vec<Kept>> {
        require([1, 1 + self.bands.len()].contains(&rows.len()), "the rows must fit the bands")?;
        let years = rows[0].len();
        let mut blocks: Vec<Vec<&mut [f64]>> = Vec::new();
        blocks.resize_with(years.div_ceil(BLOCK), Vec::new);
        for row in rows {
            require(row.len() == years, "the rows must be of equal length")?;
            blocks.iter_mut().zip(row.chunks_mut(BLOCK)).for_each(|(block, part)| block.push(part));
        }
        control.plan(years);
        let held = &AtomicUsize::new(0);
        let run = |block: &mut Block, (index, rows): (usize, &mut Vec<&mut [f64]>)| {
            let kept = vectorized(
                #[inline(always)]
                || block.run(self, drawing, index, rows, control),
            )?;
            let held = held.fetch_add(kept.sizes.len(), Relaxed) + kept.sizes.len();
            require(drawing.keep.is_none_or(|keep| held <= keep.room), NO_ROOM)?;
            control.advance(rows[0].len()).map(|()| kept)
        };
        blocks.par_iter_mut().enumerate().map_init(Block::default, run).collect()
    }
}

#[derive(Clone, Copy, Default)]
struct Claim {
    size: f64,
    risk: f64,
    year: u32,
    /// Orders the claims of a year at random, in the same way whichever are kept.
    time: u32,
}

/// The claims of a block that are kept.
#[derive(Default)]
struct Keeper {
    claims: Vec<Claim>,
    /// By year, where the largest is wanted.
    largest: Vec<Claim>,
}

/// A band's large claims in a block: their years, and their chances or sizes.
#[derive(Default, Clone)]
struct Large {
    years: Vec<u32>,
    values: Vec<f64>,
}

#[derive(Default)]
struct Block {
    // By year.
    uniforms: Vec<f64>,
    arrivals: Vec<f64>,
    counts: Vec<u32>,
    ends: Vec<u64>,
    totals: Vec<f64>,
    /// The years that may have another large claim.
    open: Vec<u32>,
    large: Vec<Large>,
    keeper: Keeper,
}

impl Block {
    #[inline(always)]
    fn run(
        &mut self,
        profile: &Profile,
        drawing: &Drawing,
        index: usize,
        rows: &mut [&mut [f64]],
        control: &Control,
    ) -> Result<Kept> {
        let (size, stream) = (rows[0].len(), drawing.stream.fork(index as u64));
        self.uniforms.resize(size, 0.0);
        self.counts.resize(size, 0);
        self.keeper.start(drawing.keep, size);
        self.draw_large(profile, drawing, index * BLOCK, stream.fork(0));
        rows[0].fill(0.0);
        for (number, (band, small)) in profile.bands.iter().zip(&profile.small).enumerate() {
            self.totals.clear();
            self.totals.resize(size, 0.0);
            let large = &self.large[number];
            for (&year, &claim) in large.years.iter().zip(&large.values) {
                self.totals[year as usize] += claim;
            }
            let own = stream.fork(1 + number as u64);
            if number < SPREAD_BANDS {
                let axis = drawing.axis + SPREAD_CLAIMS + number;
                drawing.points.fill(axis, index * BLOCK, &mut self.uniforms);
            } else {
                own.fork(0).fill(0, &mut self.uniforms);
            }
            small.counts.fill(&self.uniforms, &mut self.counts);
            self.draw_small(band, small, drawing.keep, own, control)?;
            rows[0].iter_mut().zip(&self.totals).for_each(|(total, part)| *total += part);
            if let Some(row) = rows.get_mut(1 + number) {
                row.copy_from_slice(&self.totals);
            }
        }
        drawing.keep.map_or(Ok(Kept::default()), |keep| self.keeper.gather(keep, size))
    }

    /// Laid end to end, the slices' rates make a line on which claims are a Poisson process.
    #[inline(always)]
    fn draw_large(&mut self, profile: &Profile, drawing: &Drawing, start: usize, stream: Stream) {
        let size = self.uniforms.len();
        self.large.resize(profile.bands.len(), Large::default());
        for large in &mut self.large {
            large.years.clear();
            large.values.clear();
        }
        self.arrivals.clear();
        self.arrivals.resize(size, 0.0);
        self.open.clear();
        self.open.extend(0..size as u32);
        for round in 0.. {
            if round < SPREAD_CLAIMS {
                drawing.points.fill(drawing.axis + round, start, &mut self.uniforms);
            } else {
                stream.fill((round * BLOCK) as u64, &mut self.uniforms);
            }
            map(&mut self.uniforms, ln);
            self.arrivals.iter_mut().zip(&self.uniforms).for_each(|(at, log)| *at -= log);
            // As `retain`, but with no branch for the processor to guess.
            let mut still = 0;
            for place in 0..self.open.len() {
                let year = self.open[place];
                self.open[still] = year;
                still += usize::from(self.arrivals[year as usize] < profile.large_rate);
            }
            self.open.truncate(still);
            if self.open.is_empty() {
                break;
            }
            for &year in &self.open {
                let at = self.arrivals[year as usize];
                let Slice { band, least_chance, before } = *profile.slice_at(at);
                let chance = least_chance + (at - before) / profile.bands[band].rate;
                self.large[band].years.push(year);
                self.large[band].values.push(inside(chance));
            }
        }
        for (number, (band, large)) in profile.bands.iter().zip(&mut self.large).enumerate() {
            band.claim.transform_chances(&mut large.values, false);
            let (Some(keep), times) = (drawing.keep, stream.fork(number as u64)) else { continue };
            for (place, (&year, &size)) in large.years.iter().zip(&large.values).enumerate() {
                let time = times.bits(place as u64) as u32;
                let claim = Claim { size, risk: band.size, year, time };
                if size > keep.threshold {
                    self.keeper.claims.push(claim);
                }
                if keep.largest && size > self.keeper.largest[year as usize].size {
                    self.keeper.largest[year as usize] = claim;
                }
            }
        }
    }

    /// Adds `counts` claims to `totals`. The claims of all the years are numbered in one row.
    #[inline(always)]
    fn draw_small(
        &mut self,
        band: &Band,
        small: &Small,
        keep: Option<Keep>,
        stream: Stream,
        control: &Control,
    ) -> Result<()> {
        let mut count = 0;
        self.ends.clear();
        self.ends.extend(self.counts.iter().map(|&each| {
            count += u64::from(each);
            count
        }));
        let (mut buffer, mut year, times) = ([0.0; RUN + LANES], 0, stream.fork(1));
        for first in (0..count).step_by(RUN) {
            control.check()?;
            let length = (count - first).min(RUN as u64) as usize;
            fill_chances(
                stream,
                first,
                small.least_chance,
                &mut buffer[..length.next_multiple_of(2)],
            );
            band.claim.transform_chances(&mut buffer[..length], true);
            let claims = &buffer[..length];
            let claim = |place: usize, year: usize| {
                let time = times.bits(first + place as u64) as u32;
                Claim { size: claims[place], risk: band.size, year: year as u32, time }
            };
            if let Some(keep) = keep.filter(|keep| small.ceiling > keep.threshold) {
                require(2 * self.keeper.claims.len() <= keep.room, NO_ROOM)?;
                self.keeper.claims.try_reserve(length).map_err(|_| Error::OutOfMemory)?;
                let mut year = year;
                positions(
                    claims,
                    |size| size > keep.threshold,
                    |place| {
                        while self.ends[year] <= first + place as u64 {
                            year += 1;
                        }
                        self.keeper.claims.push(claim(place, year));
                    },
                );
            }
            let last = self.ends.partition_point(|&end| end < first + length as u64);
            let years = Years { ends: &self.ends[year..=last], first, length };
            if small.counts.mean < SPARSE {
                years.add_by_claim(claims, &mut self.totals[year..=last]);
            } else {
                years.add_by_year(&buffer, &mut self.totals[year..=last]);
            }
            if !self.keeper.largest.is_empty() {
                for (year, span) in (year..).zip(years.spans()) {
                    let largest = &mut self.keeper.largest[year];
                    for place in if largest.size < small.ceiling { span } else { 0..0 } {
                        if claims[place] > largest.size {
                            *largest = claim(place, year);
                        }
                    }
                }
            }
            year = last;
        }
        Ok(())
    }
}

/// Chances spread evenly from `least` to 1. Each 64 random bits make two.
#[inline(always)]
fn fill_chances(stream: Stream, first: u64, least: f64, chances: &mut [f64]) {
    let step = (1.0 - least) / (1u64 << 32) as f64;
    let middle = (least + 1.0 + step) / 2.0;
    let mut words = [[0i32; 2]; RUN / 2];
    let words = &mut words[..chances.len() / 2];
    for (counter, pair) in (first / 2..).zip(&mut *words) {
        let bits = stream.bits(counter);
        *pair = [bits as i32, (bits >> 32) as i32];
    }
    for (chance, &word) in chances.iter_mut().zip(words.as_flattened()) {
        let drawn = f64::from(word).mul_add(step, middle);
        *chance = if drawn < 1.0 { drawn } else { 1.0 - f64::EPSILON / 2.0 };
    }
}

impl Keeper {
    fn start(&mut self, keep: Option<Keep>, years: usize) {
        self.claims.clear();
        self.largest.clear();
        if keep.is_some_and(|keep| keep.largest) {
            self.largest.resize(years, Claim { size: f64::NEG_INFINITY, ..Claim::default() });
        }
    }

    /// The kept claims by year, each year's in order of time.
    fn gather(&mut self, keep: Keep, years: usize) -> Result<Kept> {
        let missed = |claim: &&Claim| claim.size.is_finite() && claim.size <= keep.threshold;
        self.claims.extend(self.largest.iter().filter(missed));
        let mut ends = vec![0u32; years];
        self.claims.iter().for_each(|claim| ends[claim.year as usize] += 1);
        counts_to_starts(&mut ends);
        let mut sorted: Vec<Claim> = zeros(self.claims.len())?;
        for claim in &self.claims {
            sorted[ends[claim.year as usize] as usize] = *claim;
            ends[claim.year as usize] += 1;
        }
        for year in sorted.chunk_by_mut(|a, b| a.year == b.year) {
            year.sort_by_key(|claim| claim.time);
        }
        let mut sizes = zeros(2 * sorted.len())?;
        let (claims, risks) = sizes.split_at_mut(sorted.len());
        for ((size, risk), claim) in claims.iter_mut().zip(risks).zip(&sorted) {
            (*size, *risk) = (claim.size, claim.risk);
        }
        Ok(Kept { ends, sizes })
    }
}
