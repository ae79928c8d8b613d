//! The search by cutting planes. Each party's measure is bounded below by the planes found so
//! far, and a linear programme over them gives a bound and a direction. The next plane is taken
//! between the best point and the programme's vertex, which stops the zigzag of the plain method.
//!
//! A point holds each share's place in its range, from 0 to 1, and then
//! each party's measure, as a scaled difference from its value at the middle of the box.

use super::party::{Oracle, Plane};
use super::simplex::Simplex;
use super::{Problem, Solution, Sum, dot};
use crate::error::require;
use crate::{Control, Error, Result};

/// How far towards the vertex the next plane is taken.
const STRIDE: f64 = 0.2;
/// The gap at which the shortlists are first checked, as a part of the objective's range.
const FIRST_GAP: f64 = 1e-3;
/// How far a limit may be broken, as a part of its sum's range.
const BROKEN: f64 = 1e-11;
/// The rounding of a measure, as a part of its size.
const ROUNDING: f64 = 1e-14;
/// A gap that is no smaller after this many planes for each variable is as small as it will get.
const STALL: usize = 60;
/// The search gives up after this many planes for each variable, or this many pivots.
const MOST_PLANES: usize = 150;
const MOST_PIVOTS: usize = 600;

/// Why the search ended without an answer.
pub enum Halt {
    Stalled,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

type Outcome<T> = std::result::Result<Option<T>, Halt>;

/// A sum in the point's terms, scaled to a range of about 1 and with its constant set apart.
struct Scaled {
    slopes: Vec<f64>,
    scale: f64,
    constant: f64,
    /// What rounding may add to it.
    noise: f64,
}

struct Limit {
    sum: Scaled,
    most: f64,
    row: usize,
    on_measures: bool,
}

impl Limit {
    fn excess(&self, point: &[f64]) -> f64 {
        (dot(&self.sum.slopes, point) - self.most - BROKEN - self.sum.noise).max(0.0)
    }
}

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    oracles: Vec<Oracle<'a>>,
    widths: Vec<f64>,
    /// Each party's measure is `origin + scale * x`, for its entry x of a point.
    origins: Vec<f64>,
    scales: Vec<f64>,
    objective: Scaled,
    limits: Vec<Limit>,
    master: Simplex,
    /// A box that holds the master's best point.
    low: Vec<f64>,
    high: Vec<f64>,
    bound: f64,
    planes: usize,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Result<Self> {
        let widths: Vec<f64> = problem.high.iter().zip(&problem.low).map(|(h, l)| h - l).collect();
        let middle: Vec<f64> = problem.low.iter().zip(&widths).map(|(l, w)| l + w / 2.0).collect();
        let (mut oracles, mut origins, mut scales) = (Vec::new(), Vec::new(), Vec::new());
        let mut low = vec![0.0; widths.len()];
        let mut high = vec![1.0; widths.len()];
        for party in &problem.parties {
            let oracle = Oracle::new(party, problem.weights, &middle)?;
            let plane = oracle.plane(&middle)?;
            let reach: f64 = plane.slopes.iter().zip(&widths).map(|(s, w)| s.abs() * w).sum();
            let scale = reach + oracle.spread(&widths);
            require((scale + plane.value).is_finite(), "the losses are too large to add up")?;
            // The first plane falls by no more than half the scale anywhere in the box.
            low.push(if scale > 0.0 { -0.5 } else { 0.0 });
            high.push(f64::INFINITY);
            origins.push(plane.value);
            scales.push(scale);
            oracles.push(oracle);
        }
        let scaled = |sum: &Sum| {
            let shares = sum.shares.iter().zip(&widths);
            let weights = shares.chain(sum.parties.iter().zip(&scales));
            let slopes: Vec<f64> = weights.map(|(weight, unit)| weight * unit).collect();
            let range: f64 = slopes.iter().map(|slope| slope.abs()).sum();
            let constant = dot(&sum.shares, &problem.low) + dot(&sum.parties, &origins);
            let scale = if range > 0.0 { range } else { constant.abs().max(f64::MIN_POSITIVE) };
            let slopes = slopes.iter().map(|slope| slope / scale).collect();
            Scaled { slopes, scale, constant, noise: ROUNDING * constant.abs() / scale }
        };
        let objective = scaled(&problem.objective);
        let mut master = Simplex::new(objective.slopes.clone(), &low, &high);
        let mut limits = Vec::new();
        for (given, most) in &problem.limits {
            let sum = scaled(given);
            let most = ((most - sum.constant) / sum.scale).clamp(-1e9, 1e9);
            let row = master.require(sum.slopes.clone(), most);
            let on_measures = given.parties.iter().any(|weight| *weight > 0.0);
            limits.push(Limit { sum, most, row, on_measures });
        }
        high[widths.len()..].fill(0.0);
        let (bound, planes) = (f64::NEG_INFINITY, 0);
        #[rustfmt::skip]
        let search = Self {
            problem, oracles, widths, origins, scales, objective, limits, master, low, high, bound,
            planes,
        };
        Ok(search)
    }

