//! The rows of one party, or of the limits, and their part in a step of the interior-point method.

use super::dot;
use super::matrix::Symmetric;
use crate::simd::{add_scaled, vectorized};
use crate::tail::Tail;

/// A constant, plus weights on the places and on the parties' measures.
#[derive(Clone)]
pub struct Linear {
    pub constant: f64,
    pub places: Vec<f64>,
    pub parties: Vec<f64>,
}

impl Linear {
    pub fn at(&self, places: &[f64], measures: &[f64]) -> f64 {
        self.constant + dot(&self.places, places) + dot(&self.parties, measures)
    }

    /// The same with some places at given values.
    pub fn holding(&self, held: &[Option<f64>]) -> Self {
        let mut this = self.clone();
        for (slope, held) in this.places.iter_mut().zip(held) {
            this.constant += held.map_or(0.0, |place| place * std::mem::take(slope));
        }
        this
    }

    pub fn add(&mut self, times: f64, other: &Self) {
        self.constant += times * other.constant;
        add_scaled(&mut self.places, times, &other.places);
        add_scaled(&mut self.parties, times, &other.parties);
    }
}

/// Linear functions of some variables, each with the most weight that it can have.
#[derive(Clone, Default)]
pub struct Rows {
    pub variables: Vec<usize>,
    /// One for each variable.
    pub columns: Vec<Vec<f64>>,
    pub constants: Vec<f64>,
    pub caps: Vec<f64>,
    /// The weight that the rows share, which is less than the sum of their caps.
    pub open: f64,
    /// What is added to the measure whatever the weights: a constant, and each variable's slope.
    pub fixed: (f64, Vec<f64>),
}

impl Rows {
    pub fn of_limits(limits: &[Linear], parties: usize, count: usize, penalty: f64) -> Self {
        let mut rows = Self {
            constants: limits.iter().map(|limit| limit.constant).collect(),
            caps: vec![penalty; limits.len()],
            ..Self::default()
        };
        for j in (0..count).chain(count + parties..count + 2 * parties) {
            let weight = |limit: &Linear| match j < count {
                true => limit.places[j],
                false => limit.parties[j - count - parties],
            };
            if limits.iter().any(|limit| weight(limit) != 0.0) {
                rows.variables.push(j);
                rows.columns.push(limits.iter().map(weight).collect());
                rows.fixed.1.push(0.0);
            }
        }
        rows
    }

    /// The same with some places at given values.
    pub fn holding(mut self, held: &[Option<f64>]) -> Self {
        for slot in (0..self.variables.len()).rev() {
            if let Some(place) = held[self.variables[slot]] {
                self.variables.remove(slot);
                add_scaled(&mut self.constants, place, &self.columns.remove(slot));
                self.fixed.0 += place * self.fixed.1.remove(slot);
            }
        }
        if self.variables.is_empty() {
            let (constants, caps) = (vec![self.measure(&[]).1], vec![2.0]);
            return Self { constants, caps, open: 1.0, ..Self::default() };
        }
        self
    }

    pub fn len(&self) -> usize {
        self.caps.len()
    }

    /// Adds what the variables contribute to each row.
    fn add_to(&self, mut values: Vec<f64>, point: &[f64]) -> Vec<f64> {
        vectorized(
            #[inline(always)]
            || {
                for (&j, column) in self.variables.iter().zip(&self.columns) {
                    add_scaled(&mut values, point[j], column);
                }
            },
        );
        values
    }

    fn fixed_at(&self, point: &[f64]) -> f64 {
        let slopes = self.variables.iter().zip(&self.fixed.1);
        self.fixed.0 + slopes.map(|(&j, slope)| slope * point[j]).sum::<f64>()
    }

    /// The weighted sum of each column.
    fn weighed(&self, weights: &[f64]) -> Vec<f64> {
        let mut sums = Vec::with_capacity(self.columns.len() + 2);
        vectorized(
            #[inline(always)]
            || self.columns.iter().for_each(|column| sums.push(dot(column, weights))),
        );
        sums
    }

    /// The best t, and the measure.
    pub fn measure(&self, point: &[f64]) -> (f64, f64) {
        let values = self.add_to(self.constants.clone(), point);
        let cut = Tail::beyond(0.0, self.open).cut(&values, Some(&self.caps));
        (cut.threshold, self.fixed_at(point) + self.open * cut.threshold + cut.excess)
    }
}

/// A row's variables, or a step in them.
#[derive(Clone, Copy, Default)]
struct Hinge {
    /// How far the row is below t and above it.
    parts: [f64; 2],
    /// The row's weight, and what is left of its cap.
    weights: [f64; 2],
}

