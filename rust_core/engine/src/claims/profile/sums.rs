//! Adds a run of a band's claims to their years. Every processor adds in the same order.
//!
//! A loop over each year's few claims would end where the processor cannot guess, so neither way
//! has one.

use std::ops::Range;

/// Claims that are drawn at a time.
pub const RUN: usize = 2048;
/// Claims that are added at once.
pub const LANES: usize = 16;

/// The years of the `length` claims that are numbered from `first`.
pub struct Years<'a> {
    /// The number of the claim after each year's last.
    pub ends: &'a [u64],
    pub first: u64,
    pub length: usize,
}

impl Years<'_> {
    /// Each year's places in the run.
    #[inline(always)]
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        let mut from = 0;
        self.ends.iter().map(move |end| {
            let to = (end - self.first).min(self.length as u64) as usize;
            std::mem::replace(&mut from, to)..to
        })
    }

    /// For years that mostly have one claim or none.
    #[inline(always)]
    pub fn add_by_claim(&self, claims: &[f64], totals: &mut [f64]) {
        // Of the years that start at one place, only the last has a claim.
        let mut starting = [0u32; RUN];
        for (before, end) in self.ends[..self.ends.len() - 1].iter().enumerate() {
            starting[(end - self.first) as usize] = before as u32 + 1;
        }
        let mut year = 0;
        for (place, claim) in claims.iter().enumerate() {
            year = starting[place].max(year);
            totals[year as usize] += claim;
        }
    }

    /// `claims` runs on for `LANES` places past the last, which are read and not counted.
    #[inline(always)]
    pub fn add_by_year(&self, claims: &[f64; RUN + LANES], totals: &mut [f64]) {
        const MASKS: [u64; 2 * LANES] = {
            let mut masks = [0; 2 * LANES];
            let mut lane = 0;
            while lane < LANES {
                masks[lane] = u64::MAX;
                lane += 1;
            }
            masks
        };
        // Added up at once, the lanes would be taken apart by the compiler from the start.
        let (mut spans, mut waiting) = (self.spans(), [[0.0; LANES / 2]; 64]);
        for totals in totals.chunks_mut(waiting.len()) {
            for (halved, span) in waiting.iter_mut().zip(&mut spans) {
                let rest = span.len() % LANES;
                let (part, mask) =
                    (&claims[span.start..][..LANES], &MASKS[LANES - rest..][..LANES]);
                let mut lanes = [0.0; LANES];
                for lane in 0..LANES {
                    lanes[lane] = f64::from_bits(part[lane].to_bits() & mask[lane]);
                }
                for group in claims[span.start + rest..span.end].as_chunks::<LANES>().0 {
                    for lane in 0..LANES {
                        lanes[lane] += group[lane];
                    }
                }
                for lane in 0..LANES / 2 {
                    halved[lane] = lanes[lane] + lanes[lane + LANES / 2];
                }
            }
            for (total, [a, b, c, d, e, f, g, h]) in totals.iter_mut().zip(&waiting) {
                *total += ((a + e) + (c + g)) + ((b + f) + (d + h));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{LANES, RUN, Years};

    #[test]
    fn both_ways_give_each_year_its_own_claims() {
        let claims: [f64; RUN + LANES] = std::array::from_fn(|place| (place * place) as f64);
        let years = Years { ends: &[50, 50, 51, 67, 67, 120, 400], first: 50, length: 200 };
        let plain: Vec<f64> = years.spans().map(|span| claims[span].iter().sum()).collect();
        let (mut by_claim, mut by_year) = (vec![0.0; 7], vec![0.0; 7]);
        years.add_by_claim(&claims[..200], &mut by_claim);
        years.add_by_year(&claims, &mut by_year);
        assert_eq!((&by_claim, &by_year), (&plain, &plain));
    }
}
