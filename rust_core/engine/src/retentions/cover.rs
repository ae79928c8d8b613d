//! One line's cover, as a function of a place from 0 (all is ceded) to 1 (all is kept).

use crate::Result;
use crate::error::{require, with_room};
use crate::simd::{add_scaled, vectorized};
use crate::tail::weight_at;
use crate::treaty::layer;
use rayon::prelude::*;

/// Years ceded at a time, so that scattered claims land in the processor's cache.
pub const BLOCK: usize = 2048;
const KNOTS: usize = 64;

pub enum Cover {
    QuotaShare(Vec<f64>),
    StopLoss {
        annual: Vec<f64>,
        knots: Vec<f64>,
    },
    /// Each block's claims as (size, year in the block), largest first.
    Excess {
        blocks: Vec<Vec<(f64, u32)>>,
        knots: Vec<f64>,
    },
}

impl Cover {
    pub fn stop_loss(annual: Vec<f64>, weights: Option<&[f64]>) -> Self {
        // Below the least loss, a retention only moves a constant from one party to the other.
        let least = annual.iter().fold(f64::INFINITY, |a, &b| a.min(b)).max(0.0);
        let losses =
            annual.iter().enumerate().map(|(year, &loss)| (loss, weight_at(weights, year)));
        Self::StopLoss { knots: knots(least, annual.len(), losses), annual }
    }

    pub fn excess(starts: &[u64], sizes: &[f64], weights: Option<&[f64]>) -> Result<Self> {
        let fits =
            starts.is_sorted() && starts.last().is_some_and(|&end| end <= sizes.len() as u64);
        require(fits, "the claims do not fit their years")?;
        let years = starts.len() - 1;
        let block = |first: usize| {
            let last = years.min(first + BLOCK);
            let mut claims = with_room((starts[last] - starts[first]) as usize)?;
            for year in first..last {
                let own = &sizes[starts[year] as usize..starts[year + 1] as usize];
                claims.extend(own.iter().map(|&size| (size, (year - first) as u32)));
            }
            claims.sort_unstable_by(|a: &(f64, u32), b| b.0.total_cmp(&a.0));
            Ok(claims)
        };
        let blocks: Vec<_> =
            (0..years).into_par_iter().step_by(BLOCK).map(block).collect::<Result<_>>()?;
        let claims = blocks.iter().enumerate().flat_map(|(index, block)| {
            let weight = move |year: u32| weight_at(weights, index * BLOCK + year as usize);
            block.iter().map(move |&(size, year)| (size, weight(year)))
        });
        Ok(Self::Excess { knots: knots(0.0, sizes.len(), claims), blocks })
    }

    /// The part kept of a quota share, or the attachment of another cover.
    pub fn retention(&self, place: f64) -> f64 {
        match self {
            Self::QuotaShare(_) => place,
            _ if place >= 1.0 => f64::INFINITY,
            Self::StopLoss { knots, .. } | Self::Excess { knots, .. } => {
                let along = place * KNOTS as f64;
                let (low, high) = (knots[along as usize], knots[along as usize + 1]);
                low + along.fract() * (high - low)
            }
        }
    }

    /// Adds what is ceded in each year of one block.
    pub fn cede(&self, retention: f64, block: usize, out: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || match self {
                Self::QuotaShare(annual) => {
                    add_scaled(out, 1.0 - retention, &annual[block * BLOCK..])
                }
                Self::StopLoss { annual, .. } => {
                    for (ceded, &loss) in out.iter_mut().zip(&annual[block * BLOCK..]) {
                        *ceded += layer(loss, retention, f64::INFINITY);
                    }
                }
                Self::Excess { blocks, .. } => {
                    let reached = blocks[block].partition_point(|claim| claim.0 > retention);
                    for &(size, year) in &blocks[block][..reached] {
                        out[year as usize] += layer(size, retention, f64::INFINITY);
                    }
                }
            },
        );
    }
}

/// Retentions at which the mean cession falls as (1 - place) squared, judged from a thin sample.
/// On that scale, capital and price are about as smooth for a layer as for a share.
/// The largest losses are all in it, since a cover may be best that takes only those.
fn knots(least: f64, count: usize, losses: impl Iterator<Item = (f64, f64)> + Clone) -> Vec<f64> {
    let step = count / 4096 + 1;
    let counts = |&(loss, weight): &(f64, f64)| loss > least && weight > 0.0;
    let descending = |a: &(f64, f64), b: &(f64, f64)| b.0.total_cmp(&a.0);
    let mut sample: Vec<_> = losses.clone().step_by(step).filter(counts).collect();
    sample.sort_unstable_by(descending);
    let large = sample.get(16).map_or(least, |each| each.0);
    sample.retain(|each| each.0 <= large);
    let mut most = large;
    losses.filter(|each| each.0 > large).for_each(|(loss, weight)| {
        most = most.max(loss);
        sample.extend((weight > 0.0).then_some((loss, weight / step as f64)));
    });
    sample.sort_unstable_by(descending);
    let whole: f64 = sample.iter().map(|(loss, weight)| weight * (loss - least)).sum();
    let mut knots = vec![most; KNOTS + 1];
    let (mut rest, mut above, mut sum) = (sample.iter().peekable(), 0.0, 0.0);
    for knot in (0..KNOTS).rev() {
        let ceded = whole * (1.0 - knot as f64 / KNOTS as f64).powi(2);
        while let Some((loss, weight)) = rest.next_if(|(loss, _)| sum - above * loss < ceded) {
            (above, sum) = (above + weight, sum + weight * loss);
        }
        let even = least + (most - least) * knot as f64 / KNOTS as f64;
        knots[knot] = if above > 0.0 { ((sum - ceded) / above).max(least) } else { even };
    }
    knots[0] = least;
    knots
}
