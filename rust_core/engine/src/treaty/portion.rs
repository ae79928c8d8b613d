//! What a block of years holds while its steps run.

use super::columns::{change, layer, update};
use super::plan::Needs;
use super::terms::Terms;
use crate::Result;
use crate::error::require;
use crate::simd::vectorized;
use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Default)]
pub(super) struct Portion<'a> {
    pub line: usize,
    pub years: Cow<'a, [f64]>,
    pub claims: Cow<'a, [f64]>,
    /// The size of the risk that it holds: in each of the line's bands, and then for each claim.
    pub risks: Vec<f64>,
}

/// The claims in the block of lines that share events, with room for a treaty's workings.
#[derive(Clone, Default)]
pub(super) struct Group {
    pub span: Range<usize>,
    /// Each claim's year. Looping over years instead would mispredict a branch in most of them.
    pub year: Vec<u32>,
    /// Each claim's loss to the treaty in hand, and then what that cedes of it.
    pub amounts: Vec<f64>,
    /// Each year's sum of the layer's parts.
    pub parts: Vec<f64>,
    /// How many of the portions in hand are in the group.
    pub members: usize,
    /// For each claim, what a cession is shared among the members by.
    pub bases: Vec<f64>,
}

impl Portion<'_> {
    /// Leaves an empty portion in its place, and gives its memory.
    pub fn give_up(&mut self) -> Self {
        self.years.to_mut().clear();
        self.claims.to_mut().clear();
        self.risks.clear();
        std::mem::take(self)
    }

    pub fn multiply(&mut self, factor: f64) {
        for values in [self.years.to_mut(), self.claims.to_mut(), &mut self.risks] {
            change(values, |value| factor * value);
        }
    }

    /// Replaces the claims, and takes what they lose off their years.
    pub fn lower_to(&mut self, lower: &[f64], year: &[u32]) {
        let years = self.years.to_mut();
        for ((claim, &lower), &year) in self.claims.to_mut().iter_mut().zip(lower).zip(year) {
            // In this order, a vast claim that is the year's only one leaves no rounding.
            if lower != *claim {
                years[year as usize] = (years[year as usize] - *claim) + lower;
                *claim = lower;
            }
        }
    }

    pub fn scale(&mut self, wanted: Needs, years: &[f64], claims: &[f64], factor: f64) {
        for (values, from, wanted) in
            [(&mut self.years, years, wanted.years), (&mut self.claims, claims, wanted.claims)]
        {
            // A portion starts empty, and its unwanted values stay so.
            if wanted {
                let values = values.to_mut();
                values.resize(from.len(), 0.0);
                update(values, from, |_, loss| factor * loss);
            }
        }
    }
}

impl Group {
    pub fn enter(&mut self, starts: &[u64], all: &[u64]) -> Result<()> {
        let (first, end) = (starts[0], starts[starts.len() - 1]);
        let pairs = starts.iter().zip(&starts[1..]);
        let in_order = vectorized(
            #[inline(always)]
            || pairs.fold(true, |so_far, (a, b)| so_far & (a <= b)),
        );
        require(in_order && Some(&end) <= all.last(), "the claims are not in order of year")?;
        self.span = first as usize..end as usize;
        self.year.clear();
        self.year.resize(self.span.len() + 1, 0);
        // Of the years that start at one claim, the last is the one that holds it.
        for (year, start) in starts.iter().enumerate() {
            self.year[(start - first) as usize] = year as u32;
        }
        self.year.pop();
        let mut current = 0;
        for year in &mut self.year {
            current = current.max(*year);
            *year = current;
        }
        Ok(())
    }

    /// Turns each claim's part of the layer into its cession. Aggregate terms are used up in the
    /// order of the claims. Claims of different groups have no order, so groups share those terms
    /// in proportion to their parts of `all_parts`.
    pub fn settle(&mut self, terms: &Terms, all_parts: &[f64]) {
        if terms.has_aggregate() {
            zero(&mut self.parts, all_parts.len());
            add_by_year(&mut self.parts, &self.amounts, &self.year);
            let (mut current, mut before) = (0, 0.0);
            for (amount, &year) in self.amounts.iter_mut().zip(&self.year) {
                before = if year == current { before } else { 0.0 };
                current = year;
                if *amount > 0.0 {
                    let weight = self.parts[year as usize] / all_parts[year as usize];
                    let start = weight * terms.aggregate_deductible - before;
                    let room = positive(weight * terms.aggregate_limit + start.min(0.0));
                    before += *amount;
                    *amount = layer(*amount, positive(start), room);
                }
            }
        }
        change(&mut self.amounts, |amount| amount * terms.share);
    }
}

#[inline(always)]
pub(super) fn positive(loss: f64) -> f64 {
    layer(loss, 0.0, f64::INFINITY)
}

pub(super) fn zero(values: &mut Vec<f64>, count: usize) {
    values.clear();
    values.resize(count, 0.0);
}

pub(super) fn add_by_year(sums: &mut [f64], amounts: &[f64], years: &[u32]) {
    amounts.iter().zip(years).for_each(|(amount, &year)| sums[year as usize] += amount);
}

/// One portion's part of each cession: its loss over `bases`, the sum of the positive losses.
pub(super) fn pro_rata(parts: &mut Vec<f64>, ceded: &[f64], losses: &[f64], bases: &[f64]) {
    losses.clone_into(parts);
    update(parts, bases, |loss, base| if loss > 0.0 { loss / base } else { 0.0 });
    update(parts, ceded, |part, ceded| part * ceded);
}
