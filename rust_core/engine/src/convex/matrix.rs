//! A dense symmetric matrix, and Cholesky's method as an interior-point method needs it.

use super::dot;
use crate::simd::vectorized;

/// Only the lower triangle is held.
pub struct Symmetric {
    size: usize,
    values: Vec<f64>,
}

impl Symmetric {
    pub fn zero(size: usize) -> Self {
        Self { size, values: vec![0.0; size * (size + 1) / 2] }
    }

    fn start(row: usize) -> usize {
        row * (row + 1) / 2
    }

    pub fn at(&mut self, i: usize, j: usize) -> &mut f64 {
        &mut self.values[Self::start(i.max(j)) + i.min(j)]
    }

    pub fn get(&self, i: usize, j: usize) -> f64 {
        self.values[Self::start(i.max(j)) + i.min(j)]
    }

    /// Adds a multiple of a smaller matrix, whose rows stand for distinct `variables` of this one.
    pub fn add_at(&mut self, variables: &[usize], times: f64, part: &Self) {
        for (i, &row) in variables.iter().enumerate() {
            for (j, &column) in variables[..=i].iter().enumerate() {
                *self.at(row, column) += times * part.get(i, j);
            }
        }
    }

    /// Adds a multiple of a vector's product with itself.
    pub fn add_square(&mut self, times: f64, vector: &[f64]) {
        for i in 0..vector.len() {
            (0..=i).for_each(|j| *self.at(i, j) += times * vector[i] * vector[j]);
        }
    }

    /// Adds the weighted products of each pair of columns.
    pub fn add_products(&mut self, columns: &[&[f64]], weights: &[f64]) {
        const RUN: usize = 256;
        let mut scaled = [0.0; RUN];
        for (run, weights) in weights.chunks(RUN).enumerate() {
            let scaled = &mut scaled[..weights.len()];
            vectorized(
                #[inline(always)]
                || {
                    for (i, column) in columns.iter().enumerate() {
                        let terms = weights.iter().zip(&column[run * RUN..]);
                        scaled.iter_mut().zip(terms).for_each(|(out, (w, x))| *out = w * x);
                        for (j, other) in columns[..=i].iter().enumerate() {
                            self.values[Self::start(i) + j] += dot(scaled, &other[run * RUN..]);
                        }
                    }
                },
            );
        }
    }

    /// The same with nothing in the rows and columns of the variables that are held.
    pub fn without(mut self, held: &[Option<f64>]) -> Self {
        for i in (0..self.size).filter(|&i| held[i].is_some()) {
            (0..self.size).for_each(|j| *self.at(i, j) = 0.0);
        }
        self
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size];
        for i in 0..self.size {
            let row = &self.values[Self::start(i)..Self::start(i + 1)];
            product[i] = dot(row, vector);
            product[..i].iter_mut().zip(row).for_each(|(out, value)| *out += value * vector[i]);
        }
        product
    }

    /// Becomes its Cholesky factor. A variable whose pivot is lost in rounding is held still.
    pub fn factor(&mut self) {
        vectorized(
            #[inline(always)]
            || {
                for i in 0..self.size {
                    let (done, row) = self.values.split_at_mut(Self::start(i));
                    for j in 0..i {
                        let other = &done[Self::start(j)..];
                        row[j] = (row[j] - dot(&row[..j], other)) / other[j];
                    }
                    let pivot = row[i] - dot(&row[..i], row);
                    row[i] = if pivot > 1e-15 * row[i] { pivot.sqrt() } else { 1e100 };
                }
            },
        );
    }

    /// Solves the system, once `factor` has been called.
    pub fn solve(&self, mut side: Vec<f64>) -> Vec<f64> {
        for i in 0..self.size {
            let row = &self.values[Self::start(i)..];
            side[i] = (side[i] - dot(&row[..i], &side)) / row[i];
        }
        for i in (0..self.size).rev() {
            let row = &self.values[Self::start(i)..];
            let value = side[i] / row[i];
            side[i] = value;
            side[..i].iter_mut().zip(row).for_each(|(out, entry)| *out -= entry * value);
        }
        side
    }
}
