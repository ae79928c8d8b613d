//! A programme with terms to search, and the figures that are wanted of it.

use super::price::Price;
use crate::measure::Measure;
use crate::search::Axis;
use crate::treaty::{Step, Terms};
use crate::{Error, Result};

/// Shares that sum to less than this above 1 are rounding.
const ROUNDING: f64 = 1e-9;

/// A treaty as it is written. `terms` has no limits yet that follow from its other terms.
#[derive(Debug, Clone)]
pub struct Treaty {
    pub terms: Terms,
    pub exhaustion: Option<f64>,
    pub reinstatements: Option<f64>,
    pub surplus_lines: Option<f64>,
    pub price: Price,
}

pub type Setter = fn(&mut Treaty, f64);

/// The terms that can be searched.
pub const TERMS: &[(&str, Setter)] = &[
    ("share", |treaty, value| treaty.terms.share = value),
    ("attachment", |treaty, value| treaty.terms.attachment = value),
    ("limit", |treaty, value| treaty.terms.limit = value),
    ("exhaustion", |treaty, value| treaty.exhaustion = Some(value)),
    ("aggregate_deductible", |treaty, value| treaty.terms.aggregate_deductible = value),
    ("aggregate_limit", |treaty, value| treaty.terms.aggregate_limit = value),
    ("retention", |treaty, value| treaty.terms.attachment = value),
    ("surplus_lines", |treaty, value| treaty.surplus_lines = Some(value)),
];

#[derive(Debug, Clone)]
pub struct Searched {
    pub treaty: usize,
    pub set: Setter,
    pub axis: Axis,
}

impl Searched {
    pub fn named(treaty: usize, name: &str, axis: Axis) -> Result<Self> {
        let found = TERMS.iter().find(|term| term.0 == name);
        let (_, set) = found.ok_or_else(|| Error::Input(format!("{name} cannot be searched")))?;
        Ok(Self { treaty, set: *set, axis })
    }
}

/// Some lines, and for some treaties a factor on the ceded loss and one on the further premium.
#[derive(Debug, Clone)]
pub struct Loss {
    pub lines: Vec<usize>,
    pub treaties: Vec<(usize, f64, f64)>,
}

/// A measure of one of the losses or, with none, of the year's largest event.
#[derive(Debug, Clone, Copy)]
pub struct Risk {
    pub loss: Option<usize>,
    pub measure: Measure,
}

#[derive(Clone)]
pub struct Programme {
    pub treaties: Vec<Treaty>,
    pub steps: Vec<Step>,
    pub searched: Vec<Searched>,
    /// Sets of like treaties that see the same loss, and must not place a part of it twice.
    pub towers: Vec<Vec<usize>>,
    pub losses: Vec<Loss>,
    /// The portions whose sum is an event's loss.
    pub event: Vec<usize>,
    pub risks: Vec<Risk>,
    /// Each is a constant, a weight on each risk, and then for each treaty a weight on its mean
    /// ceded loss, on its deposit and on its mean further premium, which is net of any commission
    /// that varies.
    pub figures: Vec<Vec<f64>>,
}

impl Treaty {
    pub fn resolved(&self) -> Terms {
        let mut terms = self.terms.clone();
        if let Some(top) = self.exhaustion {
            terms.limit = top - terms.attachment;
        }
        if let Some(lines) = self.surplus_lines {
            terms.limit = lines * terms.attachment;
        }
        if let Some(count) = self.reinstatements {
            terms.aggregate_limit = terms.aggregate_limit.min((count + 1.0) * terms.limit);
        }
        terms
    }

    /// The same with no clauses, and no aggregate terms but its reinstatements.
    pub fn plain(&self) -> Self {
        let mut plain = self.clone();
        (plain.terms.aggregate_deductible, plain.terms.aggregate_limit) = (0.0, f64::INFINITY);
        plain.terms.clauses.clear();
        plain
    }
}

impl Programme {
    /// A treaty at these values of the terms. One that is dropped has no share.
    pub fn treaty_at(&self, index: usize, values: &[f64]) -> Treaty {
        let mut treaty = self.treaties[index].clone();
        let own = || self.searched.iter().zip(values).filter(|(term, _)| term.treaty == index);
        let dropped = own().any(|(_, value)| value.is_nan());
        for (term, &value) in own() {
            (term.set)(&mut treaty, if dropped { term.axis.high } else { value });
        }
        if dropped {
            treaty.terms.share = 0.0;
        }
        treaty
    }

    /// How much of a loss is placed twice: the shares above 1, times the part of a layer's width.
    pub fn misfit(&self, values: &[f64]) -> f64 {
        let mut misfit = 0.0;
        for tower in &self.towers {
            let layers = tower.iter().map(|&index| {
                let terms = self.treaty_at(index, values).resolved();
                (terms.attachment, (terms.attachment + terms.limit) * (1.0 - 1e-14), terms.share)
            });
            let layers: Vec<_> = layers.collect();
            for &(edge, ..) in &layers {
                let pile = layers.iter().filter(|(start, end, _)| *start <= edge && edge < *end);
                let (share, top) =
                    pile.fold((0.0, f64::INFINITY), |(sum, top), (_, end, share)| {
                        (sum + share, if *share > 0.0 { top.min(*end) } else { top })
                    });
                if share > 1.0 + ROUNDING {
                    misfit += (share - 1.0) * (1.0 - edge / top);
                }
            }
        }
        misfit
    }

    pub fn is_searched(&self, treaty: usize) -> bool {
        self.searched.iter().any(|term| term.treaty == treaty)
    }
}
