//! Importance sampling: some draws are shifted toward a tail, and all are weighted back.
//!
//! The draws come from a mixture that keeps an unshifted part, which bounds every weight.

use crate::Result;
use crate::error::require;
use crate::math::exp;
use crate::simd::{Aligned, add_scaled, vectorized};

/// The mixture's chances are whole numbers of these. A power of two keeps Sobol points balanced.
pub const SLOTS: usize = 1024;
/// So few parts are told apart sooner by comparisons, in vector code, than by a table.
const FEW_PARTS: usize = 4;

/// One normal of the mixture: the lines' normals, with the correlation matrix times `pull` added.
/// The normals of a copula's shock count as further lines, independent of the rest.
struct Part {
    /// The lines that it pulls, and by how much.
    pull: Vec<(usize, f64)>,
    /// The log of the part's probability, less half the squared length of its shift.
    offset: f64,
    /// The slot after its last.
    end: usize,
}

pub struct Tilt {
    parts: Vec<Part>,
    /// The part that each of the equally likely slots belongs to. The unshifted one is last.
    owners: [u16; SLOTS],
    /// For each line, its shift in each part.
    shifts: Vec<Vec<f64>>,
    unshifted: f64,
}

impl Tilt {
    /// `pulls` are (slots taken, a coefficient for each line and shock). Other slots are unshifted.
    pub fn new(pulls: Vec<(usize, Vec<f64>)>, factor: &[&[f64]], shocks: usize) -> Result<Self> {
        let taken: usize = pulls.iter().map(|(count, _)| count).sum();
        require(taken < SLOTS, "a tilt must leave some draws unshifted")?;
        let (mut parts, mut shifts) = (Vec::new(), vec![Vec::new(); factor.len() + shocks]);
        let (mut owners, mut end) = ([pulls.len() as u16; SLOTS], 0);
        let nonzero =
            |row: &[f64]| Vec::from_iter(row.iter().copied().enumerate().filter(|x| x.1 != 0.0));
        for (count, pull) in pulls {
            require(count > 0 && pull.len() == shifts.len(), "a tilt must fit the lines")?;
            let (of_lines, of_shocks) = pull.split_at(factor.len());
            let mut latent = vec![0.0; factor.len()];
            nonzero(of_lines)
                .into_iter()
                .for_each(|(at, by)| add_scaled(&mut latent, by, factor[at]));
            let moved = nonzero(&latent);
            let dot = |row: &[f64]| moved.iter().map(|&(at, by)| row[at] * by).sum::<f64>();
            let moves = factor.iter().map(|row| dot(row)).chain(of_shocks.iter().copied());
            shifts.iter_mut().zip(moves).for_each(|(line, shift)| line.push(shift));
            let square = dot(&latent) + of_shocks.iter().map(|shift| shift * shift).sum::<f64>();
            let offset = libm::log(count as f64 / SLOTS as f64) - square / 2.0;
            owners[end..end + count].fill(parts.len() as u16);
            end += count;
            parts.push(Part { pull: nonzero(&pull), offset, end });
        }
        shifts.iter_mut().for_each(|line| line.push(0.0));
        Ok(Self { parts, owners, shifts, unshifted: 1.0 - taken as f64 / SLOTS as f64 })
    }

    /// Shifts the normals by the slot that each uniform picks, and puts weights in their place.
    pub fn apply(&self, uniforms: &mut [f64], normals: &mut [&mut [f64]]) {
        vectorized(
            #[inline(always)]
            || {
                self.shift(uniforms, normals);
                let density = uniforms;
                density.fill(self.unshifted);
                let exponent = &mut Aligned::new(density.len())[..];
                for part in &self.parts {
                    exponent.fill(part.offset);
                    for &(line, coefficient) in &part.pull {
                        add_scaled(exponent, coefficient, normals[line]);
                    }
                    for (sum, &power) in density.iter_mut().zip(&*exponent) {
                        *sum += exp(power);
                    }
                }
                for value in density {
                    *value = value.recip();
                }
            },
        );
    }

    #[inline(always)]
    fn shift(&self, uniforms: &[f64], normals: &mut [&mut [f64]]) {
        // From 1 to 2, a number's leading digits are its slot, with no conversion.
        let slot = |uniform: f64| ((uniform + 1.0).to_bits() >> 42) as usize % SLOTS;
        let lines = normals.iter_mut().zip(&self.shifts);
        if self.parts.len() > FEW_PARTS {
            let owners = Vec::from_iter(uniforms.iter().map(|&each| self.owners[slot(each)]));
            for (line, shifts) in lines {
                line.iter_mut().zip(&owners).for_each(|(z, &part)| *z += shifts[usize::from(part)]);
            }
            return;
        }
        for (line, shifts) in lines {
            let steps: [(usize, f64); FEW_PARTS] =
                std::array::from_fn(|k| self.parts.get(k).map_or((0, 0.0), |x| (x.end, shifts[k])));
            for (z, &uniform) in line.iter_mut().zip(uniforms) {
                let mut found = 0.0;
                for &(end, shift) in steps.iter().rev() {
                    found = if slot(uniform) < end { shift } else { found };
                }
                *z += found;
            }
        }
    }
}
