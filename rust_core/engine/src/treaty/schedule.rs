//! What a plan needs worked out once, before it runs on any block of years.

use super::book::Book;
use super::clause::Stage;
use super::plan::{Needs, Plan, Step};
use super::terms::Terms;
use crate::Result;

pub(super) struct Schedule {
    pub needs: Vec<Needs>,
    /// The last step that reads each portion, and that portion, in order of step. Its memory then
    /// serves another, so that a long programme stays in the cache. A line's portion owns none.
    pub spent: Vec<(usize, usize)>,
    /// The most portions that hold values at one time.
    pub held: usize,
    /// Each treaty's row of `Outputs::before`, if it has one.
    pub before: Vec<Option<usize>>,
    /// Each treaty's row of `Outputs::reinstated`, if it has one.
    pub reinstated: Vec<Option<usize>>,
}

impl Schedule {
    pub fn new(plan: &Plan, book: &Book) -> Result<Self> {
        let (needs, steps) = (plan.needs(book)?, plan.steps.len());
        let (mut first, mut last) = (Vec::new(), Vec::new());
        for (index, step) in plan.steps.iter().enumerate() {
            step.reads().for_each(|portion| last[portion] = index);
            first.resize(first.len() + step.makes(), index);
            last.resize(first.len(), index);
        }
        plan.totals
            .iter()
            .chain(&plan.largest)
            .flatten()
            .for_each(|&portion| last[portion] = steps);

        let mut changes = vec![0isize; steps + 2];
        for portion in (0..needs.len()).filter(|&each| needs[each].years || needs[each].claims) {
            changes[first[portion]] += 1;
            changes[last[portion] + 1] -= 1;
        }
        let (_, held) = changes.iter().fold((0, 0), |(now, most), x| (now + x, most.max(now + x)));

        let owns = |&portion: &usize| !matches!(plan.steps[first[portion]], Step::Line(_));
        let mut spent: Vec<_> = (0..needs.len()).filter(owns).map(|at| (last[at], at)).collect();
        spent.sort_unstable();
        Ok(Self {
            needs,
            spent,
            held: held as usize,
            before: rows(&plan.treaties, |terms| terms.has(Stage::Year)),
            reinstated: rows(&plan.treaties, |terms| !terms.rates.is_empty()),
        })
    }
}

/// Numbers the treaties that have a row.
fn rows(treaties: &[Terms], has_row: impl Fn(&Terms) -> bool) -> Vec<Option<usize>> {
    let mut free = 0..;
    treaties.iter().map(|terms| has_row(terms).then(|| free.next()).flatten()).collect()
}
