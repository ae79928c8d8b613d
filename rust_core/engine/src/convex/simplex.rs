//! A small dense linear programme that gains rows between solves, by the dual simplex method.
//!
//! It is written here because the caller needs warm starts and multipliers together, and a bound
//! that holds however much rounding the pivots have gathered.

use super::dot;

/// Rows are scaled to a largest coefficient of 1, so these need no unit.
const VIOLATED: f64 = 1e-12;
const LEAST_PIVOT: f64 = 1e-9;
const DUAL_SLACK: f64 = 1e-13;
const REFRESH_AFTER: usize = 64;

/// The constraint `slopes . x <= most`.
struct Row {
    slopes: Vec<f64>,
    most: f64,
    /// What the row was divided by.
    norm: f64,
    /// The last solve that it was binding in. Rows that must stay have `usize::MAX`.
    used: usize,
}

/// Minimises `cost . x`. Each variable has a lower bound, and an upper one if its cost is negative.
pub struct Simplex {
    cost: Vec<f64>,
    rows: Vec<Row>,
    /// The rows that meet at the vertex, one for each variable.
    binding: Vec<usize>,
    /// The inverse of the binding rows' matrix, with a column of it for each of them.
    edges: Vec<Vec<f64>>,
    multipliers: Vec<f64>,
    pub vertex: Vec<f64>,
    solves: usize,
    /// Since the last inversion, and in all.
    pivots: usize,
    pub work: usize,
}

impl Simplex {
    pub fn new(cost: Vec<f64>, low: &[f64], high: &[f64]) -> Self {
        let size = cost.len();
        let mut this = Self {
            cost,
            rows: Vec::new(),
            binding: Vec::new(),
            edges: Vec::new(),
            multipliers: Vec::new(),
            vertex: Vec::new(),
            solves: 0,
            pivots: 0,
            work: 0,
        };
        for j in 0..size {
            let lower = this.require(unit(size, j, -1.0), -low[j]);
            let upper = high[j].is_finite().then(|| this.require(unit(size, j, 1.0), high[j]));
            this.binding.push(upper.filter(|_| this.cost[j] < 0.0).unwrap_or(lower));
        }
        this.refresh();
        this
    }

    /// Adds a row for good, and gives its index. All of these come before the first cut.
    pub fn require(&mut self, slopes: Vec<f64>, most: f64) -> usize {
        self.push(slopes, most, usize::MAX);
        self.rows.len() - 1
    }

    /// Adds a row that may be dropped once it has long been slack. Says if the vertex breaks it.
    pub fn cut(&mut self, slopes: Vec<f64>, most: f64) -> bool {
        self.push(slopes, most, self.solves);
        self.excess(self.rows.len() - 1) > VIOLATED
    }

    fn push(&mut self, mut slopes: Vec<f64>, most: f64, used: usize) {
        let largest = slopes.iter().fold(0.0, |largest, slope| slope.abs().max(largest));
        let norm = if largest > 0.0 { largest } else { 1.0 };
        slopes.iter_mut().for_each(|slope| *slope /= norm);
        self.rows.push(Row { slopes, most: most / norm, norm, used });
    }

    fn excess(&self, row: usize) -> f64 {
        dot(&self.rows[row].slopes, &self.vertex) - self.rows[row].most
    }

    /// Moves to the best vertex. False if no point meets every row.
    pub fn solve(&mut self) -> bool {
        self.solves += 1;
        self.forget();
        // Should it cycle, it stops at a vertex whose bound is still valid.
        for _ in 0..50 * self.cost.len() + 200 {
            let excesses = (0..self.rows.len()).map(|row| (row, self.excess(row)));
            let broken = excesses.filter(|(row, by)| *by > VIOLATED && !self.binding.contains(row));
            let Some((row, excess)) = broken.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            self.work += 1;
            if self.pivot(row, excess) {
                if self.pivots >= REFRESH_AFTER {
                    self.refresh();
                }
            } else if self.pivots > 0 {
                self.refresh();
            } else if excess > LEAST_PIVOT {
                return false;
            } else {
                break;
            }
        }
        for &row in &self.binding {
            self.rows[row].used = self.rows[row].used.max(self.solves);
        }
        true
    }

