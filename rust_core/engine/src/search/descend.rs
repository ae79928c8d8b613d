//! Closing in on a dip, within a region that shrinks.
//!
//! Each figure is modelled by a parabola along each axis, and the aim is met on that model. So the
//! steps follow a limit or the valley of a frontier's aim, which steps along the axes could not.

use super::Search;
use super::aim::Aim;
use super::explore::least;
use super::trials::{Axis, DROPPED, Dice, Misfit, Place, Trials, distance, moved};
use crate::Result;
use rayon::prelude::*;

/// The model is trusted for so many steps from its centre.
const REACH: f64 = 2.0;
const WIDEST: f64 = 1.0 / 8.0;

#[derive(Debug, Clone, Copy)]
pub struct Pace {
    /// Whether this is the first level, where nothing is yet known to be near a dip.
    pub first: bool,
    pub step: f64,
    pub finest: f64,
    pub rounds: usize,
    pub jagged: bool,
}

impl Pace {
    pub fn new(search: &Search, first: bool, finest: f64) -> Self {
        let step = if first { 1.0 / 16.0 } else { 1.0 / 32.0 };
        Self { first, step, finest, rounds: 80, jagged: search.jagged }
    }

    pub fn from(self, step: f64) -> Self {
        Self { step, ..self }
    }

    pub fn to(self, finest: f64) -> Self {
        Self { finest: finest.max(self.finest), ..self }
    }
}

struct Walker<'a, 'b> {
    aim: &'a Aim<'b>,
    at: usize,
    step: f64,
}

/// Takes each start down its own dip, all in step so that their trials are scored together.
/// Gives the trial that each ends at.
pub fn descend(trials: &mut Trials, starts: Vec<(&Aim, usize)>, pace: Pace) -> Result<Vec<usize>> {
    let mut walkers: Vec<_> =
        starts.into_iter().map(|(aim, at)| Walker { aim, at, step: pace.step }).collect();
    for _ in 0..pace.rounds {
        let mut live: Vec<_> = walkers.iter_mut().filter(|each| each.step >= pace.finest).collect();
        if live.is_empty() {
            break;
        }
        let around = live.iter().map(|each| each.around(trials, pace.jagged)).collect();
        let mut seen = trials.visit_each(around)?;
        let mut models: Vec<_> =
            live.iter().zip(&seen).map(|(each, seen)| Model::fit(trials, each, seen)).collect();
        for _ in 0..2 {
            let (axes, misfit) = (trials.axes, trials.misfit);
            let each = live.iter().zip(&models).map(|(own, model)| (own.aim, model));
            let each: Vec<_> = each.map(|own| (own, trials.dice.fork())).collect();
            let step = |((aim, model), mut dice): ((&Aim, &Option<Model>), Dice)| {
                model.iter().map(|model| model.best(axes, misfit, aim, &mut dice)).collect()
            };
            // Outside a pool this would start Rayon's own, which a forked process cannot use.
            let steps = match rayon::current_thread_index() {
                Some(_) => each.into_par_iter().map(step).collect(),
                None => each.into_iter().map(step).collect(),
            };
            let reached = trials.visit_each(steps)?;
            for (index, walker) in live.iter().enumerate() {
                // A step that fails shows the model's error there, and is tried again without it.
                let failed = reached[index].iter().find(|&&to| walker.slipped(trials, to));
                let again = models[index].take().zip(failed);
                models[index] =
                    again.and_then(|(model, &to)| model.through(trials, walker.aim, to));
                seen[index].extend(&reached[index]);
            }
        }
        for (walker, seen) in live.iter_mut().zip(seen) {
            walker.advance(trials, seen, pace.jagged);
        }
    }
    Ok(walkers.into_iter().map(|walker| walker.at).collect())
}

impl Walker<'_, '_> {
    /// A step down and a step up each axis, then some at random if the figures are jagged.
    fn around(&self, trials: &mut Trials, jagged: bool) -> Vec<Place> {
        let centre = trials[self.at].place.clone();
        let shift = |x: f64, by: f64| if x == DROPPED { x } else { (x + by).clamp(0.0, 1.0) };
        let along = |(axis, &x): (usize, &f64)| {
            [-self.step, self.step].map(|by| moved(&centre, axis, shift(x, by)))
        };
        let mut places: Vec<Place> = centre.iter().enumerate().flat_map(along).collect();
        for _ in 0..if jagged { (2 + 2 * centre.len()).min(12) } else { 0 } {
            let mut by = || (2.0 * trials.dice.uniform() - 1.0) * REACH * self.step;
            places.push(centre.iter().map(|&x| shift(x, by())).collect());
        }
        places
    }

