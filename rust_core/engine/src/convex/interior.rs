//! The search for many shares: solve what is known of the measures, learn more there, and repeat.

use super::barrier::{Answer, Master};
use super::hinges::{Linear, Rows};
use super::matrix::Symmetric;
use super::outline::Outline;
use super::{Problem, Solution, Sum, dot};
use crate::error::require;
use crate::simd::add_scaled;
use crate::{Control, Result};
use rayon::prelude::*;

/// The gap at which a thinned sample has given all that it can, as a part of the objective's range.
const ROUGH: f64 = 1e-4;
/// How far a limit may be broken, as a part of its sum's range.
const BROKEN: f64 = 1e-10;
/// The charges for breaking a limit, tried in turn. None that can be met has a higher price.
const PENALTIES: [f64; 2] = [1e2, 1e6];
/// The search ends if this many rounds do not halve the gap.
const PATIENCE: usize = 12;
/// It ends after this many in any case, and the gap says how near it came.
const MOST_ROUNDS: usize = 80;

#[derive(Clone)]
struct Point {
    places: Vec<f64>,
    measures: Vec<f64>,
}

struct Search<'a> {
    /// Of the parties that count.
    outlines: Vec<Outline<'a>>,
    objective: Linear,
    limits: Vec<Linear>,
    /// What the objective, and then each limit, was divided by.
    scales: Vec<f64>,
    penalty: f64,
    bound: f64,
    prices: Vec<f64>,
    rounds: usize,
    tidying: bool,
    control: &'a Control,
}

pub fn solve(problem: &Problem, tolerance: f64, control: &Control) -> Result<Option<Solution>> {
    let start = start(problem);
    let mut search = Search::new(problem, &start, control)?;
    let idle = search.idle();
    let mut best = search.learn(start)?;
    if search.outlines.iter().any(Outline::is_thinned) {
        best = search.close_gap(best, ROUGH, &idle)?;
        search.outlines.par_iter_mut().try_for_each(|outline| outline.use_all(&best.places))?;
        (best, search.bound) = (search.learn(best.places)?, f64::NEG_INFINITY);
    }
    for penalty in PENALTIES {
        search.penalty = penalty;
        best = search.close_gap(best, tolerance, &idle)?;
        if search.broken(&best) <= BROKEN {
            break;
        }
    }
    if search.broken(&best) > 10.0 * BROKEN {
        let proven = search.bound > search.objective.at(&best.places, &best.measures);
        require(proven, "the limits leave too little room to search: relax one slightly")?;
        return Ok(None);
    }
    let (bound, prices) = (search.bound, search.prices.clone());
    best = search.tidy(best, tolerance, &idle)?;

    let share = |j: usize| match best.places[j] {
        1.0 => problem.high[j],
        place => problem.low[j] + place * (problem.high[j] - problem.low[j]),
    };
    let shares: Vec<f64> = (0..problem.low.len()).map(share).collect();
    let measures = problem.parties.par_iter().map(|party| party.value(&shares, problem.weights));
    let measures: Vec<f64> = measures.collect::<Result<_>>()?;
    let (sum, scales) = (&problem.objective, &search.scales);
    Ok(Some(Solution {
        objective: dot(&sum.parties, &measures) + dot(&sum.shares, &shares),
        gap: scales[0] * (search.objective.at(&best.places, &best.measures) - bound).max(0.0),
        prices: prices.iter().zip(&scales[1..]).map(|(p, scale)| p * scales[0] / scale).collect(),
        planes: search.rounds,
        shares,
        measures,
    }))
}

