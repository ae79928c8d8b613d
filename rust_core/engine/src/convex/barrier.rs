//! Mehrotra's interior-point method, for a sum of hinges over the unit box.
//!
//! A party's measure is the least, over t, of `open * t + fixed + sum of cap * max(row - t, 0)`.
//! That is Rockafellar and Uryasev's form of a TVaR, and with large caps it is the highest of some
//! planes. Each row's own variables are eliminated, so a step solves one small dense system.
//! The number of steps hardly grows with the shares, or with the ties that stall a simplex.

use super::dot;
use super::hinges::{Hinges, Linear, Rows};
use super::matrix::Symmetric;
use crate::{Control, Result};
use rayon::prelude::*;

const MOST_STEPS: usize = 200;
/// Rounding has the upper hand once this many steps in a row leave the gap as it was.
const PATIENCE: usize = 6;
/// How far a step goes towards the boundary.
const NEARLY: f64 = 0.995;

/// Minimises `objective`, plus `penalty` for each unit by which a limit is above 0.
pub struct Master<'a> {
    pub parties: &'a [Rows],
    pub objective: &'a Linear,
    pub limits: &'a [Linear],
    pub penalty: f64,
    /// A centre, and the curvature of a term that holds the answer near it.
    pub pull: Option<(&'a [f64], &'a Symmetric)>,
}

pub struct Answer {
    pub places: Vec<f64>,
    /// Each party's measure there, as its rows give it.
    pub measures: Vec<f64>,
    /// No point of the box that meets the limits has a lower objective, whatever the pull.
    pub bound: f64,
    pub prices: Vec<f64>,
    /// The weight of each party's rows in the bound.
    pub weights: Vec<Vec<f64>>,
}

/// The variables are the places, then each party's t, then each party's measure.
struct State<'a> {
    master: &'a Master<'a>,
    point: Vec<f64>,
    /// The multipliers of each place's lower and upper bound.
    ends: Vec<[f64; 2]>,
    /// The parties' rows and, last, the limits.
    blocks: Vec<Hinges<'a>>,
}

struct Step {
    point: Vec<f64>,
    ends: Vec<[f64; 2]>,
}

impl Master<'_> {
    /// Stops within `gap` of the least, or as near as rounding allows.
    pub fn solve(&self, start: &[f64], gap: f64, control: &Control) -> Result<Answer> {
        let limits = Rows::of_limits(self.limits, self.parties.len(), start.len(), self.penalty);
        let mut state = State::new(self, &limits, start);
        let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut best, mut idle) = (state.answer().0, 0);
        for _ in 0..MOST_STEPS {
            control.check()?;
            state.advance();
            let (answer, value, bound) = state.answer();
            let before = least - most;
            if value < least {
                (least, best.places, best.measures) = (value, answer.places, answer.measures);
            }
            if bound > most {
                (most, best.bound) = (bound, answer.bound);
                (best.prices, best.weights) = (answer.prices, answer.weights);
            }
            let spent = state.products(0.0, 0.0, None) < 0.01 * (least - most);
            idle = if spent && least - most > 0.9 * before { idle + 1 } else { 0 };
            if least - most <= gap || idle >= PATIENCE || !(value + bound).is_finite() {
                break;
            }
        }
        Ok(best)
    }

    fn limited(&self, party: usize) -> bool {
        self.limits.iter().any(|limit| limit.parties[party] > 0.0)
    }

    /// The slopes of the pull at some places, and its value.
    fn pulled(&self, places: &[f64]) -> (Vec<f64>, f64) {
        let Some((centre, curvature)) = self.pull else { return (vec![0.0; places.len()], 0.0) };
        let away: Vec<f64> = places.iter().zip(centre).map(|(x, c)| x - c).collect();
        let slopes = curvature.times(&away);
        let value = dot(&slopes, &away) / 2.0;
        (slopes, value)
    }
}

