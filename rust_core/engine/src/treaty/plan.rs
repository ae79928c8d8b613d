//! A programme as a list of steps.
//!
//! Steps make *portions*, numbered in the order that they are made. A portion is a part of one
//! line's loss: by year and, where the line has claims, by claim.

use super::book::Book;
use super::clause::Stage;
use super::terms::{Basis, Terms};
use crate::Result;
use crate::error::require;

#[derive(Clone)]
pub enum Step {
    /// Makes a portion of a line's gross loss.
    Line(usize),
    /// Applies a treaty to the sum of some portions, and makes a portion of its cession from each.
    Cede { treaty: usize, of: Vec<usize> },
    /// Makes a portion of what some cessions leave, and may check that they do not exceed it.
    Net { of: usize, less: Vec<usize>, check_years: bool, check_claims: bool },
}

impl Step {
    /// How many portions it makes.
    pub(super) fn makes(&self) -> usize {
        if let Self::Cede { of, .. } = self { of.len() } else { 1 }
    }

    /// The earlier portions that it reads.
    pub(super) fn reads(&self) -> impl Iterator<Item = usize> {
        let (one, others): (_, &[usize]) = match self {
            Self::Line(_) => (None, &[]),
            Self::Cede { of, .. } => (None, of),
            Self::Net { of, less, .. } => (Some(*of), less),
        };
        others.iter().copied().chain(one)
    }
}

pub struct Plan {
    pub treaties: Vec<Terms>,
    pub steps: Vec<Step>,
    /// Sets of portions whose sum is wanted for each year.
    pub totals: Vec<Vec<usize>>,
    /// Sets of portions whose sum is wanted for each year's largest claim.
    pub largest: Vec<Vec<usize>>,
}

/// A row for each treaty or set, and a column for each year.
/// `reinstated` has rows only for the treaties that have rates, and `before` for those with a
/// clause at `Stage::Year`. `before` is their loss before such clauses, and may be left empty.
#[derive(Default)]
pub struct Outputs<'a> {
    pub ceded: Vec<&'a mut [f64]>,
    pub reinstated: Vec<&'a mut [f64]>,
    pub before: Vec<&'a mut [f64]>,
    pub totals: Vec<&'a mut [f64]>,
    pub largest: Vec<&'a mut [f64]>,
}

/// Where a portion's claims are, and which of its forms anything reads.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    pub group: Option<usize>,
    pub years: bool,
    pub claims: bool,
    /// The sizes of its risks, which a surplus reads.
    pub risks: bool,
    /// Whether a layer or a limit has taken more of some claims than of their risks.
    pub uneven: bool,
}

impl Plan {
    pub(super) fn needs(&self, book: &Book) -> Result<Vec<Needs>> {
        let mut needs: Vec<Needs> = Vec::new();
        for step in &self.steps {
            match step {
                Step::Line(line) => {
                    require(*line < book.annual.len(), "the scenarios lack one of the lines")?;
                    let group = book.claims.iter().position(|group| group.lines.contains(line));
                    needs.push(Needs { group, ..Needs::default() });
                }
                Step::Cede { treaty, of } => {
                    let terms = &self.treaties[*treaty];
                    let uneven = terms.has_limits() || terms.basis == Basis::Claim;
                    for &portion in of {
                        needs.push(Needs {
                            uneven: uneven || needs[portion].uneven,
                            ..needs[portion]
                        });
                    }
                }
                Step::Net { of, less, .. } => {
                    let uneven = less.iter().any(|&portion| needs[portion].uneven);
                    needs.push(Needs { uneven, ..needs[*of] });
                }
            }
        }
        self.totals.iter().flatten().for_each(|&portion| needs[portion].years = true);
        self.largest.iter().flatten().for_each(|&portion| needs[portion].claims = true);
        let mut made = needs.len();
        for step in self.steps.iter().rev() {
            match step {
                Step::Line(_) => made -= 1,
                Step::Cede { treaty, of } => {
                    made -= of.len();
                    let (subjects, cessions) = needs.split_at_mut(made);
                    for (cession, &portion) in cessions.iter_mut().zip(of) {
                        subjects[portion].ceded_to(&self.treaties[*treaty], cession);
                    }
                }
                Step::Net { of, less, check_years, check_claims } => {
                    made -= 1;
                    needs[made].years |= check_years;
                    needs[made].claims |= check_claims;
                    for &portion in less.iter().chain([of]) {
                        needs[portion].years |= needs[made].years;
                        needs[portion].claims |= needs[made].claims;
                        needs[portion].risks |= needs[made].risks;
                    }
                }
            }
        }
        Ok(needs)
    }
}

impl Needs {
    /// Marks what a treaty reads of this portion, and of its own cession from it.
    fn ceded_to(&mut self, terms: &Terms, cession: &mut Self) {
        let surplus = terms.basis == Basis::Risk;
        cession.years |= surplus || terms.has_limits() || terms.has(Stage::Index);
        cession.claims |= terms.has_limits() || (surplus && self.uneven);
        self.years |= terms.basis != Basis::Claim;
        self.claims |= terms.basis == Basis::Claim || (terms.is_proportional() && cession.claims);
        self.risks |= surplus || (terms.is_proportional() && cession.risks);
    }
}

impl<'a> Outputs<'a> {
    pub(super) fn split(self, years: usize, size: usize) -> Vec<Self> {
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
        deal(self.before, |block| &mut block.before);
        deal(self.totals, |block| &mut block.totals);
        deal(self.largest, |block| &mut block.largest);
        blocks
    }
}