pub struct Hinges<'a> {
    pub rows: &'a Rows,
    /// The rows' variables, then a party's t, then its measure if a limit needs that.
    variables: Vec<usize>,
    /// The multiplier of the measure, which scales the caps, and the step in it.
    weight: [f64; 2],
    now: Vec<Hinge>,
    steps: Vec<Hinge>,
    /// Each row less t, and the products that a step aims at.
    values: Vec<f64>,
    aims: Vec<[f64; 2]>,
    /// The step in `weight` is (`slopes` . step + `miss`) / `give`, where a limit needs it.
    slopes: Vec<f64>,
    give: f64,
    miss: f64,
    excess: f64,
    /// The fastest relative fall of a part, and of a weight, along the step.
    pub rates: [f64; 2],
}

impl<'a> Hinges<'a> {
    fn new(rows: &'a Rows, own: &[usize], weight: f64, point: &[f64]) -> Self {
        let mut this = Self {
            rows,
            variables: [&rows.variables, own].concat(),
            weight: [weight, 0.0],
            now: Vec::new(),
            steps: vec![Hinge::default(); rows.len()],
            values: Vec::new(),
            aims: vec![[0.0; 2]; rows.len()],
            slopes: Vec::new(),
            give: 0.0,
            miss: 0.0,
            excess: 0.0,
            rates: [0.0; 2],
        };
        this.values = this.less_t(rows.constants.clone(), point);
        this
    }

    /// A party's rows, with each part times its weight equal to `product`.
    pub fn centred(
        rows: &'a Rows,
        t: usize,
        measure: Option<usize>,
        weight: f64,
        point: &[f64],
        product: f64,
    ) -> Self {
        let own: Vec<usize> = std::iter::once(t).chain(measure).collect();
        let mut this = Self::new(rows, &own, weight, point);
        let hinge = |(&value, cap): (&f64, &f64)| {
            let soft = product / (weight * cap);
            let less = soft + soft * soft / (soft.hypot(value / 2.0) + value.abs() / 2.0);
            let parts = [less + (-value).max(0.0), less + value.max(0.0)];
            Hinge { parts, weights: parts.map(|part| product / part) }
        };
        this.now = this.values.iter().zip(&rows.caps).map(hinge).collect();
        this
    }

    /// The limits, as if each had some room.
    pub fn slack(rows: &'a Rows, point: &[f64], product: f64) -> Self {
        let mut this = Self::new(rows, &[], 1.0, point);
        let hinge = |(&value, &cap): (&f64, &f64)| {
            let parts = [value.abs().max(0.05), product / cap];
            Hinge { parts, weights: [product / parts[0], cap] }
        };
        this.now = this.values.iter().zip(&rows.caps).map(hinge).collect();
        this
    }

    fn t(&self) -> Option<usize> {
        self.variables.get(self.rows.variables.len()).copied()
    }

    fn measure(&self) -> Option<usize> {
        self.variables.get(self.rows.variables.len() + 1).copied()
    }

    fn less_t(&self, mut values: Vec<f64>, point: &[f64]) -> Vec<f64> {
        if let Some(t) = self.t() {
            values.iter_mut().for_each(|value| *value -= point[t]);
        }
        self.rows.add_to(values, point)
    }

    /// The slope in each of `variables` of the weighted rows, plus `times` that of the rest.
    fn slopes_of(&self, weights: &[f64], times: f64) -> Vec<f64> {
        let mut slopes = self.rows.weighed(weights);
        add_scaled(&mut slopes, times, &self.rows.fixed.1);
        slopes.extend(self.t().map(|_| times * self.rows.open - weights.iter().sum::<f64>()));
        slopes.extend(self.measure().map(|_| -times));
        slopes
    }

    /// These rows' part of the matrix of a step.
    pub fn curvature(&mut self, point: &[f64]) -> (Vec<usize>, Symmetric) {
        self.values = self.less_t(self.rows.constants.clone(), point);
        let stiffness = |h: &Hinge| h.weights[0] * h.weights[1] / h.cross();
        let weights: Vec<f64> = self.now.iter().map(stiffness).collect();
        let of_t = vec![-1.0; self.rows.len()];
        let columns = self.rows.columns.iter().chain(self.t().map(|_| &of_t));
        let mut part = Symmetric::zero(self.variables.len());
        part.add_products(&columns.map(Vec::as_slice).collect::<Vec<_>>(), &weights);
        if let (Some(t), Some(measure)) = (self.t(), self.measure()) {
            let rows = || self.now.iter().zip(&self.rows.caps);
            let above: Vec<f64> = rows().map(|(h, cap)| cap * h.lean()).collect();
            self.give = rows().map(|(h, c)| c * c * h.parts[0] * h.parts[1] / h.cross()).sum();
            self.slopes = self.slopes_of(&above, 1.0);
            self.excess = self.rows.fixed_at(point) + self.rows.open * point[t] - point[measure];
            part.add_square(self.give.recip(), &self.slopes);
        }
        (self.variables.clone(), part)
    }

