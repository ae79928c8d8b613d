//! What each event of an event loss table costs one line.

use crate::Result;
use crate::error::require;
use crate::random::Stream;
use rand_distr::{Beta, Distribution, Gamma};
use std::convert::Infallible;

enum Cost {
    Fixed(f64),
    Beta {
        law: Beta<f64>,
        exposure: f64,
    },
    /// The limit of a beta as its variance nears the most that it can be.
    AllOrNothing {
        chance: f64,
        exposure: f64,
    },
    /// A beta so narrow beside its exposure that sampling it as one would lose its digits.
    Narrow {
        law: Gamma<f64>,
        exposure: f64,
    },
}

impl Cost {
    /// With a `power` above 0, each cost's chance is multiplied by that power of the cost.
    fn new(mean: f64, sd: f64, exposure: f64, power: f64) -> Self {
        let (chance, variance) = (mean / exposure, sd * sd);
        let concentration = mean * (exposure - mean) / variance - 1.0;
        if sd <= 1e-7 * mean || mean <= 0.0 {
            Self::Fixed(mean)
        } else if concentration > 1e11 {
            let law = Gamma::new(mean * mean / variance + power, variance / mean);
            law.map_or(Self::Fixed(mean), |law| Self::Narrow { law, exposure })
        } else {
            match Beta::new(chance * concentration + power, (1.0 - chance) * concentration) {
                Ok(law) if concentration > 1e-6 => Self::Beta { law, exposure },
                _ if power > 0.0 => Self::Fixed(exposure),
                _ => Self::AllOrNothing { chance, exposure },
            }
        }
    }

    #[inline]
    fn draw(&self, stream: impl FnOnce() -> Stream) -> f64 {
        let draws = || Draws { stream: stream(), used: 0 };
        match self {
            Self::Fixed(loss) => *loss,
            Self::Beta { law, exposure } => exposure * law.sample(&mut draws()),
            Self::Narrow { law, exposure } => law.sample(&mut draws()).min(*exposure),
            Self::AllOrNothing { chance, exposure } => {
                exposure * f64::from(draws().stream.uniform(0) < *chance)
            }
        }
    }
}

pub struct Events {
    costs: Vec<Cost>,
    /// The mean, the standard deviation and the exposure.
    rows: Vec<[f64; 3]>,
}

impl Events {
    pub fn new(means: &[f64], sds: &[f64], exposures: &[f64]) -> Result<Self> {
        let fits = !means.is_empty() && means.len() == sds.len() && sds.len() == exposures.len();
        require(fits, "the event table's columns are of unequal length")?;
        let rows = means.iter().zip(sds).zip(exposures);
        let rows = Vec::from_iter(rows.map(|((&mean, &sd), &exposure)| [mean, sd, exposure]));
        let costs = rows.iter().map(|&[mean, sd, exposure]| Cost::new(mean, sd, exposure, 0.0));
        Ok(Self { costs: costs.collect(), rows })
    }

    /// The loss in one occurrence of an event, whose random numbers come from `stream`.
    #[inline]
    pub(super) fn loss(&self, event: usize, stream: impl FnOnce() -> Stream) -> f64 {
        self.costs.get(event).map_or(f64::NAN, |cost| cost.draw(stream))
    }

    /// The same, with each loss's chance multiplied by its square over `mean_square`.
    pub(super) fn costly_loss(&self, event: usize, stream: Stream) -> f64 {
        let cost = |&[mean, sd, exposure]: &[f64; 3]| Cost::new(mean, sd, exposure, 2.0);
        self.rows.get(event).map_or(f64::NAN, |row| cost(row).draw(|| stream))
    }

    pub(super) fn mean_square(&self, event: usize) -> f64 {
        self.rows.get(event).map_or(0.0, |&[mean, sd, _]| mean * mean + sd * sd)
    }
}

struct Draws {
    stream: Stream,
    used: u64,
}

impl rand_core::TryRng for Draws {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> std::result::Result<u32, Infallible> {
        self.try_next_u64().map(|bits| (bits >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> std::result::Result<u64, Infallible> {
        self.used += 1;
        Ok(self.stream.bits(self.used))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> std::result::Result<(), Infallible> {
        rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}