    pub fn run(mut self, tolerance: f64, control: &Control) -> Outcome<Solution> {
        let tolerance = tolerance + self.objective.noise;
        let mut best = self.visit(&vec![0.5; self.widths.len()])?.0;
        // The shortlists are checked against every scenario now and then, and always at the end.
        let mut target = FIRST_GAP;
        loop {
            target = target.max(tolerance);
            let Some(found) = self.close_gap(best, target, control)? else { return Ok(None) };
            best = if target > tolerance { found } else { self.tidy(found, tolerance)? };
            let (measures, missed) = self.audit(&mut best, target > tolerance)?;
            if target <= tolerance && missed == 0.0 {
                return Ok(Some(self.solution(&best, measures)?));
            }
            target = (target / 30.0).max(missed.min(FIRST_GAP) / 30.0);
        }
    }

    /// Improves on `best` until it is within `target` of the bound. None if nothing is feasible.
    fn close_gap(
        &mut self,
        mut best: Vec<f64>,
        target: f64,
        control: &Control,
    ) -> Outcome<Vec<f64>> {
        let mut stride = STRIDE;
        let (mut least_gap, mut last_gain) = (f64::INFINITY, self.planes);
        loop {
            control.check()?;
            if !self.master.solve() {
                return Ok(None);
            }
            self.bound = self.bound.max(self.master.bound(&self.low, &self.high));
            let gap = self.merit(&best) - self.bound;
            if gap < 0.99 * least_gap {
                (least_gap, last_gain) = (gap, self.planes);
            }
            let stalled = self.planes - last_gain > STALL * best.len();
            let feasible = target > 1e-7 || self.feasible(&best);
            let spent = self.planes > MOST_PLANES * best.len()
                || self.master.work > MOST_PIVOTS * best.len();
            if spent || (stalled && gap > target.max(1e-8)) {
                return Err(Halt::Stalled);
            }
            if stalled || (gap <= target && feasible) {
                return Ok(Some(best));
            }
            if gap.is_infinite() || gap <= target {
                stride = 1.0;
            }
            let towards = best.iter().zip(&self.master.vertex[..self.widths.len()]);
            let places: Vec<f64> = towards.map(|(b, v)| stride * v + (1.0 - stride) * b).collect();
            let (point, cut_off) = self.visit(&places)?;
            if self.merit(&point) <= self.merit(&best) {
                best = point;
            }
            stride = if cut_off { STRIDE } else { (3.0 * stride).min(1.0) };
        }
    }

    /// Of points that are as good, prefers the vertex, then shares at the ends of their ranges.
    fn tidy(&mut self, mut best: Vec<f64>, tolerance: f64) -> Result<Vec<f64>> {
        let count = self.widths.len();
        let good_enough = self.merit(&best).max(self.bound + tolerance);
        let vertex = self.evaluate(&self.master.vertex[..count])?.0;
        if self.feasible(&vertex) && self.merit(&vertex) <= self.merit(&best) {
            best = vertex;
        }
        for j in 0..count {
            for end in [0.0, 1.0] {
                let worth_trying = if end == 0.0 { best[j] > 0.0 } else { best[j] > 1.0 - 1e-4 };
                if worth_trying && best[j] != end {
                    let mut places = best[..count].to_vec();
                    places[j] = end;
                    let point = self.evaluate(&places)?.0;
                    if self.feasible(&point) && self.merit(&point) <= good_enough {
                        best = point;
                    }
                }
            }
        }
        Ok(best)
    }

