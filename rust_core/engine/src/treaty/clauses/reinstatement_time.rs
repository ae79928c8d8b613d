//! Reinstatement premium pro rata to time as well as to amount.
//!
//! It is the average, over the year, of the premium by amount for the claims so far. Claims with no
//! dates fall evenly at random, in their order, and the premium is its mean over those dates.

use crate::treaty::clause::Action;
use crate::treaty::portion::{Group, add_by_year};
use crate::treaty::terms::Terms;

/// With more ways than this to be part of the way through a year, each claim takes its mean date.
const MOST_STATES: usize = 1024;

pub(super) fn new(values: &[f64]) -> Option<Action> {
    values.is_empty().then_some(Action::Dates)
}

/// Running totals of the layer's parts, each with the part of its year for which it stands.
#[derive(Default)]
struct Spells {
    totals: Vec<f64>,
    lengths: Vec<f64>,
    years: Vec<u32>,
}

/// A claim's date, which may be a guess, and its part of the layer.
type Hit = (f64, f64);

/// Each group has its claims' parts of the layer in `amounts`, and may have dates.
pub(in crate::treaty) fn premiums(
    terms: &Terms,
    groups: &[(&Group, Option<&[f64]>)],
    premiums: &mut [f64],
) {
    let (mut spells, mut next) = (Spells::default(), vec![0; groups.len()]);
    let (mut hits, mut counts) = (Vec::new(), Vec::new());
    for year in 0..premiums.len() as u32 {
        hits.clear();
        counts.clear();
        let mut dated = false;
        for ((group, dates), claim) in groups.iter().zip(&mut next) {
            let first = hits.len();
            while group.year.get(*claim) == Some(&year) {
                if group.amounts[*claim] > terms.dust() {
                    let date = dates.map_or(0.0, |dates| dates[group.span.start + *claim]);
                    hits.push((date, group.amounts[*claim]));
                }
                *claim += 1;
            }
            let count = hits.len() - first;
            counts.extend((count > 0).then_some(count));
            dated |= count > 0 && dates.is_some();
            for (place, hit) in hits[first..].iter_mut().enumerate().filter(|_| dates.is_none()) {
                hit.0 = (place + 1) as f64 / (count + 1) as f64;
            }
        }
        let states = counts.iter().fold(1usize, |states, count| states.saturating_mul(count + 1));
        if counts.len() > 1 && !dated && states <= MOST_STATES {
            spells.shuffled(&hits, &counts, year);
        } else {
            spells.by_date(&mut hits, year);
        }
    }
    let mut by_amount = vec![0.0; spells.totals.len()];
    terms.reinstated_after_clauses(&mut spells.totals, &mut by_amount);
    by_amount.iter_mut().zip(&spells.lengths).for_each(|(premium, length)| *premium *= length);
    premiums.fill(0.0);
    add_by_year(premiums, &by_amount, &spells.years);
}

impl Spells {
    fn push(&mut self, total: f64, length: f64, year: u32) {
        self.totals.push(total);
        self.lengths.push(length);
        self.years.push(year);
    }

    fn by_date(&mut self, hits: &mut [Hit], year: u32) {
        hits.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0.0;
        for (place, &(date, part)) in hits.iter().enumerate() {
            total += part;
            self.push(total, hits.get(place + 1).map_or(1.0, |next| next.0) - date, year);
        }
    }

    /// Groups have no common order. Of n claims in all, k have come for 1 / (n + 1) of the year on
    /// average, and how many of those are from each group is hypergeometric.
    fn shuffled(&mut self, hits: &[Hit], counts: &[usize], year: u32) {
        let (mut states, mut first) = (vec![(0, 0.0, 1.0)], 0);
        for &count in counts {
            let (earlier, mut total) = (states.len(), 0.0);
            for taken in 1..=count {
                total += hits[first + taken - 1].1;
                for state in 0..earlier {
                    let (come, sum, ways) = states[state];
                    states.push((come + taken, sum + total, ways * choose(count, taken)));
                }
            }
            first += count;
        }
        for (come, total, ways) in states {
            self.push(total, ways / choose(hits.len(), come) / (hits.len() + 1) as f64, year);
        }
    }
}

fn choose(count: usize, taken: usize) -> f64 {
    (0..taken.min(count - taken)).fold(1.0, |ways, at| ways * (count - at) as f64 / (at + 1) as f64)
}
