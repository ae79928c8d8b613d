//! Annual losses that are joined by a copula.

use crate::copula::{Copula, correlate};
use crate::distribution::Distribution;
use crate::error::require;
use crate::math::to_normals;
use crate::places::BLOCK;
use crate::sampling::Points;
use crate::simd::Aligned;
use crate::tilt::Tilt;
use crate::{Control, Result};
use rayon::prelude::*;

pub struct Annual<'a> {
    pub distributions: &'a [Distribution],
    pub copula: &'a Copula,
    /// A square matrix whose product with its transpose is the normals' correlation.
    pub factor: &'a [&'a [f64]],
    /// An axis for each line, after one for any tilt and those of the copula's shock.
    pub points: &'a Points,
    pub tilt: Option<&'a Tilt>,
}

impl Annual<'_> {
    pub(crate) fn check(&self) -> Result<()> {
        let lines = self.distributions.len();
        let square = self.factor.len() == lines && self.factor.iter().all(|row| row.len() == lines);
        require(lines > 0 && square, "the correlation factor must fit the lines")
    }

    /// The normals of a scenario: those of the copula's shock, and one for each line.
    pub(crate) fn normals(&self) -> usize {
        self.copula.shocks() + self.distributions.len()
    }

    /// A row for each line, then a row of weights if there is a tilt.
    pub(crate) fn rows(&self) -> usize {
        self.distributions.len() + usize::from(self.tilt.is_some())
    }

    /// Fills those rows.
    pub fn simulate(&self, rows: Vec<&mut [f64]>, control: &Control) -> Result<()> {
        self.check()?;
        require(rows.len() == self.rows(), "a row is missing")?;
        let count = rows[0].len();
        require(rows.iter().all(|row| row.len() == count), "the rows must be of equal length")?;

        let mut blocks: Vec<Vec<&mut [f64]>> = Vec::new();
        blocks.resize_with(count.div_ceil(BLOCK), Vec::new);
        for row in rows {
            blocks.iter_mut().zip(row.chunks_mut(BLOCK)).for_each(|(block, part)| block.push(part));
        }
        control.plan(blocks.len());
        blocks.par_iter_mut().enumerate().try_for_each_init(
            || Aligned::new(self.normals() * BLOCK),
            |scratch, (index, block)| {
                self.block(index * BLOCK, block, scratch);
                control.advance(1)
            },
        )
    }

    /// Fills the rows with the scenarios from `start` on.
    pub(crate) fn block(&self, start: usize, rows: &mut [&mut [f64]], scratch: &mut [f64]) {
        let (count, lines) = (rows[0].len(), self.distributions.len());
        let normals = &mut scratch[..count * self.normals()];
        for (axis, row) in normals.chunks_mut(count).enumerate() {
            self.points.fill(axis + rows.len() - lines, start, row);
            to_normals(row);
        }
        if let Some(slots) = rows.get_mut(lines) {
            self.points.fill(0, start, slots);
        }
        self.transform(normals, rows);
    }

    /// Fills the rows from independent normals. A row of weights holds the tilt's uniforms.
    pub(crate) fn transform(&self, normals: &mut [f64], rows: &mut [&mut [f64]]) {
        let count = rows[0].len();
        let (lines, weights) = rows.split_at_mut(self.distributions.len());
        let (shocks, own) = normals.split_at_mut(self.copula.shocks() * count);
        correlate(own, self.factor, lines);
        if let Some(tilt) = self.tilt {
            let normals = lines.iter_mut().map(|line| &mut **line).chain(shocks.chunks_mut(count));
            tilt.apply(weights[0], &mut Vec::from_iter(normals));
        }
        self.copula.join(shocks, lines);
        for (line, distribution) in lines.iter_mut().zip(self.distributions) {
            distribution.transform_normals(line);
        }
    }
}
