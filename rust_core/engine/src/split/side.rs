//! One party's loss, held only for the scenarios that can still decide its measure.

use super::family::{Holding, Span};
use super::rows::{Rows, Sieve, Sifted, View};
use super::support::{Line, Support};
use crate::distribution::map;
use crate::estimate::Batches;
use crate::measure::{DENSITY_WINDOW, Measure};
use crate::simd::{sums, vectorized};
use crate::tail::{ANYWHERE, Cut, FEW, Tail};

#[derive(Clone, Copy)]
pub struct Party {
    pub measure: Measure,
    pub holding: Holding,
    pub total_weight: f64,
}

pub struct Side {
    pub party: Party,
    rows: Rows,
    /// The weight, and the weighted loss, of scenarios that are in the tail over the whole span.
    folded_weight: f64,
    folded: Line,
    /// The floor and the ceiling that the rows were sifted by. The threshold is between them.
    limits: (f64, f64),
}

impl Side {
    /// The side over a span. Without `fold`, it keeps each scenario that bears on an error.
    pub fn new(party: Party, view: View, span: Span, fold: bool) -> Self {
        Self::empty(party).sifted(view, span, fold)
    }

    /// The side that a sieve has left of all the scenarios, unless that sieve was too coarse.
    pub fn left_by(party: Party, sieve: Sieve, sifted: Sifted) -> Option<Self> {
        let whole = Self::empty(party);
        sifted.is_sound(sieve, whole.tail()?.0.room()).then(|| whole.with(sifted, sieve))
    }

    fn empty(party: Party) -> Self {
        let (rows, folded) = Default::default();
        Self { party, rows, folded_weight: 0.0, folded, limits: ANYWHERE }
    }

    /// These rows in place of its own, and the folded ones beside its own.
    fn with(&self, Sifted { rows, folded: [weight, value, slope] }: Sifted, sieve: Sieve) -> Self {
        let term = sieve.span.0;
        Self {
            party: self.party,
            rows,
            folded_weight: self.folded_weight + weight,
            folded: Line { term, value, slope }.plus(self.folded),
            limits: (sieve.floor, sieve.ceiling),
        }
    }

    /// The same side for a span within its own, or None if every scenario counts anyway.
    /// `known` is one end of that span, and the threshold there.
    pub fn narrow(&self, span: Span, known: Option<(f64, f64)>) -> Option<Self> {
        let (holding, (tail, _)) = (self.party.holding, self.tail()?);
        // Unless some subject losses are negative, the threshold moves one way with the term.
        let quick =
            known.filter(|_| (self.limits.1 - self.limits.0).is_finite()).and_then(|(term, at)| {
                let highest = (holding.sign * holding.family.direction() > 0.0) == (term == span.1);
                let (floor, ceiling) =
                    if highest { (self.limits.0, at) } else { (at, self.limits.1) };
                self.tried(self.rows.view(), Sieve { holding, span, floor, ceiling }, tail)
            });
        Some(quick.unwrap_or_else(|| self.sifted(self.rows.view(), span, true)))
    }

    fn tried(&self, view: View, sieve: Sieve, tail: Tail) -> Option<Self> {
        let sifted = view.sift(sieve);
        sifted.is_sound(sieve, tail.room()).then(|| self.with(sifted, sieve))
    }

    fn sifted(&self, view: View, span: Span, fold: bool) -> Self {
        let (holding, count) = (self.party.holding, view.len());
        let open = Sieve { holding, span, floor: ANYWHERE.0, ceiling: ANYWHERE.1 };
        let with = |sieve| self.with(view.sift(sieve), sieve);
        let Some((mut tail, _)) = self.tail() else { return with(open) };
        if !fold && !self.party.measure.is_convex() {
            tail = tail.with_mass(tail.mass * (1.0 + DENSITY_WINDOW));
        }
        let least = |row| view.reach(holding, span, row)[0];
        let most = |row| view.reach(holding, span, row)[1];
        let limits = |floor, ceiling: &dyn Fn() -> f64| Sieve {
            floor,
            ceiling: if fold { ceiling() } else { open.ceiling },
            ..open
        };
        if count > 4 * FEW {
            let floor = tail.sample(count, least).likely(-1.0);
            let sieve = limits(floor, &|| tail.sample(count, most).likely(1.0));
            if let Some(side) = self.tried(view, sieve, tail) {
                return side;
            }
        }
        let exact = |pair: &dyn Fn(usize) -> (f64, f64)| {
            let (values, weights): (Vec<f64>, Vec<f64>) = (0..count).map(pair).unzip();
            tail.threshold(&values, Some(&weights))
        };
        with(limits(exact(&least), &|| exact(&most)))
    }

    pub fn rows(&self) -> usize {
        self.rows.own.len()
    }

    /// The part of the tail that is not folded, and the weight of the whole tail.
    fn tail(&self) -> Option<(Tail, f64)> {
        let whole = Tail::beyond(self.party.measure.tail_level()?, self.party.total_weight);
        Some((whole.with_mass((whole.mass - self.folded_weight).max(0.0)), whole.mass))
    }

    fn weights(&self) -> Option<&[f64]> {
        Some(&self.rows.weights)
    }

    fn losses(&self, term: f64) -> Vec<f64> {
        let holding = self.party.holding;
        self.rows.view().map(move |own, subject| holding.loss(own, subject, term))
    }

