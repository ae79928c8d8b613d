//! The distribution of a year's sum of claims, by fast Fourier transform.
//!
//! A loss is put on a grid by the mean of its survival function over each cell, which keeps its
//! own mean. The transform is of that survival function, and so is the answer. A remote layer
//! therefore keeps its digits, and whatever lies beyond the grid needs no place on it.

mod sizes;

pub use sizes::{Betas, lognormal_areas, pareto_areas};

use crate::error::{require, with_room};
use crate::{Control, Result};
use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};
use std::f64::consts::PI;
use std::sync::OnceLock;

/// The transform is at least this many times as long as the answer.
const PADDING: usize = 3;
/// Values are damped by e to this power over the transform's length, so that hardly any wrap round.
const DAMPING: f64 = 26.0;

/// How many losses of one kind a year has.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Count {
    One,
    /// A count of mean m has the variance m + `contagion` m². At 0 it is Poisson.
    Claims {
        contagion: f64,
    },
}

/// One independent part of the sum.
pub struct Part<'a> {
    /// For each cell, the expected number of losses that pass a point in it. Later cells have none.
    pub cells: &'a [f64],
    pub count: Count,
}

/// What all transforms of one length share. Making it takes as long as using it.
struct Plan {
    fft: Radix4<f64>,
    damping: Vec<f64>,
    /// 1 - z, at each point z where the generating function is taken. The other half mirror these.
    gaps: Vec<Complex64>,
}

/// The short ones, by the log of the length. Together they take under a megabyte.
static PLANS: [OnceLock<Plan>; 15] = [const { OnceLock::new() }; 15];

impl Plan {
    fn new(size: usize) -> Self {
        let decay = DAMPING / size as f64;
        let (shrink, shrunk) = ((-decay).exp_m1(), (-decay).exp());
        let gap = |k: usize| -turned(shrink, shrunk, -2.0 * PI * k as f64 / size as f64);
        Self {
            fft: Radix4::new(size, FftDirection::Forward),
            damping: (0..size / PADDING).map(|cell| (-decay * cell as f64).exp()).collect(),
            gaps: (0..=size / 2).map(gap).collect(),
        }
    }
}

/// The chance that the sum exceeds 0, 1, 2, ... cells, for as many as `out` holds.
pub fn survival(parts: &[Part], out: &mut [f64], control: &Control) -> Result<()> {
    let finite = parts.iter().all(|part| part.cells.iter().all(|cell| cell.is_finite()));
    require(finite, "the losses are too large to add up")?;
    let size = (PADDING * out.len()).next_power_of_two().max(8);
    let fresh = OnceLock::new();
    let Plan { fft, damping, gaps } =
        PLANS.get(size.ilog2() as usize).unwrap_or(&fresh).get_or_init(|| Plan::new(size));
    let damping = &damping[..out.len()];

    let (mut values, mut scratch) = (zeros(size)?, zeros(fft.get_inplace_scratch_len())?);
    let mut logs = zeros(gaps.len())?;
    control.plan(parts.len());
    for part in parts {
        values.fill(Complex64::ZERO);
        for (value, (cell, damping)) in values.iter_mut().zip(part.cells.iter().zip(damping)) {
            value.re = cell * damping;
        }
        fft.process_with_scratch(&mut values, &mut scratch);
        for (log, (value, gap)) in logs.iter_mut().zip(values.iter().zip(gaps)) {
            *log += part.count.log_generating(value * gap);
        }
        control.advance(1)?;
    }
    // The inverse transform of a real sequence is the forward one of the conjugates.
    for (k, (log, gap)) in logs.iter().zip(gaps).enumerate() {
        let value = -turned(log.re.exp_m1(), log.re.exp(), log.im) / gap;
        (values[(size - k) % size], values[k]) = (value, value.conj());
    }
    fft.process_with_scratch(&mut values, &mut scratch);
    for (chance, (value, damping)) in out.iter_mut().zip(values.iter().zip(damping)) {
        *chance = (value.re / (damping * size as f64)).clamp(0.0, 1.0);
    }
    Ok(())
}

impl Count {
    /// The log of the sum's generating function, where one loss's is 1 - `lack` / the mean count.
    fn log_generating(self, lack: Complex64) -> Complex64 {
        match self {
            Self::One => ln_1p(-lack),
            Self::Claims { contagion: 0.0 } => -lack,
            Self::Claims { contagion } => -ln_1p(lack * contagion) / contagion,
        }
    }
}

fn zeros(count: usize) -> Result<Vec<Complex64>> {
    let mut values = with_room(count)?;
    values.resize(count, Complex64::ZERO);
    Ok(values)
}

/// exp(x + i angle) - 1, from exp(x) - 1 and exp(x). It keeps its digits near 0.
fn turned(less_one: f64, length: f64, angle: f64) -> Complex64 {
    let (sin, cos) = (angle / 2.0).sin_cos();
    Complex64::new(less_one - 2.0 * length * sin * sin, 2.0 * length * sin * cos)
}

fn ln_1p(z: Complex64) -> Complex64 {
    let near = z.norm_sqr() < 0.25;
    let log = if near { (2.0 * z.re + z.norm_sqr()).ln_1p() } else { (z + 1.0).norm_sqr().ln() };
    Complex64::new(log / 2.0, z.im.atan2(1.0 + z.re))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// Panjer's recursion, for a count of this mean and contagion.
    fn panjer(masses: &[f64], mean: f64, contagion: f64, count: usize) -> Vec<f64> {
        let a = contagion * mean / (1.0 + contagion * mean);
        let b = mean / (1.0 + contagion * mean) - a;
        let paying = mean * (1.0 - masses[0]);
        let mut chances = vec![match contagion {
            0.0 => (-paying).exp(),
            _ => (1.0 + contagion * paying).powf(-1.0 / contagion),
        }];
        for k in 1..count {
            let term = |j: usize| (a + b * j as f64 / k as f64) * masses[j] * chances[k - j];
            let sum: f64 = (1..masses.len().min(k + 1)).map(term).sum();
            chances.push(sum / (1.0 - a * masses[0]));
        }
        chances
    }

    proptest! {
        #[test]
        fn the_transform_agrees_with_panjer(
            weights in prop::collection::vec(0.01..1.0, 2..30),
            mean in 0.001..40.0,
            contagion in prop::sample::select(vec![0.0, 0.05, 3.0]),
            count in 1..90_usize,
        ) {
            let total: f64 = weights.iter().sum();
            let masses: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
            let beyond = |j: usize| mean * masses[j + 1..].iter().sum::<f64>();
            let cells: Vec<f64> = (0..masses.len()).map(beyond).collect();
            let mut found = vec![0.0; count];
            let part = Part { cells: &cells, count: Count::Claims { contagion } };
            survival(&[part], &mut found, &Control::default()).unwrap();
            let mut left = 1.0;
            for (found, chance) in found.iter().zip(panjer(&masses, mean, contagion, count)) {
                left -= chance;
                prop_assert!((found - left).abs() < 1e-10, "{found} {left}");
            }
        }
    }

    #[test]
    fn two_coins_add_up() {
        let coin = || Part { cells: &[0.5], count: Count::One };
        let mut found = [0.0; 3];
        survival(&[coin(), coin()], &mut found, &Control::default()).unwrap();
        assert!(found.iter().zip([0.75, 0.25, 0.0]).all(|(a, b)| (a - b).abs() < 1e-12));
    }
}
