//! One treaty with one free term, which splits a subject loss between insurer and reinsurer.

mod correlation;
mod drawn;
mod family;
mod rows;
mod screen;
mod search;
mod side;
mod support;

pub use drawn::Drawn;
pub use family::{Family, Span};
pub use search::Optimum;

use crate::error::{require, with_room};
use crate::estimate::Batches;
use crate::measure::{Measure, check_sample};
use crate::{Control, Result};
use family::Holding;
use rows::View;
use search::Sides;
use side::{Party, Side};
use std::sync::Arc;

/// Terms this close, relative to the range searched, are the same.
const SAME_TERM: f64 = 1e-11;
/// The pilot takes one block of scenarios in so many, and is trusted to this part of the range.
const THINNING: usize = 16;
const PILOT_ERROR: f64 = 0.06;

/// Each scenario's losses before the treaty.
#[derive(Clone, Copy)]
pub struct Losses<'a> {
    /// The insurer's retained loss, and the reinsurer's own.
    pub own: [&'a [f64]; 2],
    pub subject: &'a [f64],
    pub weights: Option<&'a [f64]>,
}

impl Losses<'_> {
    pub fn check(&self) -> Result<()> {
        check_sample(self.subject, self.weights)?;
        require(u32::try_from(self.subject.len()).is_ok(), "there are too many scenarios")?;
        let equal = self.own.iter().all(|own| own.len() == self.subject.len());
        require(equal, "the columns are of unequal length")
    }

    fn view(&self, party: usize, thinning: usize) -> View<'_> {
        View { own: self.own[party], subject: self.subject, weights: self.weights, thinning }
    }

    /// The insurer's loss and the reinsurer's, under the treaty.
    pub fn after(&self, family: Family, term: f64) -> Result<[Vec<f64>; 2]> {
        let [insurer, reinsurer] = [0, 1].map(|party| {
            let (holding, mut out) = (holding(family, party), with_room(self.subject.len())?);
            let pairs = self.own[party].iter().zip(self.subject);
            out.extend(pairs.map(|(&own, &subject)| holding.loss(own, subject, term)));
            Ok(out)
        });
        Ok([insurer?, reinsurer?])
    }
}

#[inline(always)]
fn holding(family: Family, party: usize) -> Holding {
    Holding { family, sign: if party == 0 { -1.0 } else { 1.0 } }
}

/// A treaty, the terms that it may have, and the measures of the insurer and the reinsurer.
#[derive(Clone, Copy)]
pub struct Problem {
    pub family: Family,
    pub span: Span,
    pub measures: [Measure; 2],
}

impl Problem {
    fn sides(&self, losses: Losses, span: Span, fold: bool, thinning: usize) -> Result<Sides> {
        losses.check()?;
        let (low, high) = self.span;
        require(low <= high && (high - low).is_finite(), "the range is not valid")?;
        let total_weight = losses.view(0, thinning).total_weight();
        let side = |index: usize| {
            let (measure, holding) = (self.measures[index], holding(self.family, index));
            let view = losses.view(index, thinning);
            Arc::new(Side::new(Party { measure, holding, total_weight }, view, span, fold))
        };
        Ok(Sides(rayon::join(|| side(0), || side(1)).into()))
    }

    pub fn minimum(&self, losses: Losses, control: &Control) -> Result<Optimum> {
        let Family::StopLoss { .. } = self.family else { return self.search(losses, control) };
        // Retentions above every loss are all alike, and a vast range would blur the rest.
        let (low, high) = self.span;
        let top = losses.subject.iter().fold(low, |most, &loss| most.max(loss)).min(high);
        let best = Self { span: (low, top), ..*self }.search(losses, control)?;
        Ok(Optimum { term: if best.term == top { high } else { best.term }, ..best })
    }