    fn slipped(&self, trials: &Trials, to: usize) -> bool {
        trials.score(to, self.aim).excess > 0.0 && to != self.at
    }

    fn advance(&mut self, trials: &Trials, seen: Vec<usize>, jagged: bool) {
        let best = trials.best_of([self.at].into_iter().chain(seen), self.aim);
        let steps = distance(&trials[best].place, &trials[self.at].place) / self.step;
        self.at = best;
        self.step *= match steps {
            _ if steps > 0.99 * REACH && self.step < WIDEST => 2.0,
            _ if steps > 0.99 => 1.0,
            _ if jagged || steps > 0.5 => 0.5,
            _ => 0.25,
        };
    }
}

/// The figures near a place.
struct Model {
    centre: Place,
    bounds: Vec<(f64, f64)>,
    /// Each figure at the centre, then its slope and its curvature along each axis.
    figures: Vec<(f64, Vec<[f64; 2]>)>,
}

impl Model {
    /// None if the centre has no figures. `seen` begins with the two steps along each axis.
    fn fit(trials: &Trials, walker: &Walker, seen: &[usize]) -> Option<Self> {
        let (centre, aim) = (&trials[walker.at], walker.aim);
        let count = centre.figures.as_ref()?.len();
        let mut figures: Vec<_> = (0..count).map(|k| (aim.figure(centre, k), vec![])).collect();
        let mut bounds = vec![];
        for (axis, &x) in centre.place.iter().enumerate() {
            let sides = [0, 1].map(|side| &trials[seen[2 * axis + side]]);
            let [down, up] = sides.map(|side| side.place[axis] - x);
            // A side with no figures is not stepped to, and a sliver says little of the curvature.
            let open = [0, 1].map(|side| sides[side].figures.is_some() && [down, up][side] != 0.0);
            let wide = [0, 1].map(|side| open[side] && [-down, up][side] > walker.step / 64.0);
            let reach = open.map(|open| if open { REACH * walker.step } else { 0.0 });
            bounds.push(((x - reach[0]).max(0.0), (x + reach[1]).min(x.max(1.0))));
            for (figure, (middle, terms)) in figures.iter_mut().enumerate() {
                let rise = |side: usize, by: f64| (aim.figure(sides[side], figure) - *middle) / by;
                terms.push(match wide {
                    [true, true] => {
                        let curvature = (rise(1, up) - rise(0, down)) / (up - down);
                        [rise(1, up) - curvature * up, curvature]
                    }
                    [true, false] => [rise(0, down), 0.0],
                    [false, true] => [rise(1, up), 0.0],
                    [false, false] => [0.0, 0.0],
                });
            }
        }
        Some(Self { centre: centre.place.clone(), bounds, figures })
    }

    fn figure(&self, figure: usize, place: &[f64]) -> f64 {
        let (middle, terms) = &self.figures[figure];
        let each = terms.iter().zip(place).zip(&self.centre);
        middle + each.map(|(([a, b], x), at)| (x - at) * (a + b * (x - at))).sum::<f64>()
    }

    fn best(&self, axes: &[Axis], misfit: Option<Misfit>, aim: &Aim, dice: &mut Dice) -> Place {
        let score = |place: &[f64]| {
            let values = || axes.iter().zip(place).map(|(axis, &x)| axis.value(x));
            let clash = misfit.map_or(0.0, |misfit| misfit(&values().collect::<Vec<_>>()));
            aim.score_of(|figure| self.figure(figure, place), clash)
        };
        least(score, self.centre.clone(), &self.bounds, dice)
    }

    /// The same, shifted a little past a trial, so that the next step is within the limits.
    fn through(mut self, trials: &Trials, aim: &Aim, index: usize) -> Option<Self> {
        let trial = &trials[index];
        for figure in 0..trial.figures.as_ref()?.len() {
            let error = aim.figure(trial, figure) - self.figure(figure, &trial.place);
            self.figures[figure].0 += error + 0.25 * error.abs();
        }
        Some(self)
    }
}
