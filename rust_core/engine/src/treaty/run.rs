//! Runs a plan on blocks of years, in parallel.

use super::block::Block;
use super::book::Book;
use super::plan::{Outputs, Plan};
use super::schedule::Schedule;
use super::terms::Basis;
use crate::error::require;
use crate::{Control, Result};
use rayon::prelude::*;

/// Values in a block, over all portions: few enough to stay in a core's cache.
const BLOCK_VALUES: usize = 16_384;
/// Values in a portion: with fewer, going from step to step would take longer than the steps.
const LEAST_VALUES: usize = 256;

impl Plan {
    /// Fills `outputs`, unless cessions exceed the loss: then it gives the first year in which
    /// they do, and the step that found it.
    pub fn run(
        &self,
        book: &Book,
        outputs: Outputs,
        control: &Control,
    ) -> Result<Option<(usize, usize)>> {
        let years = book.years()?;
        self.treaties.iter().try_for_each(|terms| terms.check(book.annual.len()))?;
        let surplus = self.treaties.iter().any(|terms| terms.basis == Basis::Risk);
        require(!surplus || !book.risks.is_empty(), "a surplus needs the sizes of risks")?;
        let schedule = Schedule::new(self, book)?;
        let claims = book.claims.iter().map(|group| group.starts[years] as usize).max();
        let per_year = 1 + claims.unwrap_or(0) / years.max(1);
        let size = (BLOCK_VALUES / schedule.held.max(1)).max(LEAST_VALUES) / per_year;
        let size = size.clamp(64, 2048);
        control.plan(years);
        outputs
            .split(years, size)
            .into_par_iter()
            .enumerate()
            .with_min_len(4)
            .map_init(
                || Block::new(self, book, &schedule),
                |block, (index, outputs)| {
                    let span = index * size..years.min((index + 1) * size);
                    control.advance(span.len())?;
                    block.run(span, outputs)
                },
            )
            .try_reduce(|| None, |first, second| Ok(first.into_iter().chain(second).min()))
    }
}
