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
    pull: Vec<f64>,
    /// The log of the part's probability, less half the squared length of its shift.
    offset: f64,
    /// The slot after its last.
    end: usize,
}

pub struct Tilt {
    parts: Vec<Part>,
    /// For each line, its shift in each of the equally likely slots.
    shifts: Vec<[f64; SLOTS]>,
    unshifted: f64,
}

impl Tilt {
    /// `pulls` are (slots taken, a coefficient for each line and shock). Other slots are unshifted.
    pub fn new(pulls: Vec<(usize, Vec<f64>)>, factor: &[&[f64]], shocks: usize) -> Result<Self> {
        let taken: usize = pulls.iter().map(|(count, _)| count).sum();
        require(taken < SLOTS, "a tilt must leave some draws unshifted")?;
        let (mut parts, mut shifts) = (Vec::new(), vec![Vec::new(); factor.len() + shocks]);
        for (count, pull) in pulls {
            require(count > 0 && pull.len() == shifts.len(), "a tilt must fit the lines")?;
            let mut latent = vec![0.0; factor.len()];
            for (&coefficient, row) in pull.iter().zip(factor) {
                add_scaled(&mut latent, coefficient, row);
            }
            let dot = |row: &[f64]| row.iter().zip(&latent).map(|(a, b)| a * b).sum::<f64>();
            let of_shocks = &pull[factor.len()..];
            let moves = factor.iter().map(|row| dot(row)).chain(of_shocks.iter().copied());
            for (line, shift) in shifts.iter_mut().zip(moves) {
                line.extend(std::iter::repeat_n(shift, count));
            }
            let square = dot(&latent) + of_shocks.iter().map(|shift| shift * shift).sum::<f64>();
            let offset = libm::log(count as f64 / SLOTS as f64) - square / 2.0;
            parts.push(Part { pull, offset, end: shifts[0].len() });
        }
        let padded = |line: &Vec<f64>| std::array::from_fn(|k| line.get(k).map_or(0.0, |&x| x));
        let shifts = shifts.iter().map(padded).collect();
        Ok(Self { parts, shifts, unshifted: 1.0 - taken as f64 / SLOTS as f64 })
    }

    /// Shifts the normals by the slot that each uniform picks, and puts weights in their place.
    pub fn apply(&self, uniforms: &mut [f64], normals: &mut [&mut [f64]]) {
        vectorized(
            #[inline(always)]
            || {
                for (line, shifts) in normals.iter_mut().zip(&self.shifts) {
                    self.shift(line, shifts, uniforms);
                }
                let density = uniforms;
                density.fill(self.unshifted);
                let exponent = &mut Aligned::new(density.len())[..];
                for part in &self.parts {
                    exponent.fill(part.offset);
                    for (&coefficient, line) in part.pull.iter().zip(&*normals) {
                        if coefficient != 0.0 {
                            add_scaled(exponent, coefficient, line);
                        }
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
    fn shift(&self, line: &mut [f64], shifts: &[f64; SLOTS], uniforms: &[f64]) {
        // From 1 to 2, a number's leading digits are its slot, with no conversion.
        let slot = |uniform: f64| ((uniform + 1.0).to_bits() >> 42) as usize % SLOTS;
        if self.parts.len() > FEW_PARTS {
            line.iter_mut().zip(uniforms).for_each(|(z, &uniform)| *z += shifts[slot(uniform)]);
            return;
        }
        let steps: [(usize, f64); FEW_PARTS] = std::array::from_fn(|k| {
            self.parts.get(k).map_or((0, 0.0), |part| (part.end, shifts[part.end - 1]))
        });
        for (z, &uniform) in line.iter_mut().zip(uniforms) {
            let mut found = 0.0;
            for &(end, shift) in steps.iter().rev() {
                found = if slot(uniform) < end { shift } else { found };
            }
            *z += found;
        }
    }
}