    /// Each party's measure on all scenarios, and the most by which a shortlist missed it.
    /// Corrects the point for that.
    fn audit(&mut self, point: &mut [f64], may_narrow: bool) -> Result<(Vec<f64>, f64)> {
        let count = self.widths.len();
        let shares = self.shares(&point[..count]);
        let (mut measures, mut missed) = (Vec::new(), 0.0_f64);
        for (p, oracle) in self.oracles.iter_mut().enumerate() {
            let seen = self.origins[p] + self.scales[p] * point[count + p];
            let rounding = 1e-12 * (self.scales[p] + seen.abs());
            let (measure, misled) = oracle.audit(&shares, seen + rounding, may_narrow)?;
            if misled && self.scales[p] > 0.0 {
                point[count + p] = (measure - self.origins[p]) / self.scales[p];
                missed = missed.max((measure - seen) / self.scales[p]);
            }
            measures.push(measure);
        }
        Ok((measures, missed))
    }

    fn shares(&self, places: &[f64]) -> Vec<f64> {
        let share = |(j, place): (usize, &f64)| {
            let (low, high) = (self.problem.low[j], self.problem.high[j]);
            if *place >= 1.0 { high } else { (low + place * self.widths[j]).clamp(low, high) }
        };
        places.iter().enumerate().map(share).collect()
    }

    fn evaluate(&self, places: &[f64]) -> Result<(Vec<f64>, Vec<Plane>)> {
        let mut point: Vec<f64> = places.iter().map(|place| place.clamp(0.0, 1.0)).collect();
        let shares = self.shares(&point);
        let planes = self.oracles.iter().map(|o| o.plane(&shares)).collect::<Result<Vec<_>>>()?;
        for (p, plane) in planes.iter().enumerate() {
            let scale = self.scales[p];
            point.push(if scale > 0.0 { (plane.value - self.origins[p]) / scale } else { 0.0 });
        }
        Ok((point, planes))
    }

    /// Evaluates a point and gives its planes to the master. Says if they cut off its vertex.
    fn visit(&mut self, places: &[f64]) -> Result<(Vec<f64>, bool)> {
        let count = self.widths.len();
        let (point, planes) = self.evaluate(places)?;
        let mut cut_off = false;
        for (p, plane) in planes.iter().enumerate().filter(|(p, _)| self.scales[*p] > 0.0) {
            let slopes = plane.slopes.iter().zip(&self.widths);
            let mut row: Vec<f64> = slopes.map(|(s, width)| s * width / self.scales[p]).collect();
            let at_zero = point[count + p] - dot(&row, &point);
            let highest = at_zero + row.iter().map(|slope| slope.max(0.0)).sum::<f64>();
            self.high[count + p] = self.high[count + p].max(highest);
            row.resize(point.len(), 0.0);
            row[count + p] = -1.0;
            cut_off |= self.master.cut(row, -at_zero);
        }
        self.planes += 1;
        Ok((point, cut_off))
    }

    fn feasible(&self, point: &[f64]) -> bool {
        self.limits.iter().all(|limit| limit.excess(point) == 0.0)
    }

    /// The objective, plus enough for each broken limit that breaking it never pays.
    fn merit(&self, point: &[f64]) -> f64 {
        let penalty = |limit: &Limit| match limit.excess(point) {
            0.0 => 0.0,
            by if limit.on_measures => by * (2.0 * self.master.price(limit.row) + 0.1),
            _ => f64::INFINITY,
        };
        dot(&self.objective.slopes, point) + self.limits.iter().map(penalty).sum::<f64>()
    }

    fn solution(&self, point: &[f64], measures: Vec<f64>) -> Result<Solution> {
        let met = self.limits.iter().all(|limit| limit.excess(point) <= 1e-8);
        require(met, "the limits leave too little room to search: relax one slightly")?;
        let shares = self.shares(&point[..self.widths.len()]);
        let Scaled { scale, constant, .. } = self.objective;
        let sum = &self.problem.objective;
        let objective = dot(&sum.parties, &measures) + dot(&sum.shares, &shares);
        let price = |limit: &Limit| self.master.price(limit.row) * scale / limit.sum.scale;
        Ok(Solution {
            shares,
            measures,
            objective,
            gap: (objective - constant - scale * self.bound).max(0.0),
            prices: self.limits.iter().map(price).collect(),
            planes: self.planes,
        })
    }
}