impl<'a> State<'a> {
    fn new(master: &'a Master<'a>, limits: &'a Rows, start: &[f64]) -> Self {
        let (count, parties) = (start.len(), master.parties.len());
        let mut point: Vec<f64> = start.iter().map(|place| 0.02 + 0.96 * place).collect();
        point.resize(count + 2 * parties, 0.0);
        let rows: usize = master.parties.iter().map(Rows::len).sum();
        let product = 0.05 / (rows + count + limits.len()).max(1) as f64;
        let mut blocks = Vec::new();
        for (p, rows) in master.parties.iter().enumerate() {
            let (threshold, measure) = rows.measure(&point);
            (point[count + p], point[count + parties + p]) = (threshold, measure);
            let own = master.limited(p).then_some(count + parties + p);
            let weight = master.objective.parties[p] + if own.is_some() { 0.1 } else { 0.0 };
            blocks.push(Hinges::centred(rows, count + p, own, weight, &point, product));
        }
        let product = product.max(0.01 / count.max(1) as f64);
        blocks.push(Hinges::slack(limits, &point, product));
        let ends = point[..count].iter().map(|x| [product / x, product / (1.0 - x)]).collect();
        Self { master, point, ends, blocks }
    }

    /// The answer so far, and the value and bound of the problem with its pull.
    fn answer(&self) -> (Answer, f64, f64) {
        let (master, count) = (self.master, self.ends.len());
        let places = self.point[..count].to_vec();
        let (limits, parties) = self.blocks.split_last().expect("the limits are always a block");
        let prices = limits.multipliers();
        let each = |block: &Hinges| (block.rows.measure(&places).1, block.plane(count));
        let (measures, planes): (Vec<f64>, Vec<_>) = parties.par_iter().map(each).unzip();

        // Weak duality: whatever the rounding, these planes lie below the measures.
        let mut sum = master.objective.clone();
        master.limits.iter().zip(&prices).for_each(|(limit, &price)| sum.add(price, limit));
        let mut weights = Vec::new();
        for ((constant, slopes, parts), &weight) in planes.into_iter().zip(&sum.parties) {
            sum.constant += weight * constant;
            sum.places.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += weight * slope);
            weights.push(parts);
        }
        let bound = sum.constant + sum.places.iter().map(|slope| slope.min(0.0)).sum::<f64>();
        let (pull, pulled) = master.pulled(&places);
        let lowest: f64 = sum.places.iter().zip(&pull).map(|(a, b)| (a + b).min(0.0)).sum();
        let with_pull = sum.constant + pulled - dot(&pull, &places) + lowest;