/// The middle of the box, with shares lowered where their sum has a ceiling.
fn start(problem: &Problem) -> Vec<f64> {
    let mut places = vec![0.5_f64; problem.low.len()];
    for (sum, most) in &problem.limits {
        if sum.parties.iter().all(|&w| w == 0.0) && sum.shares.iter().all(|&w| w >= 0.0) {
            let (least, all) = (dot(&sum.shares, &problem.low), dot(&sum.shares, &problem.high));
            let part = (0.9 * (most - least) / (all - least)).max(0.0);
            let held = places.iter_mut().zip(&sum.shares).filter(|(_, weight)| **weight > 0.0);
            held.for_each(|(place, _)| *place = place.min(part));
        }
    }
    places
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem<'a>, start: &[f64], control: &'a Control) -> Result<Self> {
        let limits = problem.limits.iter().map(|(sum, most)| (sum, Some(*most)));
        let sums: Vec<_> = [(&problem.objective, None)].into_iter().chain(limits).collect();
        let counts = |&p: &usize| sums.iter().any(|(sum, _)| sum.parties[p] > 0.0);
        let counted: Vec<usize> = (0..problem.parties.len()).filter(counts).collect();
        let outline = |&p: &usize| Outline::new(problem, &problem.parties[p], start);
        let outlines: Vec<_> = counted.par_iter().map(outline).collect::<Result<_>>()?;
        let scaled = |&(sum, most): &(&Sum, Option<f64>)| {
            let width = |j: usize| problem.high[j] - problem.low[j];
            let weights = || counted.iter().map(|&p| sum.parties[p]).zip(&outlines);
            let mut places: Vec<f64> = (0..start.len()).map(|j| sum.shares[j] * width(j)).collect();
            let mut parties: Vec<f64> = weights().map(|(w, outline)| w * outline.scale).collect();
            let origin: f64 = weights().map(|(weight, outline)| weight * outline.origin).sum();
            let origin = origin + dot(&sum.shares, &problem.low);
            let range: f64 = places.iter().chain(&parties).map(|slope| slope.abs()).sum();
            let scale = if range > 0.0 { range } else { origin.abs().max(f64::MIN_POSITIVE) };
            places.iter_mut().chain(&mut parties).for_each(|slope| *slope /= scale);
            let constant = most.map_or(0.0, |most| ((origin - most) / scale).clamp(-1e6, 1e6));
            (Linear { constant, places, parties }, scale)
        };
        let (mut limits, scales): (Vec<_>, Vec<_>) = sums.iter().map(scaled).unzip();
        let (objective, prices) = (limits.remove(0), vec![0.0; limits.len()]);
        let (penalty, bound) = (PENALTIES[0], f64::NEG_INFINITY);
        Ok(Self {
            outlines,
            objective,
            limits,
            scales,
            penalty,
            bound,
            prices,
            rounds: 0,
            tidying: false,
            control,
        })
    }

    /// Holds at 0 each place that can do no good.
    fn idle(&self) -> Vec<Option<f64>> {
        let idle = |j: usize| {
            self.limits.iter().chain([&self.objective]).all(|sum| sum.places[j] >= 0.0)
                && !self.outlines.iter().any(|outline| outline.variables.contains(&j))
        };
        (0..self.objective.places.len()).map(|j| idle(j).then_some(0.0)).collect()
    }

    fn learn(&mut self, places: Vec<f64>) -> Result<Point> {
        let measures = self.outlines.par_iter_mut().map(|outline| outline.learn(&places));
        Ok(Point { measures: measures.collect::<Result<_>>()?, places })
    }

    fn excesses(&self, point: &Point) -> impl Iterator<Item = f64> {
        self.limits.iter().map(|limit| limit.at(&point.places, &point.measures).max(0.0))
    }

    fn broken(&self, point: &Point) -> f64 {
        self.excesses(point).fold(0.0, f64::max)
    }

    fn merit(&self, point: &Point) -> f64 {
        let charge = self.penalty * self.excesses(point).sum::<f64>();
        self.objective.at(&point.places, &point.measures) + charge
    }

    /// The merit at the limits' own prices, by which a step along a curved limit is fairly judged.
    fn worth(&self, point: &Point) -> f64 {
        let charges = self.excesses(point).zip(&self.prices).map(|(by, p)| by * (2.0 * p + 0.1));
        self.objective.at(&point.places, &point.measures) + charges.sum::<f64>()
    }

    /// Improves on `best` until it is within `target` of the bound, or gains no more.
    fn close_gap(&mut self, start: Point, target: f64, held: &[Option<f64>]) -> Result<Point> {
        let places = start.places.iter().zip(held).map(|(&x, held)| held.unwrap_or(x)).collect();
        let mut best = if places == start.places { start } else { self.learn(places)? };
        let (mut centre, mut stiffness) = (best.clone(), 1.0_f64);
        let last_round = self.rounds + if self.tidying { 4 } else { MOST_ROUNDS };
        let (mut mark, mut since) = (f64::INFINITY, 0);
        let mut aim = if self.tidying { target } else { ROUGH.max(target) };
        let (only_tails, mut last_listed) = (self.curvature(&centre, 1.0).is_none(), 0);
        while self.merit(&best) - self.bound > target
            && since < PATIENCE
            && self.rounds < last_round
        {
            let answer = self.solve_known(&centre, stiffness, aim / 4.0, held)?;
            if answer.bound > self.bound {
                (self.bound, self.prices) = (answer.bound, answer.prices);
            }
            self.outlines.iter_mut().zip(&answer.weights).for_each(|(o, w)| o.forget(w));
            let hoped = Point { places: answer.places, measures: answer.measures };
            let point = self.learn(hoped.places.clone())?;
            let gain = self.worth(&centre) - self.worth(&point);
            let part = gain / (self.worth(&centre) - self.worth(&hoped)).max(f64::MIN_POSITIVE);
            stiffness *= if part > 0.7 {
                0.5
            } else if part < -1.0 {
                1.5
            } else {
                1.0
            };
            stiffness = stiffness.clamp(1e-3, 10.0);
            let missed = self.worth(&point) - self.worth(&hoped);
            if self.merit(&point) < self.merit(&best) {
                best = point.clone();
            }
            if gain > 0.0 {
                centre = point;
            }
            let gap = self.merit(&best) - self.bound;
            // A tail's list can only grow so far, so what it misses is always worth another round.
            let listed: usize = answer.weights.iter().map(Vec::len).sum();
            let growing = only_tails && listed > std::mem::replace(&mut last_listed, listed);
            (mark, since) = if gap < mark / 2.0 || (growing && missed > gap / 2.0) {
                (gap, 0)
            } else {
                (mark, since + 1)
            };
            // What is left is then the rounding of the bound, which more rounds would not mend.
            if missed <= target && aim <= target && only_tails {
                break;
            }
            aim = aim.min(missed.min(gap) / 30.0).max(target);
            self.rounds += 1;
        }
        Ok(best)
    }

    /// The curvature that the planes lack. A TVaR's rows lack none.
    fn curvature(&self, centre: &Point, stiffness: f64) -> Option<Symmetric> {
        let mut weights = self.objective.parties.clone();
        for (limit, &price) in self.limits.iter().zip(&self.prices) {
            add_scaled(&mut weights, price, &limit.parties);
        }
        let mut sum = None;
        for (p, outline) in self.outlines.iter().enumerate() {
            if let Some(part) = outline.curvature(&centre.places, centre.measures[p]) {
                let sum = sum.get_or_insert_with(|| Symmetric::zero(centre.places.len()));
                sum.add_at(&outline.variables, stiffness * weights[p], &part);
            }
        }
        sum
    }

    /// The best places by what is known. A held place is put into the constants.
    fn solve_known(
        &self,
        centre: &Point,
        stiffness: f64,
        gap: f64,
        held: &[Option<f64>],
    ) -> Result<Answer> {
        let rows = self.outlines.par_iter().map(|outline| Ok(outline.rows()?.holding(held)));
        let parties: Vec<Rows> = rows.collect::<Result<_>>()?;
        let limits: Vec<Linear> = self.limits.iter().map(|limit| limit.holding(held)).collect();
        let curvature = self.curvature(centre, stiffness).map(|matrix| matrix.without(held));
        let master = Master {
            parties: &parties,
            objective: &self.objective.holding(held),
            limits: &limits,
            penalty: self.penalty,
            pull: curvature.as_ref().map(|curvature| (&centre.places[..], curvature)),
        };
        let mut answer = master.solve(&centre.places, gap, self.control)?;
        answer.places.iter_mut().zip(held).for_each(|(x, held)| *x = held.unwrap_or(*x));
        Ok(answer)
    }

    /// Puts the places that are nearly at an end right on it, if the others can make up for that.
    fn tidy(&mut self, best: Point, tolerance: f64, idle: &[Option<f64>]) -> Result<Point> {
        let (gap, mut last) = ((self.merit(&best) - self.bound).max(tolerance), idle.to_vec());
        self.tidying = true;
        for near in [1e-3, 1e-5, 1e-7] {
            let end = |x: &f64| ((x - x.round()).abs() < near).then_some(x.round());
            let held: Vec<_> = best.places.iter().map(end).collect();
            if held != last {
                // The search stops at once if holding them costs nothing.
                self.bound = self.merit(&best);
                let point = self.close_gap(best.clone(), gap, &held)?;
                if self.merit(&point) <= self.merit(&best) + gap && self.broken(&point) <= BROKEN {
                    return Ok(point);
                }
            }
            last = held;
        }
        let dust = |&x: &f64| if (x - x.round()).abs() < 1e-9 { x.round() } else { x };
        let swept = self.learn(best.places.iter().map(dust).collect())?;
        Ok(if self.broken(&swept) <= BROKEN { swept } else { best })
    }
}
