//! What a plan needs worked out once, before it runs on any block of years.

use super::book::Book;
use super::clause::Stage;
use super::plan::{Plan, Step, Use};
use super::terms::Terms;
use crate::Result;

pub(super) struct Schedule {
    pub uses: Vec<Use>,
    /// The last step that reads each strand, and that strand, in order of step. Its memory then
    /// serves another, so that a long programme stays in the cache. A line's strand owns none.
    pub spent: Vec<(usize, usize)>,
    /// The most strands that hold values at one time.
    pub held: usize,
    /// Each treaty's row of `Outputs::before`, if it has one.
    pub before: Vec<Option<usize>>,
    /// Each treaty's row of `Outputs::reinstated`, if it has one.
    pub reinstated: Vec<Option<usize>>,
}

impl Schedule {
    pub fn new(plan: &Plan, book: &Book) -> Result<Self> {
        let (uses, steps) = (plan.uses(book)?, plan.steps.len());
        let (mut first, mut last) = (Vec::new(), Vec::new());
        for (index, step) in plan.steps.iter().enumerate() {
            step.reads().for_each(|strand| last[strand] = index);
            first.resize(first.len() + step.makes(), index);
            last.resize(first.len(), index);
        }
        plan.totals.iter().chain(&plan.largest).flatten().for_each(|&strand| last[strand] = steps);

        let mut changes = vec![0isize; steps + 2];
        for strand in (0..uses.len()).filter(|&each| uses[each].years || uses[each].claims) {
            changes[first[strand]] += 1;
            changes[last[strand] + 1] -= 1;
        }
        let (_, held) = changes.iter().fold((0, 0), |(now, most), x| (now + x, most.max(now + x)));

        let owns = |&strand: &usize| !matches!(plan.steps[first[strand]], Step::Line(_));
        let mut spent: Vec<_> = (0..uses.len()).filter(owns).map(|at| (last[at], at)).collect();
        spent.sort_unstable();
        Ok(Self {
            uses,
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
