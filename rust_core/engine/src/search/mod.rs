//! A global search of a box, for figures that may be jagged, flat in parts or have many dips.
//!
//! It explores on rough and cheap figures, closes in on better ones, and checks the answer on the
//! true ones. Every trial is kept and offered to every aim, so one search gives the best point and
//! a whole frontier. It proves nothing.

mod aim;
mod check;
mod descend;
mod explore;
mod frontier;
mod trials;

pub use aim::Limit;
pub use frontier::Frontier;
pub use trials::{Axis, Figures, Misfit, Scorer};

use crate::{Control, Result};
use aim::Aim;
use descend::{Pace, descend};
use trials::{Place, Trials};

/// The last step, as a part of each range, on figures that better ones will follow.
const ROUGHLY: f64 = 1.0 / 128.0;
/// The same where the true figures follow, which can only correct a small error.
const NEARLY: f64 = 1.0 / 4096.0;
/// The dips that pass from one level to the next.
const CARRIED: usize = 4;

/// A way to score points, and about how many trials it is worth.
pub struct Level<'a> {
    pub scorer: &'a mut dyn Scorer,
    pub trials: usize,
}

pub struct Search<'a> {
    pub axes: Vec<Axis>,
    pub misfit: Option<Misfit<'a>>,
    /// The figure to make least.
    pub objective: usize,
    pub limits: Vec<Limit>,
    pub frontier: Option<Frontier>,
    /// The answer is never worse than these.
    pub starts: Vec<Vec<f64>>,
    /// Whether to cover the box, or only to close in from the starts.
    pub explore: bool,
    /// Whether the figures have ridges and pits that a smooth model would miss.
    pub jagged: bool,
    /// The last step, as a part of each range.
    pub finest: f64,
}

#[derive(Debug, Clone)]
pub struct Point {
    /// Not a number on an axis that is dropped.
    pub values: Vec<f64>,
    pub figures: Figures,
    /// How far it breaks the limits: 0 if it meets them.
    pub excess: f64,
}

pub struct Found {
    /// If no point meets the limits, the nearest to them.
    pub best: Point,
    pub frontier: Vec<Point>,
    pub trials: usize,
}

impl Search<'_> {
    /// Searches each of `levels` in turn. The last has the true figures, unless `truth` does.
    pub fn run<'b>(
        &self,
        levels: Vec<Level<'b>>,
        truth: Option<Level<'b>>,
        control: &Control,
    ) -> Result<Found> {
        crate::error::require(!levels.is_empty(), "there is nothing to search")?;
        let least = Aim::least(self.objective, &self.limits);
        let given: Vec<Place> = self.starts.iter().map(|start| self.place(start)).collect();
        let (count, checked) = (levels.len(), truth.is_some());
        let (mut starts, mut dips, mut along) = (vec![], vec![], vec![]);
        let (mut last, mut tried) = (None, 0);
        control.plan(2 * count + usize::from(checked));
        for (index, level) in levels.into_iter().enumerate() {
            let mut trials = Trials::new(self, level, control);
            trials.visit(given.iter().cloned().chain(starts))?;
            if trials.is_empty() || (index == 0 && self.explore) {
                explore::scan(&mut trials)?;
            }
            let finest = match (index + 1 == count, checked) {
                (false, _) => ROUGHLY,
                (true, true) => self.finest.max(NEARLY),
                (true, false) => self.finest,
            };
            let pace = Pace::new(self, index == 0, finest);
            self.minimize(&mut trials, &least, pace)?;
            control.advance(1)?;
            if let Some(frontier) = &self.frontier {
                along = frontier.trace(&mut trials, &self.limits, pace)?;
                // A point of the frontier may have found a better dip.
                let best = trials.best(&least);
                descend(&mut trials, vec![(&least, best)], pace.from(ROUGHLY))?;
            }
            control.advance(1)?;
            dips = trials.places(&explore::dips(&trials, &least, CARRIED));
            let bests: Vec<usize> = along.iter().map(|aim| trials.best(aim)).collect();
            starts = [dips.clone(), trials.places(&bests)].concat();
            tried += trials.len();
            last = Some(trials);
        }
        let mut trials = last.expect("there is a level");
        if let Some(level) = truth {
            let mut truth = Trials::new(self, level, control);
            truth.visit(given.into_iter().chain(dips))?;
            check::settle(self, &mut trials, &mut truth, &least, &along)?;
            tried += truth.len();
            trials = truth;
        }
        let best = trials.best(&least);
        let frontier = self.frontier.iter().flat_map(|each| each.points(&trials, &along, best));
        let frontier = frontier.map(|index| trials.point(index, &least)).collect();
        Ok(Found { best: trials.point(best, &least), frontier, trials: tried })
    }

    fn minimize(&self, trials: &mut Trials, aim: &Aim, pace: Pace) -> Result<()> {
        let starts = |trials: &Trials, count| {
            explore::dips(trials, aim, count).into_iter().map(|dip| (aim, dip)).collect::<Vec<_>>()
        };
        let width = (trials.budget / (200 * self.axes.len().max(1))).clamp(2, 16);
        if self.explore {
            let swept = starts(trials, width / 2);
            explore::sweep(trials, swept, explore::SWEEP_STEPS, if pace.first { 3 } else { 1 })?;
            if pace.first || self.jagged {
                let finely = pace.finest < ROUGHLY;
                let part = if finely && !self.limits.is_empty() { 2 } else { 6 };
                explore::evolve(trials, aim, trials.budget / part, finely)?;
            }
        }
        // Each dip has a rough look of its own, lest one crowd out the rest.
        let dips = starts(trials, width);
        descend(trials, dips, pace.to(ROUGHLY))?;
        if pace.finest < ROUGHLY {
            let dips = starts(trials, if self.jagged { width.div_ceil(2) } else { 1 });
            descend(trials, dips, pace.from(ROUGHLY))?;
        }
        Ok(())
    }

    fn place(&self, values: &[f64]) -> Place {
        self.axes.iter().zip(values).map(|(axis, &value)| axis.place(value)).collect()
    }
}

#[cfg(test)]
mod tests;
