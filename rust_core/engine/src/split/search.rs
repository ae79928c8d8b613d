//! The global minimum of the two parties' measures over one term, by branch and bound.
//!
//! A span is bounded from below by the support at each of its ends, and is cut at a kink of some
//! scenario's cession. Between kinks a convex measure is convex in the term, and tangents finish it.

use super::family::{Family, Span};
use super::side::Side;
use super::support::{Line, Support, least};
use crate::{Control, Result};
use std::sync::Arc;

/// Totals this close, relative to their size, are equal. The lesser cession then wins.
const ROUNDING: f64 = 1e-12;
/// The search stops once it has visited this many times the scenarios that it began with.
const MOST_PASSES: usize = 600;
const OVERSHOOT: f64 = 0.06;
/// So few are not worth a second thread.
const FEW_ROWS: usize = 4096;

#[derive(Clone)]
pub struct Sides(pub [Arc<Side>; 2]);

impl Sides {
    fn rows(&self) -> usize {
        self.0[0].rows() + self.0[1].rows()
    }

    pub fn both<T: Send>(&self, work: impl Fn(&Arc<Side>) -> T + Sync) -> [T; 2] {
        if self.rows() < FEW_ROWS {
            return self.0.each_ref().map(work);
        }
        rayon::join(|| work(&self.0[0]), || work(&self.0[1])).into()
    }

    fn are_convex(&self) -> bool {
        self.0.iter().all(|side| side.party.measure.is_convex())
    }

    fn kinks(&self, span: Span) -> Vec<f64> {
        match self.0[0].party.holding.family {
            Family::QuotaShare => Vec::new(),
            _ => self.0.iter().flat_map(|side| side.kinks(span)).collect(),
        }
    }

    /// A total that nothing in the span can beat.
    fn bound(&self, span: Span, ends: &[End; 2]) -> f64 {
        let chord = |party: usize| match self.0[party].party.measure.is_convex() {
            true => Line::default(),
            false => self.0[party].below_chord(span, ends.each_ref().map(|end| end.assets[party])),
        };
        let (first, second) = match self.are_convex() || self.rows() < FEW_ROWS {
            true => (chord(0), chord(1)),
            false => rayon::join(|| chord(0), || chord(1)),
        };
        let base = Line { term: span.0, ..Line::default() }.plus(first).plus(second);
        least(ends.each_ref().map(|end| &end.support), base, span)
    }

    /// `known` is one end of the span, and each party's threshold there.
    fn narrow(&self, span: Span, known: Option<(f64, [f64; 2])>) -> Self {
        Self(self.both(|side| {
            let party = usize::from(side.party.holding.sign > 0.0);
            let known = known.map(|(term, thresholds)| (term, thresholds[party]));
            side.narrow(span, known).map_or_else(|| side.clone(), Arc::new)
        }))
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Optimum {
    pub term: f64,
    pub assets: [f64; 2],
    /// No term's total is lower than this one's by more.
    pub gap: f64,
}

/// What is known at one end of a span. Both halves of the span use it again.
struct End {
    assets: [f64; 2],
    support: Support,
}

impl End {
    fn within(&self, span: Span) -> Self {
        Self { assets: self.assets, support: self.support.within(span) }
    }
}

struct Node {
    bound: f64,
    span: Span,
    sides: Sides,
    ends: [End; 2],
}

struct Search<'a> {
    family: Family,
    control: &'a Control,
    same_term: f64,
    same_total: f64,
    term: f64,
    assets: [f64; 2],
    total: f64,
}

/// Terms within `same_term` of each other count as one.
pub fn minimum(sides: &Sides, span: Span, same_term: f64, control: &Control) -> Result<Optimum> {
    if span.0 == span.1 {
        return Ok(Optimum {
            term: span.0,
            assets: sides.both(|side| side.value(span.0)),
            gap: 0.0,
        });
    }
    let family = sides.0[0].party.holding.family;
    let (term, assets, total) = (span.0, [f64::NAN; 2], f64::INFINITY);
    let mut search = Search { family, control, same_term, same_total: 0.0, term, assets, total };
    let mut budget = MOST_PASSES * sides.rows().max(20_000);
    let mut open = Vec::new();
    if sides.are_convex() && sides.kinks(span).is_empty() {
        search.convex(sides.clone(), span)?;
    } else {
        let ends = [span.0, span.1].map(|term| search.end(sides, term, span));
        search.visit(sides.clone(), span, ends, &mut open)?;
    }
    let mut gap = 0.0;
    while let Some(node) = take_lowest(&mut open) {
        if search.worth(node.bound, node.span) {
            let Some(left) = budget.checked_sub(node.sides.rows() + 32) else {
                gap = (search.total - node.bound).max(0.0);
                break;
            };
            budget = left;
            search.visit(node.sides.narrow(node.span, None), node.span, node.ends, &mut open)?;
        }
    }
    let edge = [span.0, span.1].into_iter().find(|end| (end - search.term).abs() <= same_term);
    Ok(Optimum { term: edge.unwrap_or(search.term), assets: search.assets, gap })
}

fn take_lowest(open: &mut Vec<Node>) -> Option<Node> {
    let lowest = (0..open.len()).min_by(|&a, &b| open[a].bound.total_cmp(&open[b].bound))?;
    Some(open.swap_remove(lowest))
}

impl Search<'_> {
    fn cedes_less(&self, term: f64) -> bool {
        self.family.direction() * (self.term - term) > self.same_term
    }