    fn threshold(&self, tail: Tail, losses: &[f64]) -> f64 {
        tail.threshold_near(self.limits, losses, self.weights())
    }

    fn cut(&self, tail: Tail, losses: &[f64]) -> Cut {
        tail.cut_at(self.threshold(tail, losses), losses, self.weights())
    }

    pub fn value(&self, term: f64) -> f64 {
        match (self.party.measure, self.tail()) {
            (Measure::VaR(_), Some((tail, _))) => self.threshold(tail, &self.losses(term)),
            (_, Some((tail, _))) => self.tail_mean(term, self.cut(tail, &self.losses(term))),
            (measure, None) => measure.value(&self.losses(term), self.weights()),
        }
    }

    /// A convex measure's value, its derivative in each row's loss, and any tail's threshold.
    fn gradient(&self, term: f64) -> (f64, Vec<f64>, f64) {
        let mut losses = self.losses(term);
        let Some((tail, mass)) = self.tail() else {
            let mut parts = vec![0.0; losses.len()];
            self.party.measure.gradient(&losses, self.weights(), &mut parts);
            return (sums(&losses, Some(&parts), |loss, part| [loss * part])[0], parts, f64::NAN);
        };
        let (cut, scale) = (self.cut(tail, &losses), mass.recip());
        let (parts, weights) = (&mut losses[..], &self.rows.weights[..]);
        vectorized(
            #[inline(always)]
            move || {
                for (loss, weight) in parts.iter_mut().zip(weights) {
                    *loss = cut.part(*loss) * weight * scale;
                }
            },
        );
        (self.tail_mean(term, cut), losses, cut.threshold)
    }

    fn tail_mean(&self, term: f64, cut: Cut) -> f64 {
        let folded = self.folded.at(term) - self.folded_weight * cut.threshold;
        cut.threshold + (cut.excess + folded) / self.tail().map_or(f64::NAN, |(_, mass)| mass)
    }

    /// A convex measure's tangent at a term of a span in which no cession has a kink, and any
    /// tail's threshold there.
    pub fn tangent(&self, term: f64, span: Span) -> (Line, f64) {
        let (value, parts, threshold) = self.gradient(term);
        (Line { term, value, slope: self.slope(&parts, span) }, threshold)
    }

    /// The measure at a term of the span, and its support there if it is convex.
    pub fn support(&self, term: f64, span: Span) -> (f64, Support) {
        if !self.party.measure.is_convex() {
            return (
                self.value(term),
                Support::through(Line { term, ..Line::default() }, Vec::new()),
            );
        }
        let (Holding { family, sign }, (value, parts, _)) =
            (self.party.holding, self.gradient(term));
        let rows = self.rows.subject.iter().zip(&parts);
        let bent = rows.filter(|(loss, part)| **part != 0.0 && family.bends(**loss, span));
        let hinges = bent.flat_map(|(&loss, part)| family.hinges(loss, sign * part, span));
        let line = Line { term, value, slope: self.slope(&parts, (span.1.next_down(), span.1)) };
        (value, Support::through(line, hinges.collect()))
    }

    fn slope(&self, parts: &[f64], span: Span) -> f64 {
        let Holding { family, sign } = self.party.holding;
        let slope = move |loss, part: f64| [part * family.slope(loss, span)];
        let folded = self.tail().map_or(0.0, |(_, mass)| self.folded.slope / mass);
        folded + sign * sums(&self.rows.subject, Some(parts), slope)[0]
    }

    /// A line below VaR over the span, parallel to its chord, from its values at the ends.
    pub fn below_chord(&self, span: Span, ends: [f64; 2]) -> Line {
        let (holding, rise) = (self.party.holding, ends[1] - ends[0]);
        let least = self.rows.view().map(|own, subject| {
            let [a, b] = [span.0, span.1].map(|term| holding.loss(own, subject, term));
            if holding.family.bends(subject, span) {
                a.min(b) - rise.max(0.0)
            } else {
                a.min(b - rise)
            }
        });
        let value =
            self.tail().map_or(f64::NAN, |(tail, _)| tail.threshold(&least, self.weights()));
        Line { term: span.0, value, slope: rise / (span.1 - span.0) }
    }

    pub fn kinks(&self, span: Span) -> impl Iterator<Item = f64> {
        self.rows.subject.iter().filter_map(move |&loss| self.party.holding.family.kink(loss, span))
    }

    /// The scenarios' weights times their influence on the measure, as terms for `batches`.
    /// Nothing may have been folded.
    pub fn influence(&self, term: f64, batches: &Batches) -> Vec<(u32, f64)> {
        let terms = |values: &[f64]| batches.terms(&self.rows.scenario, values, &self.rows.weights);
        let mut values = self.losses(term);
        if let Some((tail, _)) = self.tail() {
            let error = |threshold: f64| {
                batches
                    .error(terms(&Vec::from_iter(values.iter().map(|&x| f64::from(x > threshold)))))
            };
            let of = self.party.measure.tail_influence(
                tail,
                self.party.total_weight,
                &values,
                self.weights(),
                error,
            );
            map(&mut values, move |value| of.at(value));
        } else {
            self.party.measure.influence(&self.losses(term), self.weights(), 1, &mut values);
        }
        terms(&values)
    }

    /// The number of equally weighted scenarios that the tail is worth.
    pub fn tail_count(&self, term: f64) -> Option<f64> {
        self.tail()?;
        Some(sums(&self.gradient(term).1, None, |part, _| [part * part])[0].recip())
    }
}