    fn search(&self, losses: Losses, control: &Control) -> Result<Optimum> {
        losses.check()?;
        let pilot = match self.takes_a_pilot(losses.subject.len()) {
            true => self.pilot(losses, THINNING, control)?,
            false => None,
        };
        let (mut reach, mut span) = self.around(pilot);
        loop {
            let best = self.least(&self.sides(losses, span, true, 1)?, span, control)?;
            match self.beyond(span, best.term, &mut reach) {
                Some(next) => span = next,
                None => return Ok(best),
            }
        }
    }

    fn least(&self, sides: &Sides, span: Span, control: &Control) -> Result<Optimum> {
        search::minimum(sides, span, SAME_TERM * (self.span.1 - self.span.0), control)
    }

    /// Whether a local minimum is the global one, and there are enough scenarios to take a few.
    fn takes_a_pilot(&self, scenarios: usize) -> bool {
        let tvar = self.measures.iter().all(|measure| matches!(measure, Measure::TVaR(_)));
        tvar && matches!(self.family, Family::QuotaShare) && scenarios >= 1 << 14
    }

    /// A rough minimum. Near it, nearly all of the scenarios can be dropped or folded in one pass.
    fn pilot(&self, losses: Losses, thinning: usize, control: &Control) -> Result<Option<f64>> {
        if losses.view(0, thinning).total_weight() == 0.0 {
            return Ok(None);
        }
        let few = self.sides(losses, self.span, true, thinning)?;
        let rough = 0.3 * PILOT_ERROR * (self.span.1 - self.span.0);
        Ok(Some(search::minimum(&few, self.span, rough, control)?.term))
    }

    /// How far a pilot's term is trusted, and the span to search first.
    fn around(&self, pilot: Option<f64>) -> (f64, Span) {
        let ((low, high), reach) = (self.span, PILOT_ERROR * (self.span.1 - self.span.0));
        (reach, pilot.map_or(self.span, |x| ((x - reach).max(low), (x + reach).min(high))))
    }

    /// The span to search next, if the best term of this one is at an edge that can move.
    fn beyond(&self, span: Span, term: f64, reach: &mut f64) -> Option<Span> {
        let (low, high) = self.span;
        *reach *= 2.0;
        let ahead = if term == span.0 { (1.0, 0.05) } else { (0.05, 1.0) };
        let next = ((term - ahead.0 * *reach).max(low), (term + ahead.1 * *reach).min(high));
        ([span.0, span.1].contains(&term) && low < term && term < high).then_some(next)
    }
}

/// Both parties' measures and their errors, for any term of the span and for no treaty.
pub struct Split {
    sides: Sides,
    batches: Batches,
}

impl Split {
    pub fn new(problem: Problem, losses: Losses, batch: usize) -> Result<Self> {
        let ((low, high), none) = (problem.span, problem.family.no_treaty());
        let sides = problem.sides(losses, (low.min(none), high.max(none)), false, 1)?;
        Ok(Self {
            sides,
            batches: Batches::new(losses.subject.len(), losses.weights, batch.max(1)),
        })
    }

    /// The insurer's required assets and the reinsurer's.
    pub fn assets(&self, term: f64) -> [f64; 2] {
        self.sides.both(|side| side.value(term))
    }

    /// The standard error of a sum over terms of each party's assets times its coefficient.
    pub fn error(&self, parts: &[(f64, [f64; 2])]) -> f64 {
        let of_party = |party: usize| {
            let mut terms = Vec::new();
            for (term, by) in parts.iter().map(|x| (x.0, x.1[party])).filter(|x| x.1 != 0.0) {
                let own = self.sides.0[party].influence(term, &self.batches);
                terms.extend(own.into_iter().map(|(at, value)| (at, by * value)));
            }
            terms
        };
        let (mut terms, others) = rayon::join(|| of_party(0), || of_party(1));
        terms.extend(others);
        self.batches.error(terms)
    }

    /// The number of equally weighted scenarios that each party's tail is worth, if it has one.
    pub fn tail_counts(&self, term: f64) -> [Option<f64>; 2] {
        self.sides.both(|side| side.tail_count(term))
    }
}
