//! The losses that a plan runs on.

use crate::Result;
use crate::error::require;
use std::ops::Range;

/// The kept claims of the lines that share events. Year `i`'s are `starts[i]..starts[i + 1]`.
#[derive(Default)]
pub struct Claims<'a> {
    pub lines: Vec<usize>,
    pub starts: &'a [u64],
    pub sizes: Vec<&'a [f64]>,
    /// The part of the year that had gone at each claim, if that is known.
    pub dates: Option<&'a [f64]>,
}

/// The sizes of a line's risks, by band. A line with one band needs no more than that.
#[derive(Default)]
pub struct Risks<'a> {
    pub line: usize,
    pub sizes: &'a [f64],
    pub premiums: &'a [f64],
    /// Each band's total of all its claims in each year, kept or not.
    pub by_band: Vec<&'a [f64]>,
    /// The size of each kept claim's risk.
    pub by_claim: &'a [f64],
}

/// Each line's annual totals, the claims that were kept, and the risks under any surplus.
#[derive(Default)]
pub struct Book<'a> {
    pub annual: Vec<&'a [f64]>,
    pub claims: Vec<Claims<'a>>,
    pub risks: Vec<Risks<'a>>,
}

impl<'a> Risks<'a> {
    /// The risks of some kept claims. It is empty for a line of one band.
    pub(super) fn of_claims(&self, span: Option<Range<usize>>) -> &'a [f64] {
        span.filter(|_| !self.by_band.is_empty()).map_or(&[], |span| &self.by_claim[span])
    }
}

impl<'a> Book<'a> {
    pub fn years(&self) -> Result<usize> {
        let years = self.annual.first().map_or(0, |line| line.len());
        let fits = |group: &Claims| {
            let rows = || group.sizes.iter().chain(&group.dates);
            group.starts.len() == years + 1
                && group.lines.len() == group.sizes.len()
                && rows().all(|row| group.starts[years] <= row.len() as u64)
        };
        require(self.claims.iter().all(fits), "the claims do not match the years")?;
        let fits = |risks: &Risks| {
            let kept = self.claims_of(risks.line).map_or(0, <[f64]>::len);
            let banded = risks.by_band.len() == risks.sizes.len()
                && risks.by_band.iter().all(|band| band.len() == years)
                && risks.by_claim.len() >= kept;
            let single = risks.by_band.is_empty() && risks.sizes.len() == 1;
            risks.premiums.len() == risks.sizes.len() && (banded || single)
        };
        require(self.risks.iter().all(fits), "the risks do not match the claims")?;
        Ok(years)
    }

    pub(super) fn claims_of(&self, line: usize) -> Option<&'a [f64]> {
        let row = |group: &Claims| group.lines.iter().position(|&each| each == line);
        self.claims.iter().find_map(|group| row(group).map(|row| group.sizes[row]))
    }

    pub(super) fn risks_of(&self, line: usize) -> Option<&Risks<'a>> {
        self.risks.iter().find(|risks| risks.line == line)
    }
}