    fn offer(&mut self, term: f64, assets: [f64; 2]) {
        let total = assets[0] + assets[1];
        self.same_total = self.same_total.max(ROUNDING * (assets[0].abs() + assets[1].abs()));
        let tied = total <= self.total + self.same_total;
        if total < self.total - self.same_total || (tied && self.cedes_less(term)) {
            (self.term, self.assets, self.total) = (term, assets, total.min(self.total));
        }
    }

    fn worth(&self, bound: f64, span: Span) -> bool {
        let may_tie = bound <= self.total + self.same_total;
        bound < self.total - self.same_total
            || (may_tie && (self.cedes_less(span.0) || self.cedes_less(span.1)))
    }

    fn visit(
        &mut self,
        sides: Sides,
        span: Span,
        ends: [End; 2],
        open: &mut Vec<Node>,
    ) -> Result<()> {
        self.control.check()?;
        let mut kinks = sides.kinks(span);
        if kinks.is_empty() && sides.are_convex() {
            return self.convex(sides, span);
        }
        // VaR's bound is worth its cost only once the sides have been narrowed to the span.
        let whole = (!sides.are_convex()).then(|| sides.bound(span, &ends));
        if span.1 - span.0 <= self.same_term || whole.is_some_and(|x| !self.worth(x, span)) {
            return Ok(());
        }
        let cut = match kinks.len() {
            0 => span.0.midpoint(span.1),
            count => *kinks.select_nth_unstable_by(count / 2, f64::total_cmp).1,
        };
        if span.0 < cut && cut < span.1 {
            let middle = self.end(&sides, cut, span);
            let halves =
                [((span.0, cut), [&ends[0], &middle]), ((cut, span.1), [&middle, &ends[1]])];
            open.extend(halves.map(|(span, ends)| {
                let ends = ends.map(|end| end.within(span));
                let bound = whole.unwrap_or_else(|| sides.bound(span, &ends));
                Node { bound, span, sides: sides.clone(), ends }
            }));
        }
        Ok(())
    }

    /// Offers a term of the span.
    fn end(&mut self, sides: &Sides, term: f64, span: Span) -> End {
        let [first, second] = sides.both(|side| side.support(term, span));
        self.offer(term, [first.0, second.0]);
        End { assets: [first.0, second.0], support: first.1.plus(second.1) }
    }

    /// Cuts a span with no kink at the crossing of its ends' tangents, until the total meets them.
    fn convex(&mut self, mut sides: Sides, mut span: Span) -> Result<()> {
        let mut tangents: [Option<Line>; 2] = [None, None];
        for round in 0.. {
            self.control.check()?;
            let (term, bound) = match tangents {
                // Until few scenarios are left the total is nearly a parabola. A step just past
                // its lowest point, away from the nearer end, cuts off the most.
                [Some(left), Some(right)] if round < 8 && sides.rows() > 1024 => {
                    let part = (left.slope / (left.slope - right.slope)).clamp(0.0, 1.0);
                    let part = part + OVERSHOOT.copysign(0.5 - part);
                    (span.0 + part * (span.1 - span.0), f64::NEG_INFINITY)
                }
                // Crossings can creep along a steep wall, which halving cannot.
                [Some(left), Some(right)] if round < 30 || round % 2 == 0 => {
                    let crossing = (right.at(span.0) - left.value) / (left.slope - right.slope);
                    let term = (span.0 + crossing).max(span.0).min(span.1);
                    (term, left.at(term).max(right.at(term)))
                }
                [Some(_), None] if round > 1 => (span.1, f64::NEG_INFINITY),
                [None, Some(_)] if round > 1 => (span.0, f64::NEG_INFINITY),
                _ => (span.0.midpoint(span.1), f64::NEG_INFINITY),
            };
            let found = sides.both(|side| side.tangent(term, span));
            let ([first, second], thresholds) = (found.map(|x| x.0), found.map(|x| x.1));
            let tangent = first.plus(second);
            let flat = ROUNDING * (first.slope.abs() + second.slope.abs());
            let rises = match tangent.slope.abs() <= flat {
                true => self.family.direction() > 0.0,
                false => tangent.slope > 0.0,
            };
            span = if rises { (span.0, term) } else { (term, span.1) };
            tangents[usize::from(rises)] = Some(tangent);
            let met =
                tangent.value - bound <= 0.01 * ROUNDING * (first.value.abs() + second.value.abs());
            if met || span.1 - span.0 <= self.same_term || round == 200 {
                self.offer(term, [first.value, second.value]);
                break;
            }
            // Narrowing costs more than it saves in the last few rounds.
            if sides.rows() > 64 && span.1 - span.0 > 8.0 * self.same_term {
                sides = sides.narrow(span, Some((term, thresholds)));
            }
        }
        Ok(())
    }
}