    /// Makes `row` binding in place of another. Of near ties, the largest pivot is the safest.
    fn pivot(&mut self, row: usize, excess: f64) -> bool {
        let rates: Vec<f64> = self.edges.iter().map(|e| dot(e, &self.rows[row].slopes)).collect();
        let usable = || (0..rates.len()).filter(|&i| rates[i] > LEAST_PIVOT);
        let ratios = usable().map(|i| (self.multipliers[i] + DUAL_SLACK) / rates[i]);
        let reach = ratios.fold(f64::INFINITY, f64::min);
        let tied = usable().filter(|&i| self.multipliers[i] / rates[i] <= reach);
        let Some(out) = tied.max_by(|&a, &b| rates[a].total_cmp(&rates[b])) else { return false };

        let step = self.multipliers[out] / rates[out];
        for (multiplier, rate) in self.multipliers.iter_mut().zip(&rates) {
            *multiplier = (*multiplier - step * rate).max(0.0);
        }
        self.multipliers[out] = step;
        exchange(&mut self.edges, out, &rates);
        self.vertex.iter_mut().zip(&self.edges[out]).for_each(|(x, edge)| *x -= excess * edge);
        self.binding[out] = row;
        self.pivots += 1;
        true
    }

    /// Inverts the binding rows afresh, to shed the rounding of past pivots.
    fn refresh(&mut self) {
        let size = self.cost.len();
        let mut edges: Vec<_> = (0..size).map(|j| unit(size, j, 1.0)).collect();
        let mut placed = vec![None; size];
        // Bounds have the lowest indices, and are the best pivots.
        let mut rows = self.binding.clone();
        rows.sort_unstable();
        self.pivots = 0;
        for row in rows {
            let rates: Vec<f64> = edges.iter().map(|e| dot(e, &self.rows[row].slopes)).collect();
            let free = (0..size).filter(|&i| placed[i].is_none() && rates[i] != 0.0);
            let Some(slot) = free.max_by(|&a, &b| rates[a].abs().total_cmp(&rates[b].abs())) else {
                return;
            };
            exchange(&mut edges, slot, &rates);
            placed[slot] = Some(row);
        }
        self.binding = placed.into_iter().flatten().collect();
        self.multipliers = edges.iter().map(|edge| (-dot(edge, &self.cost)).max(0.0)).collect();
        self.vertex = vec![0.0; size];
        // The second pass corrects the rounding of the first.
        for _ in 0..2 {
            let excesses: Vec<f64> = self.binding.iter().map(|&row| self.excess(row)).collect();
            for (edge, excess) in edges.iter().zip(excesses) {
                self.vertex.iter_mut().zip(edge).for_each(|(x, edge)| *x -= excess * edge);
            }
        }
        self.edges = edges;
    }

    /// Drops the cuts that have been slack for long, as each pivot has to look at every row.
    fn forget(&mut self) {
        let patience = 4 * self.cost.len() + 40;
        if !self.solves.is_multiple_of(patience / 4) {
            return;
        }
        let stays = |row: &Row| row.used.saturating_add(patience) >= self.solves;
        for row in &mut self.binding {
            *row = self.rows[..*row].iter().filter(|row| stays(row)).count();
        }
        self.rows.retain(stays);
    }

    /// How fast the least cost falls as a row's `most` rises.
    pub fn price(&self, row: usize) -> f64 {
        let slot = self.binding.iter().position(|&each| each == row);
        slot.map_or(0.0, |slot| self.multipliers[slot] / self.rows[row].norm)
    }

    /// A cost that no point of the box beats if it meets the rows, by weak duality.
    pub fn bound(&self, low: &[f64], high: &[f64]) -> f64 {
        let mut reduced = self.cost.clone();
        let mut bound = 0.0;
        for (&row, multiplier) in self.binding.iter().zip(&self.multipliers) {
            let Row { slopes, most, .. } = &self.rows[row];
            reduced.iter_mut().zip(slopes).for_each(|(cost, slope)| *cost += multiplier * slope);
            bound -= multiplier * most;
        }
        let least = |j: usize| (reduced[j] * low[j]).min(reduced[j] * high[j]);
        bound + (0..reduced.len()).map(least).sum::<f64>()
    }
}

fn unit(size: usize, index: usize, value: f64) -> Vec<f64> {
    (0..size).map(|j| if j == index { value } else { 0.0 }).collect()
}

/// Updates an inverse for a new row in `slot`, whose products with its columns are `rates`.
fn exchange(edges: &mut [Vec<f64>], slot: usize, rates: &[f64]) {
    let pivot: Vec<f64> = edges[slot].iter().map(|edge| edge / rates[slot]).collect();
    for (edge, &rate) in edges.iter_mut().zip(rates).filter(|(_, rate)| **rate != 0.0) {
        edge.iter_mut().zip(&pivot).for_each(|(edge, pivot)| *edge -= rate * pivot);
    }
    edges[slot] = pivot;
}
