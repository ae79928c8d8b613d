//! A programme as a list of steps, run on blocks of years in parallel.
//!
//! Steps make *strands*, numbered in the order that they are made. A strand is a part of one
//! line's loss: by year and, where the line has claims, by claim.

use super::block::Block;
use super::{Basis, Terms};
use crate::error::require;
use crate::{Control, Result};
use rayon::prelude::*;

/// The kept claims of the lines that share events. Year `i`'s are `starts[i]..starts[i + 1]`.
pub struct Claims<'a> {
    pub lines: Vec<usize>,
    pub starts: &'a [u64],
    pub sizes: Vec<&'a [f64]>,
}

/// Each line's annual totals, and the claims that were kept.
pub struct Book<'a> {
    pub annual: Vec<&'a [f64]>,
    pub claims: Vec<Claims<'a>>,
}

#[derive(Clone)]
pub enum Step {
    /// Makes a strand of a line's gross loss.
    Line(usize),
    /// Applies a treaty to the sum of some strands, and makes a strand of its cession from each.
    Cede { treaty: usize, of: Vec<usize> },
    /// Makes a strand of what some cessions leave, and may check that they do not exceed it.
    Net { of: usize, less: Vec<usize>, check_years: bool, check_claims: bool },
}

pub struct Plan {
    pub treaties: Vec<Terms>,
    pub steps: Vec<Step>,
    /// Sets of strands whose sum is wanted for each year.
    pub totals: Vec<Vec<usize>>,
    /// Sets of strands whose sum is wanted for each year's largest claim.
    pub largest: Vec<Vec<usize>>,
}

/// A row for each treaty or set, and a column for each year.
/// `reinstated` has rows only for the treaties that have rates.
#[derive(Default)]
pub struct Outputs<'a> {
    pub ceded: Vec<&'a mut [f64]>,
    pub reinstated: Vec<&'a mut [f64]>,
    pub totals: Vec<&'a mut [f64]>,
    pub largest: Vec<&'a mut [f64]>,
}

/// Where a strand's claims are, and which of its two forms anything reads.
#[derive(Clone, Copy, Default)]
pub(super) struct Use {
    pub group: Option<usize>,
    pub years: bool,
    pub claims: bool,
}

/// Values in a block, over all strands: few enough to stay in a core's cache.
const BLOCK_VALUES: usize = 16_384;

impl Plan {
    /// Fills `outputs`, unless cessions exceed the loss: then it gives the first year in which
    /// they do, and the step that found it.
    pub fn run(
        &self,
        book: &Book,
        outputs: Outputs,
        control: &Control,
    ) -> Result<Option<(usize, usize)>> {
        let years = book.years()?;
        let uses = self.uses(book)?;
        let claims = book.claims.iter().map(|group| group.starts[years] as usize).max();
        let held = uses.iter().filter(|wanted| wanted.years || wanted.claims).count();
        let width = held.max(1) * (1 + claims.unwrap_or(0) / years.max(1));
        let size = (BLOCK_VALUES / width).clamp(64, 2048);
        control.plan(years);
        outputs
            .split(years, size)
            .into_par_iter()
            .enumerate()
            .with_min_len(4)
            .map_init(
                || Block::new(self, book, &uses),
                |block, (index, outputs)| {
                    let span = index * size..years.min((index + 1) * size);
                    control.advance(span.len())?;
                    block.run(span, outputs)
                },
            )
            .try_reduce(|| None, |first, second| Ok(first.into_iter().chain(second).min()))
    }

    fn uses(&self, book: &Book) -> Result<Vec<Use>> {
        let mut uses: Vec<Use> = Vec::new();
        for step in &self.steps {
            match step {
                Step::Line(line) => {
                    require(*line < book.annual.len(), "the scenarios lack one of the lines")?;
                    let group = book.claims.iter().position(|group| group.lines.contains(line));
                    uses.push(Use { group, ..Use::default() });
                }
                Step::Cede { of, .. } => of.iter().for_each(|&strand| uses.push(uses[strand])),
                Step::Net { of, .. } => uses.push(uses[*of]),
            }
        }
        self.totals.iter().flatten().for_each(|&strand| uses[strand].years = true);
        self.largest.iter().flatten().for_each(|&strand| uses[strand].claims = true);
        let mut made = uses.len();
        for step in self.steps.iter().rev() {
            match step {
                Step::Line(_) => made -= 1,
                Step::Cede { treaty, of } => {
                    made -= of.len();
                    let basis = self.treaties[*treaty].basis;
                    for (index, &strand) in of.iter().enumerate() {
                        let follows = basis == Basis::Quota && uses[made + index].claims;
                        uses[strand].years |= basis != Basis::Claim;
                        uses[strand].claims |= basis == Basis::Claim || follows;
                    }
                }
                Step::Net { of, less, check_years, check_claims } => {
                    made -= 1;
                    uses[made].years |= check_years;
                    uses[made].claims |= check_claims;
                    for &strand in less.iter().chain([of]) {
                        uses[strand].years |= uses[made].years;
                        uses[strand].claims |= uses[made].claims;
                    }
                }
            }
        }
        Ok(uses)
    }
}

impl Book<'_> {
    pub fn years(&self) -> Result<usize> {
        let years = self.annual.first().map_or(0, |line| line.len());
        let fits = |group: &Claims| {
            group.starts.len() == years + 1
                && group.lines.len() == group.sizes.len()
                && group.sizes.iter().all(|sizes| group.starts[years] <= sizes.len() as u64)
        };
        require(self.claims.iter().all(fits), "the claims do not match the years")?;
        Ok(years)
    }
}

impl<'a> Outputs<'a> {
    fn split(self, years: usize, size: usize) -> Vec<Self> {
        let mut blocks: Vec<Self> = (0..years.div_ceil(size)).map(|_| Self::default()).collect();
        let mut deal =
            |rows: Vec<&'a mut [f64]>,
             field: for<'b> fn(&'b mut Self) -> &'b mut Vec<&'a mut [f64]>| {
                for row in rows {
                    for (block, part) in blocks.iter_mut().zip(row.chunks_mut(size)) {
                        field(block).push(part);
                    }
                }
            };
        deal(self.ceded, |block| &mut block.ceded);
        deal(self.reinstated, |block| &mut block.reinstated);
        deal(self.totals, |block| &mut block.totals);
        deal(self.largest, |block| &mut block.largest);
        blocks
    }
}
