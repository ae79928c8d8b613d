//! A surplus treaty, which takes a slice of each risk and the same part of every claim on it.

use super::book::{Book, Risks};
use super::columns::{change, update};
use super::plan::Needs;
use super::portion::{Group, Portion, zero};
use super::terms::Terms;
use std::ops::Range;

pub(super) struct Surplus<'a> {
    pub terms: &'a Terms,
    pub book: &'a Book<'a>,
    pub span: Range<usize>,
    pub groups: &'a [Group],
    pub needs: &'a [Needs],
}

impl Surplus<'_> {
    /// Makes the cessions, before any limits and before the share that is placed.
    pub fn cede(&self, portions: &mut [Portion], of: &[usize], made: usize) {
        let (earlier, cessions) = portions.split_at_mut(made);
        for (cession, &portion) in cessions.iter_mut().zip(of) {
            cession.risks.clone_from(&earlier[portion].risks);
            change(&mut cession.risks, |size| self.terms.part(size));
        }
        let average = self.part_of_premium(of.iter().map(|&portion| &earlier[portion]));
        for ((cession, &wanted), &portion) in cessions.iter_mut().zip(&self.needs[made..]).zip(of) {
            let seen = &earlier[portion];
            match self.book.risks_of(seen.line) {
                Some(risks) if !risks.by_band.is_empty() => {
                    self.by_band(risks, (seen, self.needs[portion]), (cession, wanted));
                }
                Some(_) => {
                    let part = ratio(cession.risks[0], seen.risks[0]);
                    cession.scale(wanted, &seen.years, &seen.claims, part);
                }
                None => cession.scale(wanted, &seen.years, &seen.claims, average),
            }
        }
    }

    /// What it takes of the premium that it sees. A line with no risks of its own cedes this part.
    fn part_of_premium<'s>(&self, portions: impl Iterator<Item = &'s Portion<'s>>) -> f64 {
        let (mut taken, mut seen) = (0.0, 0.0);
        for portion in portions {
            let Some(risks) = self.book.risks_of(portion.line) else { continue };
            for ((gross, premium), &size) in
                risks.sizes.iter().zip(risks.premiums).zip(&portion.risks)
            {
                taken += premium * self.terms.part(size) / gross;
                seen += premium * size / gross;
            }
        }
        ratio(taken, seen)
    }

    fn by_band(
        &self,
        risks: &Risks,
        (seen, held): (&Portion, Needs),
        (cession, wanted): (&mut Portion, Needs),
    ) {
        let (bands, years) = (risks.sizes.len(), cession.years.to_mut());
        zero(years, self.span.len());
        for ((&slice, gross), totals) in cession.risks.iter().zip(risks.sizes).zip(&risks.by_band) {
            if slice > 0.0 {
                let part = slice / gross;
                update(years, &totals[self.span.clone()], |sum, total| sum + part * total);
            }
        }
        let Some(group) = wanted.group.filter(|_| wanted.claims) else { return };
        let (group, claims) = (&self.groups[group], cession.claims.to_mut());
        let slices = &cession.risks[bands..];
        slices.clone_into(claims);
        update(claims, &seen.risks[bands..], ratio);
        update(claims, &seen.claims, |part, loss| part * loss);
        if held.uneven {
            // The bands' totals are gross, so they still hold what an earlier layer recovered.
            let gross = &self.book.claims_of(seen.line).unwrap_or_default()[group.span.clone()];
            let sizes = risks.of_claims(Some(group.span.clone()));
            for (claim, &year) in group.year.iter().enumerate() {
                years[year as usize] += claims[claim] - slices[claim] / sizes[claim] * gross[claim];
            }
        }
    }
}

#[inline(always)]
fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