    /// The slope that these rows would put on each variable, if no variable moved.
    pub fn force(&mut self, aim: f64, correct: bool) -> Vec<(usize, f64)> {
        let mut weights = Vec::with_capacity(self.rows.len());
        self.miss = self.excess;
        for (i, (now, last)) in self.now.iter().zip(&self.steps).enumerate() {
            let error = |k: usize| if correct { last.parts[k] * last.weights[k] } else { 0.0 };
            self.aims[i] = [aim - error(0), aim - error(1)];
            let cap = self.rows.caps[i];
            let step = now.step(self.values[i], self.weight[0] * cap, self.aims[i]);
            weights.push(now.weights[0] + step.weights[0]);
            self.miss += cap * (now.parts[1] + step.parts[1]);
        }
        let mut forces = self.slopes_of(&weights, self.weight[0]);
        if self.measure().is_some() {
            add_scaled(&mut forces, self.miss / self.give, &self.slopes);
        }
        self.variables.iter().copied().zip(forces).collect()
    }

    /// Works out each row's step from that of the variables.
    pub fn follow(&mut self, step: &[f64]) {
        if self.measure().is_some() {
            let moved: f64 =
                self.variables.iter().zip(&self.slopes).map(|(&j, s)| s * step[j]).sum();
            self.weight[1] = (moved + self.miss) / self.give;
        }
        let (values, weight) =
            (self.less_t(self.values.clone(), step), self.weight[0] + self.weight[1]);
        self.rates = [0.0; 2];
        for (i, (now, step)) in self.now.iter().zip(&mut self.steps).enumerate() {
            *step = now.step(values[i], weight * self.rows.caps[i], self.aims[i]);
            for k in 0..2 {
                if -step.parts[k] > self.rates[0] * now.parts[k] {
                    self.rates[0] = -step.parts[k] / now.parts[k];
                }
                if -step.weights[k] > self.rates[1] * now.weights[k] {
                    self.rates[1] = -step.weights[k] / now.weights[k];
                }
            }
        }
    }

    pub fn take(&mut self, primal: f64, dual: f64) {
        self.weight[0] += dual * self.weight[1];
        self.now.iter_mut().zip(&self.steps).for_each(|(h, step)| *h = h.moved(step, primal, dual));
    }

    pub fn products(&self, primal: f64, dual: f64) -> f64 {
        let moved = self.now.iter().zip(&self.steps).map(|(h, step)| h.moved(step, primal, dual));
        moved.map(|h| h.parts[0] * h.weights[0] + h.parts[1] * h.weights[1]).sum()
    }

    pub fn multipliers(&self) -> Vec<f64> {
        self.now.iter().map(|hinge| hinge.weights[0]).collect()
    }

    /// The constant and slopes of a plane below a party's measure, and the rows' weights in it.
    pub fn plane(&self, count: usize) -> (f64, Vec<f64>, Vec<f64>) {
        let Rows { caps, open, .. } = self.rows;
        let share = |(h, cap): (&Hinge, &f64)| cap * h.weights[0] / (h.weights[0] + h.weights[1]);
        let mut weights: Vec<f64> = self.now.iter().zip(caps).map(share).collect();
        // They must sum to `open` exactly, and stay within their caps.
        let (sum, most) = (weights.iter().sum::<f64>(), caps.iter().sum::<f64>());
        for (weight, cap) in weights.iter_mut().zip(caps) {
            let room = if sum > *open { *weight / sum } else { (cap - *weight) / (most - sum) };
            *weight += (open - sum) * room;
        }
        let mut slopes = vec![0.0; count];
        for (&j, slope) in self.rows.variables.iter().zip(self.slopes_of(&weights, 1.0)) {
            slopes[j] = slope;
        }
        (self.rows.fixed.0 + dot(&weights, &self.rows.constants), slopes, weights)
    }
}

impl Hinge {
    #[inline(always)]
    fn cross(&self) -> f64 {
        self.weights[0] * self.parts[1] + self.weights[1] * self.parts[0]
    }

    /// How much of a rise in the row goes to the part above t.
    #[inline(always)]
    fn lean(&self) -> f64 {
        self.weights[0] * self.parts[1] / self.cross()
    }

    /// Newton's step to parts that differ by `value`, weights that sum to `cap`, and these products.
    #[inline(always)]
    fn step(&self, value: f64, cap: f64, aims: [f64; 2]) -> Self {
        let Self { parts: [below, above], weights: [weight, left] } = *self;
        let (rise, spare, over) =
            (value + below - above, cap - weight - left, self.cross().recip());
        let (first, second) = (aims[0] - below * weight, aims[1] - above * left);
        let (own, other) = (first - below * spare, second - above * spare);
        let parts = [
            (above * first + below * other - below * left * rise) * over,
            (above * own + below * second + above * weight * rise) * over,
        ];
        let weights = [
            (left * first - weight * other + weight * left * rise) * over,
            (weight * second - left * own - weight * left * rise) * over,
        ];
        Self { parts, weights }
    }

    #[inline(always)]
    fn moved(&self, step: &Self, primal: f64, dual: f64) -> Self {
        Self {
            parts: [0, 1].map(|k| self.parts[k] + primal * step.parts[k]),
            weights: [0, 1].map(|k| self.weights[k] + dual * step.weights[k]),
        }
    }
}
