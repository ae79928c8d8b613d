//! One party's scenarios as columns, and the pass that sifts them.

use super::family::{Family, Holding, Span};
use crate::places::{BLOCK, Places};
use crate::simd::{chunks, lane_sums, sums_of, vectorized};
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

#[derive(Default)]
pub struct Sifted {
    pub rows: Rows,
    /// The folded rows' weight, their weighted loss at the span's start, and its slope.
    pub folded: [f64; 3],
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

    /// A function of each row's two losses. The view must not be thinned.
    pub fn map(&self, of: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let (mut out, subject) = (self.own.to_vec(), self.subject);
        let own = &mut out[..];
        vectorized(
            #[inline(always)]
            move || own.iter_mut().zip(subject).for_each(|(own, &loss)| *own = of(*own, loss)),
        );
        out
    }

    /// What the sieve leaves of the rows.
    pub fn sift(&self, sieve: Sieve) -> Sifted {
        Sifted::joined(chunks(self.len(), |range| {
            let mut sifted = Sifted::default();
            self.sift_into(sieve, range, &mut sifted);
            sifted
        }))
    }

    /// Adds what it leaves of a run of them, which starts at a block.
    pub fn sift_into(&self, sieve: Sieve, run: Range<usize>, out: &mut Sifted) {
        let Holding { family, sign } = sieve.holding;
        let held = |family, sign| Sieve { holding: Holding { family, sign }, ..sieve };
        vectorized(
            #[inline(always)]
            // Naming the holding here lets the compiler leave the others out of the loop.
            || match (family, sign > 0.0) {
                (Family::QuotaShare, true) => {
                    self.sift_run(held(Family::QuotaShare, 1.0), run, out)
                }
                (Family::QuotaShare, false) => {
                    self.sift_run(held(Family::QuotaShare, -1.0), run, out);
                }
                _ => self.sift_run(sieve, run, out),
            },
        );
    }

    #[inline(always)]
    fn sift_run(&self, sieve: Sieve, run: Range<usize>, out: &mut Sifted) {
        static ONES: [f64; BLOCK] = [1.0; BLOCK];
        let (Sieve { holding, span, .. }, rows) = (sieve, &mut out.rows);
        let mut kept = Places::default();
        for start in run.clone().step_by(BLOCK) {
            let block = self.place(start)..self.place(start) + BLOCK.min(run.end - start);
            let weights = self.weights.map_or(&ONES[..], |weights| &weights[block.clone()]);
            let (own, subject) = (&self.own[block.clone()], &self.subject[block]);
            kept.find::<8, _>(
                [own, subject],
                #[inline(always)]
                |own, subject| {
                    let reaches = holding.reach(own, subject, span).1 >= sieve.floor;
                    reaches & !sieve.folds(own, subject)
                },
            );
            if start == run.start {
                rows.reserve((kept.len() + kept.len() / 4 + 8) * run.len().div_ceil(BLOCK));
            }
            rows.own.extend(kept.iter().map(|at| own[at]));
            rows.subject.extend(kept.iter().map(|at| subject[at]));
            rows.weights.extend(kept.iter().map(|at| weights[at]));
            rows.scenario.extend(kept.iter().map(|at| (start + at) as u32));
            if sieve.ceiling < f64::INFINITY {
                let folded = lane_sums(
                    [own, subject, weights],
                    #[inline(always)]
                    |[own, subject, weight]| {
                        let weight = if sieve.folds(own, subject) { weight } else { 0.0 };
                        let slope = holding.sign * holding.family.slope(subject, span);
                        [weight, weight * holding.loss(own, subject, span.0), weight * slope]
                    },
                );
                out.folded.iter_mut().zip(folded).for_each(|(sum, part)| *sum += part);
            }
        }
    }
}

impl Sifted {
    pub fn joined(mut parts: Vec<Self>) -> Self {
        let folded = std::array::from_fn(|k| parts.iter().map(|part| part.folded[k]).sum());
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let mut rows = Rows::default();
        rows.reserve(parts.iter().map(|part| part.rows.own.len()).sum());
        for Self { rows: part, .. } in parts {
            rows.own.extend(part.own);
            rows.subject.extend(part.subject);
            rows.weights.extend(part.weights);
            rows.scenario.extend(part.scenario);
        }
        Self { rows, folded }
    }

    /// Whether the sieve has dropped no row that can be in the tail, and folded none that can be
    /// out of it. `room` is the most weight that may lie above the tail's threshold.
    pub fn is_sound(&self, sieve: Sieve, room: f64) -> bool {
        let Rows { own, subject, weights, .. } = &self.rows;
        let [sure, possible] = sums_of(
            [own, subject, weights],
            #[inline(always)]
            move |[own, subject, weight]| {
                let (least, most) = sieve.holding.reach(own, subject, sieve.span);
                let chosen = |is: bool| if is { weight } else { 0.0 };
                [chosen(least >= sieve.floor), chosen(most > sieve.ceiling)]
            },
        );
        sure + self.folded[0] > room && possible + self.folded[0] <= room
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
}
