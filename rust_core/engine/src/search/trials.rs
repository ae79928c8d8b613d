//! The points that have been scored at one level. A *place* is a point of the unit box.

use super::aim::{Aim, Score};
use super::{Level, Point, Search};
use crate::random::Stream;
use crate::{Control, Result};
use std::collections::HashMap;
use std::collections::hash_map::Entry;

pub type Place = Vec<f64>;
/// None for a point that cannot be scored.
pub type Figures = Option<Vec<f64>>;
/// How far some values clash with each other, which takes no trial to tell. 0 if they do not.
pub type Misfit<'a> = &'a (dyn Fn(&[f64]) -> f64 + Sync);

/// The place of an axis that is dropped: just past its end, so that evolution can stray there.
pub const DROPPED: f64 = 1.125;

/// A place so near an end differs from it only by rounding.
const AT_END: f64 = 1e-11;

pub trait Scorer {
    fn score(&mut self, points: &[Vec<f64>], control: &Control) -> Result<Vec<Figures>>;
}

#[derive(Debug, Clone, Copy)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    /// Whether it has one more value, which is not a number and stands for doing without.
    pub may_drop: bool,
}

impl Axis {
    pub fn value(&self, place: f64) -> f64 {
        match place {
            DROPPED => f64::NAN,
            1.0 => self.high,
            _ => (self.low + place * (self.high - self.low)).min(self.high),
        }
    }

    pub fn place(&self, value: f64) -> f64 {
        let along = (value - self.low) / (self.high - self.low);
        self.admit(if value.is_nan() { DROPPED } else { along.min(1.0) })
    }

    /// The nearest place that there is.
    pub fn admit(&self, place: f64) -> f64 {
        let dropped = self.may_drop && place > (1.0 + DROPPED) / 2.0;
        match place {
            _ if dropped => DROPPED,
            _ if place < AT_END => 0.0,
            _ if place > 1.0 - AT_END => 1.0,
            _ => place,
        }
    }

    /// The places that cut it into equal steps, and that of doing without.
    pub fn nodes(&self, steps: usize) -> impl Iterator<Item = f64> + use<> {
        let even = (0..=steps).map(move |node| node as f64 / steps as f64);
        even.chain(self.may_drop.then_some(DROPPED))
    }
}

pub struct Trial {
    pub place: Place,
    pub figures: Figures,
    pub misfit: f64,
}

/// Random numbers in a fixed sequence, so that a search can be repeated.
pub struct Dice(Stream, u64);

impl Dice {
    pub fn uniform(&mut self) -> f64 {
        self.1 += 1;
        self.0.uniform(self.1)
    }

    /// Another sequence, for work on another thread.
    pub fn fork(&mut self) -> Self {
        self.1 += 1;
        Self(self.0.fork(self.1), 0)
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.uniform() * count as f64) as usize
    }
}

pub struct Trials<'a, 'b> {
    pub axes: &'a [Axis],
    pub budget: usize,
    pub dice: Dice,
    pub misfit: Option<Misfit<'a>>,
    scorer: &'b mut dyn Scorer,
    control: &'a Control,
    seen: Vec<Trial>,
    known: HashMap<Vec<u64>, usize>,
}

impl<'a, 'b> Trials<'a, 'b> {
    pub fn new(search: &'a Search, level: Level<'b>, control: &'a Control) -> Self {
        Self {
            axes: &search.axes,
            budget: level.trials,
            dice: Dice(Stream::new(0), 0),
            misfit: search.misfit,
            scorer: level.scorer,
            control,
            seen: vec![],
            known: HashMap::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.seen.len()
    }

    pub fn is_empty(&self) -> bool {
        self.seen.is_empty()
    }

    /// Scores those of the places that are new, and gives the position of each among the trials.
    pub fn visit(&mut self, places: impl IntoIterator<Item = Place>) -> Result<Vec<usize>> {
        let (first, mut positions) = (self.seen.len(), vec![]);
        for mut place in places {
            place.iter_mut().zip(self.axes).for_each(|(along, axis)| *along = axis.admit(*along));
            positions.push(match self.known.entry(place.iter().map(|x| x.to_bits()).collect()) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(unknown) => {
                    self.seen.push(Trial { place, figures: None, misfit: 0.0 });
                    *unknown.insert(self.seen.len() - 1)
                }
            });
        }
        self.control.check()?;
        let points: Vec<_> = self.seen[first..].iter().map(|new| self.values(&new.place)).collect();
        if !points.is_empty() {
            let scored = self.scorer.score(&points, self.control)?;
            for ((trial, values), figures) in self.seen[first..].iter_mut().zip(points).zip(scored)
            {
                trial.misfit = self.misfit.map_or(0.0, |misfit| misfit(&values));
                trial.figures = figures.filter(|each| each.iter().all(|x| !x.is_nan()));
            }
        }
        Ok(positions)
    }

    /// The same for several lists of places, which are scored together.
    pub fn visit_each(&mut self, lists: Vec<Vec<Place>>) -> Result<Vec<Vec<usize>>> {
        let sizes: Vec<usize> = lists.iter().map(Vec::len).collect();
        let mut positions = self.visit(lists.into_iter().flatten())?.into_iter();
        Ok(sizes.into_iter().map(|size| positions.by_ref().take(size).collect()).collect())
    }

    pub fn values(&self, place: &[f64]) -> Vec<f64> {
        self.axes.iter().zip(place).map(|(axis, &along)| axis.value(along)).collect()
    }

    pub fn places(&self, positions: &[usize]) -> Vec<Place> {
        positions.iter().map(|&index| self[index].place.clone()).collect()
    }

    pub fn score(&self, index: usize, aim: &Aim) -> Score {
        aim.score(&self[index])
    }

    /// The first of the best of some trials, of which there must be one.
    pub fn best_of(&self, positions: impl IntoIterator<Item = usize>, aim: &Aim) -> usize {
        let scored = positions.into_iter().map(|index| (self.score(index, aim), index));
        scored.min_by(|a, b| a.0.order(&b.0)).expect("there is a trial").1
    }

    pub fn best(&self, aim: &Aim) -> usize {
        self.best_of(0..self.len(), aim)
    }

    /// The `most` best, in order, with one trial for each score, so that a plateau counts once.
    pub fn ranked(&self, aim: &Aim, most: usize) -> Vec<usize> {
        let mut scored: Vec<_> =
            (0..self.len()).map(|each| (self.score(each, aim), each)).collect();
        let order = |a: &(Score, usize), b: &(Score, usize)| a.0.order(&b.0).then(a.1.cmp(&b.1));
        if most < scored.len() {
            scored.select_nth_unstable_by(most, order);
            scored.truncate(most);
        }
        scored.sort_unstable_by(order);
        scored.dedup_by_key(|each| each.0);
        scored.into_iter().map(|each| each.1).collect()
    }

    pub fn point(&self, index: usize, aim: &Aim) -> Point {
        let (values, figures) = (self.values(&self[index].place), self[index].figures.clone());
        Point { values, figures, excess: self.score(index, aim).excess }
    }
}

impl std::ops::Index<usize> for Trials<'_, '_> {
    type Output = Trial;

    fn index(&self, index: usize) -> &Trial {
        &self.seen[index]
    }
}

/// The greatest difference on any axis.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// A place with one axis changed.
pub fn moved(place: &[f64], axis: usize, to: f64) -> Place {
    let mut place = place.to_vec();
    place[axis] = to;
    place
}
