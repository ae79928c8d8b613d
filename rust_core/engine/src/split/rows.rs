//! One party's scenarios as columns, and the pass that sifts them.

use super::family::{Family, Holding, Span};
use crate::places::{BLOCK, Places};
use crate::simd::{chunks, sums_of, vectorized};
use crate::tail::{total_weight, weight_at};
use std::ops::Range;

/// The party's own loss and the subject loss.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub own: &'a [f64],
    pub subject: &'a [f64],
    pub weights: Option<&'a [f64]>,
    /// The view has one block of the columns in so many. Runs of Sobol points are better spread
    /// than every nth of them.
    pub thinning: usize,
}

/// Some rows of a view, and where each was in it.
#[derive(Default)]
pub struct Rows {
    pub own: Vec<f64>,
    pub subject: Vec<f64>,
    pub weights: Vec<f64>,
    pub scenario: Vec<u32>,
}

/// Rows that stay below `floor` over the span are dropped. Those that stay above `ceiling`, in a
/// straight line, are folded into sums. The rest are kept.
#[derive(Clone, Copy)]
pub struct Sieve {
    pub holding: Holding,
    pub span: Span,
    pub floor: f64,
    pub ceiling: f64,
}

impl Sieve {
    #[inline(always)]
    fn folds(&self, own: f64, subject: f64) -> bool {
        let above = self.holding.reach(own, subject, self.span).0 > self.ceiling;
        above & !self.holding.family.bends(subject, self.span)
    }
}

impl View<'_> {
    pub fn len(&self) -> usize {
        let (all, stride) = (self.own.len(), BLOCK * self.thinning);
        all / stride * BLOCK + (all % stride).min(BLOCK)
    }

    /// Where a row is in the columns.
    #[inline(always)]
    fn place(&self, row: usize) -> usize {
        row / BLOCK * BLOCK * self.thinning + row % BLOCK
    }

    pub fn total_weight(&self) -> f64 {
        match self.weights {
            Some(weights) if self.thinning > 1 => {
                let blocks = weights.chunks(BLOCK).step_by(self.thinning);
                blocks.map(|block| total_weight(block.len(), Some(block))).sum()
            }
            weights => total_weight(self.len(), weights),
        }
    }

    /// The least and the most that a row's loss can be over the span, each with the row's weight.
    #[inline(always)]
    pub fn reach(&self, holding: Holding, span: Span, row: usize) -> [(f64, f64); 2] {
        let at = self.place(row);
        let (least, most) = holding.reach(self.own[at], self.subject[at], span);
        [(least, weight_at(self.weights, at)), (most, weight_at(self.weights, at))]
    }

    /// The kept rows; and the folded rows' weight, weighted loss at the span's start, and slope.
    pub fn sift(&self, sieve: Sieve) -> (Rows, [f64; 3]) {
        let mut parts = chunks(self.len(), |range| {
            let (mut rows, Holding { family, sign }) = (Rows::default(), sieve.holding);
            let folded = vectorized(
                #[inline(always)]
                // Naming the holding here lets the compiler leave the others out of the loop.
                || match (family, sign > 0.0) {
                    (family @ Family::QuotaShare, true) => {
                        self.sift_run(Holding { family, sign: 1.0 }, sieve, range, &mut rows)
                    }
                    (family @ Family::QuotaShare, false) => {
                        self.sift_run(Holding { family, sign: -1.0 }, sieve, range, &mut rows)
                    }
                    (family, _) => self.sift_run(Holding { family, sign }, sieve, range, &mut rows),
                },
            );
            (rows, folded)
        });
        let folded = std::array::from_fn(|k| parts.iter().map(|part| part.1[k]).sum());
        if parts.len() == 1 {
            return (parts.remove(0).0, folded);
        }
        let mut rows = Rows::default();
        rows.reserve(parts.iter().map(|part| part.0.own.len()).sum());
        for (part, _) in parts {
            rows.own.extend(part.own);
            rows.subject.extend(part.subject);
            rows.weights.extend(part.weights);
            rows.scenario.extend(part.scenario);
        }
        (rows, folded)
    }

    #[inline(always)]
    fn sift_run(
        &self,
        holding: Holding,
        sieve: Sieve,
        run: Range<usize>,
        out: &mut Rows,
    ) -> [f64; 3] {
        static ONES: [f64; BLOCK] = [1.0; BLOCK];
        let (sieve, span, family) = (Sieve { holding, ..sieve }, sieve.span, holding.family);
        let (mut folded, mut reaching, mut chosen) =
            ([0.0; 3], Places::default(), Places::default());
        let mut few = [[0.0; BLOCK]; 2];
        for start in run.clone().step_by(BLOCK) {
            let block = self.place(start)..self.place(start) + BLOCK.min(run.end - start);
            let weights = self.weights.map_or(&ONES[..], |weights| &weights[block.clone()]);
            let columns = [&self.own[block.clone()], &self.subject[block]];
            // Most rows are dropped, so the first test is the only one that all of them take.
            reaching.find::<4>(
                columns,
                #[inline(always)]
                |own, subject| holding.reach(own, subject, span).1 >= sieve.floor,
            );
            let [own, subject] = &mut few;
            for ((own, subject), row) in own.iter_mut().zip(subject.iter_mut()).zip(reaching.iter())
            {
                (*own, *subject) = (columns[0][row], columns[1][row]);
            }
            let (own, subject) = (&own[..reaching.len()], &subject[..reaching.len()]);
            chosen.find::<8>(
                [own, subject],
                #[inline(always)]
                |own, subject| !sieve.folds(own, subject),
            );
            if start == run.start {
                out.reserve((chosen.len() + chosen.len() / 4 + 8) * run.len().div_ceil(BLOCK));
            }
            out.own.extend(chosen.iter().map(|at| own[at]));
            out.subject.extend(chosen.iter().map(|at| subject[at]));
            out.weights.extend(chosen.iter().map(|at| weights[reaching.at(at)]));
            out.scenario.extend(chosen.iter().map(|at| (start + reaching.at(at)) as u32));
            chosen.find::<8>(
                [own, subject],
                #[inline(always)]
                |own, subject| sieve.folds(own, subject),
            );
            for at in chosen.iter() {
                let weight = weights[reaching.at(at)];
                folded[0] += weight;
                folded[1] += weight * holding.loss(own[at], subject[at], span.0);
                folded[2] += weight * holding.sign * family.slope(subject[at], span);
            }
        }
        folded
    }
}

impl Rows {
    fn reserve(&mut self, count: usize) {
        for column in [&mut self.own, &mut self.subject, &mut self.weights] {
            column.reserve(count);
        }
        self.scenario.reserve(count);
    }

    pub fn view(&self) -> View<'_> {
        View { own: &self.own, subject: &self.subject, weights: Some(&self.weights), thinning: 1 }
    }

    pub fn map(&self, of: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let mut out = self.own.clone();
        vectorized(
            #[inline(always)]
            || {
                out.iter_mut()
                    .zip(&self.subject)
                    .for_each(|(own, &subject)| *own = of(*own, subject))
            },
        );
        out
    }

    /// The weight that stays at or above the sieve's floor, and that which can pass its ceiling.
    pub fn weight_beyond(&self, sieve: Sieve) -> [f64; 2] {
        sums_of(
            [&self.own, &self.subject, &self.weights],
            #[inline(always)]
            move |[own, subject, weight]| {
                let (least, most) = sieve.holding.reach(own, subject, sieve.span);
                let chosen = |is: bool| if is { weight } else { 0.0 };
                [chosen(least >= sieve.floor), chosen(most > sieve.ceiling)]
            },
        )
    }
}