        let broken = master.limits.iter().map(|limit| limit.at(&places, &measures).max(0.0));
        let value = master.objective.at(&places, &measures) + master.penalty * broken.sum::<f64>();
        (Answer { places, measures, bound, prices, weights }, value + pulled, with_pull)
    }

    /// One step: a predictor that aims at the optimum, and a corrector that keeps off the walls.
    fn advance(&mut self) {
        let (master, count, size) = (self.master, self.ends.len(), self.point.len());
        let point = &self.point;
        let parts: Vec<_> = self.blocks.par_iter_mut().map(|each| each.curvature(point)).collect();
        let mut matrix = Symmetric::zero(size);
        parts.iter().for_each(|(variables, part)| matrix.add_at(variables, 1.0, part));
        if let Some((_, curvature)) = master.pull {
            matrix.add_at(&(0..count).collect::<Vec<_>>(), 1.0, curvature);
        }
        for (j, [low, high]) in self.ends.iter().enumerate() {
            *matrix.at(j, j) += low / point[j] + high / (1.0 - point[j]);
        }
        matrix.factor();

        let now = self.products(0.0, 0.0, None);
        let guess = self.direction(&matrix, 0.0, None);
        let [primal, dual] = self.lengths(&guess);
        let fall = self.products(primal.min(1.0), dual.min(1.0), Some(&guess)) / now;
        let pairs = 2 * (count + self.blocks.iter().map(|each| each.rows.len()).sum::<usize>());
        let step = self.direction(&matrix, fall.powi(3) * now / pairs as f64, Some(&guess));
        let [primal, dual] = self.lengths(&step).map(|length| (NEARLY * length).min(1.0));

        self.point.iter_mut().zip(&step.point).for_each(|(x, step)| *x += primal * step);
        for (ends, step) in self.ends.iter_mut().zip(&step.ends) {
            *ends = [ends[0] + dual * step[0], ends[1] + dual * step[1]];
        }
        self.point[..count].iter_mut().for_each(|x| *x = x.min(1.0_f64.next_down()));
        self.blocks.par_iter_mut().for_each(|block| block.take(primal, dual));
    }

    /// Newton's step towards products of `aim`, less the second-order error of `guess`.
    fn direction(&mut self, factored: &Symmetric, aim: f64, guess: Option<&Step>) -> Step {
        let (master, count) = (self.master, self.ends.len());
        let aims = |j: usize| match guess {
            Some(guess) => {
                [aim - guess.point[j] * guess.ends[j][0], aim + guess.point[j] * guess.ends[j][1]]
            }
            None => [aim; 2],
        };
        let pull = master.pulled(&self.point[..count]).0;
        let mut side = vec![0.0; self.point.len()];
        for (j, &x) in self.point[..count].iter().enumerate() {
            let [low, high] = aims(j);
            side[j] = low / x - high / (1.0 - x) - master.objective.places[j] - pull[j];
        }
        for p in (0..master.parties.len()).filter(|&p| master.limited(p)) {
            side[count + master.parties.len() + p] = -master.objective.parties[p];
        }
        let forces = self.blocks.par_iter_mut().map(|block| block.force(aim, guess.is_some()));
        for (variable, force) in forces.collect::<Vec<_>>().into_iter().flatten() {
            side[variable] -= force;
        }
        let point = factored.solve(side);
        self.blocks.par_iter_mut().for_each(|block| block.follow(&point));
        let ends = self.ends.iter().enumerate().map(|(j, [low, high])| {
            let (x, step, aims) = (self.point[j], point[j], aims(j));
            [(aims[0] - low * step) / x - low, (aims[1] + high * step) / (1.0 - x) - high]
        });
        Step { ends: ends.collect(), point }
    }

    /// The longest primal and dual steps that stay inside.
    fn lengths(&self, step: &Step) -> [f64; 2] {
        let mut rates = [1e-9_f64; 2];
        for (j, (ends, steps)) in self.ends.iter().zip(&step.ends).enumerate() {
            let (x, along) = (self.point[j], step.point[j]);
            rates[0] = rates[0].max(-along / x).max(along / (1.0 - x));
            rates[1] = rates[1].max(-steps[0] / ends[0]).max(-steps[1] / ends[1]);
        }
        for block in &self.blocks {
            rates = [rates[0].max(block.rates[0]), rates[1].max(block.rates[1])];
        }
        // With curvature, unequal steps would unbalance the slopes.
        let both = rates[0].max(rates[1]);
        if self.master.pull.is_some() { [both.recip(); 2] } else { rates.map(f64::recip) }
    }

    /// The sum of each slack times its multiplier, after steps of these lengths.
    fn products(&self, primal: f64, dual: f64, step: Option<&Step>) -> f64 {
        let ends = self.ends.iter().enumerate().map(|(j, ends)| {
            let (along, steps) = step.map_or((0.0, [0.0; 2]), |step| (step.point[j], step.ends[j]));
            let x = self.point[j] + primal * along;
            x * (ends[0] + dual * steps[0]) + (1.0 - x) * (ends[1] + dual * steps[1])
        });
        ends.chain(self.blocks.iter().map(|block| block.products(primal, dual))).sum()
    }
}
