//! What makes one trial better than another.

use super::trials::{Place, Trial};
use std::cmp::Ordering;

/// The excess of values that clash, which is more than that of any broken limit.
const CLASH: f64 = 1e6;
/// A limit is met if it is passed by no more than this part of its scale.
const ROUNDING: f64 = 1e-13;

/// `figure` is at most `most`. `scale` makes its excess comparable with that of the others.
#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub figure: usize,
    pub most: f64,
    pub scale: f64,
}

/// How far a point breaks the limits, then its objective. Less is better.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Score {
    pub excess: f64,
    pub value: f64,
}

impl Score {
    pub fn order(&self, other: &Self) -> Ordering {
        self.excess.total_cmp(&other.excess).then(self.value.total_cmp(&other.value))
    }

    pub fn beats(&self, other: &Self) -> bool {
        self.order(other).is_lt()
    }
}

/// Two figures, each as a part of the way from its least to its most on a frontier.
#[derive(Debug, Clone, Copy)]
pub struct Plane {
    pub figures: [usize; 2],
    pub origin: [f64; 2],
    pub size: [f64; 2],
}

impl Plane {
    pub fn of(&self, figure: impl Fn(usize) -> f64) -> [f64; 2] {
        [0, 1].map(|side| (figure(self.figures[side]) - self.origin[side]) / self.size[side])
    }
}

/// Each rises with both figures of its plane, so that its best point is on the frontier.
#[derive(Debug, Clone, Copy)]
pub enum Objective {
    Figure(usize),
    Weighted(Plane, [f64; 2]),
    /// The greater of the two, after the first is lowered by `at`, with the corner rounded off.
    /// Unlike a weighted sum, it reaches the hollows and the straight stretches of a frontier.
    Across {
        plane: Plane,
        at: f64,
        rounding: f64,
    },
}

/// What to add to each figure near a place, to bring it into line with the true figure.
#[derive(Debug, Clone)]
pub struct Correction {
    pub at: Place,
    pub offsets: Vec<f64>,
    /// For each axis, of each figure.
    pub slopes: Vec<Vec<f64>>,
}

impl Correction {
    pub fn of(&self, figure: usize, place: &[f64]) -> f64 {
        let each = self.slopes.iter().zip(place).zip(&self.at);
        self.offsets[figure] + each.map(|((slope, x), at)| slope[figure] * (x - at)).sum::<f64>()
    }
}

#[derive(Debug, Clone)]
pub struct Aim<'a> {
    pub objective: Objective,
    pub limits: &'a [Limit],
    pub correction: Option<Correction>,
}

impl<'a> Aim<'a> {
    pub fn new(objective: Objective, limits: &'a [Limit]) -> Self {
        Self { objective, limits, correction: None }
    }

    pub fn least(figure: usize, limits: &'a [Limit]) -> Self {
        Self::new(Objective::Figure(figure), limits)
    }

    /// A trial's figure, corrected. The trial must have figures.
    pub fn figure(&self, trial: &Trial, figure: usize) -> f64 {
        let plain = trial.figures.as_ref().map_or(f64::NAN, |figures| figures[figure]);
        plain + self.correction.as_ref().map_or(0.0, |each| each.of(figure, &trial.place))
    }

    pub fn score(&self, trial: &Trial) -> Score {
        match trial.figures {
            Some(_) => self.score_of(|figure| self.figure(trial, figure), trial.misfit),
            None => Score { excess: 2.0 * CLASH + trial.misfit, value: f64::INFINITY },
        }
    }

    pub fn score_of(&self, figure: impl Fn(usize) -> f64, misfit: f64) -> Score {
        let over = self.limits.iter().map(|each| (figure(each.figure) - each.most) / each.scale);
        let broken = over.filter(|&over| over > ROUNDING).fold(0.0, |sum, over| sum + over);
        let excess = if misfit > 0.0 { CLASH + misfit } else { broken.min(CLASH / 2.0) };
        let value = match self.objective {
            Objective::Figure(index) => figure(index),
            Objective::Weighted(plane, [a, b]) => {
                let [x, y] = plane.of(figure);
                a * x + b * y
            }
            Objective::Across { plane, at, rounding } => {
                let [x, y] = plane.of(figure);
                x + y + ((x - y - at).powi(2) + rounding * rounding).sqrt()
            }
        };
        Score { excess, value }
    }
}
