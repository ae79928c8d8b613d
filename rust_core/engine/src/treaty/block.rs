//! A plan's steps on one block of years.

use super::book::Book;
use super::clause::Stage;
use super::clauses::reinstatement_time;
use super::columns::{change, update};
use super::plan::{Needs, Outputs, Plan, Step};
use super::portion::{Group, Portion, add_by_year, positive, pro_rata, zero};
use super::schedule::Schedule;
use super::surplus::Surplus;
use super::terms::{Basis, Terms};
use crate::Result;
use std::ops::Range;

/// How far cessions may pass the loss through rounding alone, as a part of the gross loss.
const ROUNDING: f64 = 1e-9;

pub(super) struct Block<'a> {
    plan: &'a Plan,
    book: &'a Book<'a>,
    schedule: &'a Schedule,
    needs: &'a [Needs],
    span: Range<usize>,
    portions: Vec<Portion<'a>>,
    spare: Vec<Portion<'a>>,
    groups: Vec<Group>,
    parts: Vec<f64>,
    bases: Vec<f64>,
}

impl<'a> Block<'a> {
    pub fn new(plan: &'a Plan, book: &'a Book, schedule: &'a Schedule) -> Self {
        Self {
            plan,
            book,
            schedule,
            needs: &schedule.needs,
            span: 0..0,
            portions: vec![Portion::default(); schedule.needs.len()],
            spare: vec![],
            groups: vec![Group::default(); book.claims.len()],
            parts: vec![],
            bases: vec![],
        }
    }

    /// Gives the first year in which cessions exceed the loss, and the step that found it.
    pub fn run(&mut self, span: Range<usize>, mut out: Outputs) -> Result<Option<(usize, usize)>> {
        for (group, claims) in self.groups.iter_mut().zip(&self.book.claims) {
            group.enter(&claims.starts[span.start..=span.end], claims.starts)?;
        }
        self.span = span;
        let (plan, mut made, mut exceeded) = (self.plan, 0, None);
        let mut spent = self.schedule.spent.iter().peekable();
        for (index, step) in plan.steps.iter().enumerate() {
            if !matches!(step, Step::Line(_)) {
                for portion in &mut self.portions[made..][..step.makes()] {
                    *portion = self.spare.pop().unwrap_or_default();
                }
            }
            match step {
                Step::Line(line) => self.line(*line, made),
                Step::Cede { treaty, of } => self.cede(*treaty, of, made, &mut out),
                Step::Net { of, less, check_years, check_claims } => {
                    self.net(*of, less, made);
                    let year = self.overdrawn(*of, made, *check_years, *check_claims);
                    let found = year.map(|year| (self.span.start + year, index));
                    exceeded = exceeded.into_iter().chain(found).min();
                }
            }
            made += step.makes();
            while let Some(&(_, portion)) = spent.next_if(|&&(last, _)| last == index) {
                self.spare.push(self.portions[portion].give_up());
            }
        }
        for (set, totals) in plan.totals.iter().zip(out.totals) {
            self.sum_years(set, totals);
        }
        for (set, largest) in plan.largest.iter().zip(out.largest) {
            self.largest(set, largest);
        }
        self.spare.extend(spent.map(|&(_, portion)| self.portions[portion].give_up()));
        Ok(exceeded)
    }

    fn cede(&mut self, treaty: usize, of: &[usize], made: usize, out: &mut Outputs) {
        let (terms, ceded) = (&self.plan.treaties[treaty], &mut *out.ceded[treaty]);
        for (offset, &portion) in of.iter().enumerate() {
            self.portions[made + offset].line = self.portions[portion].line;
        }
        match terms.basis {
            Basis::Quota => self.quota_share(terms, of, made, ceded),
            Basis::Risk => {
                let (book, groups, needs) = (self.book, &self.groups[..], self.needs);
                let surplus = Surplus { terms, book, span: self.span.clone(), groups, needs };
                surplus.cede(&mut self.portions, of, made);
            }
            Basis::Year => self.stop_loss(terms, of, made, ceded),
            Basis::Claim if terms.has(Stage::Index) => self.indexed(terms, of, made, ceded),
            Basis::Claim => self.excess(terms, of, made, ceded),
        }
        if terms.basis == Basis::Risk || terms.has_limits() {
            self.limit(terms, made..made + of.len(), ceded);
        }
        if let Some(row) = self.schedule.before[treaty] {
            if let Some(before) = out.before.get_mut(row) {
                before.copy_from_slice(ceded);
            }
            self.take_back(terms, made..made + of.len(), ceded);
        }
        if let Some(row) = self.schedule.reinstated[treaty] {
            self.reinstate(terms, of, out.reinstated[row]);
        }
    }

    fn gross_years(&self, line: usize) -> &'a [f64] {
        &self.book.annual[line][self.span.clone()]
    }

    fn gross_claims(&self, line: usize, group: Option<usize>) -> &'a [f64] {
        let Some(group) = group else { return &[] };
        let claims = &self.book.claims[group];
        let row = claims.lines.iter().position(|&each| each == line);
        row.map_or(&[], |row| &claims.sizes[row][self.groups[group].span.clone()])
    }

    fn line(&mut self, line: usize, made: usize) {
        let years = self.gross_years(line).into();
        let claims = self.gross_claims(line, self.needs[made].group).into();
        let mut risks = std::mem::take(&mut self.portions[made].risks);
        risks.clear();
        if let Some(own) = self.book.risks_of(line).filter(|_| self.needs[made].risks) {
            let span = self.needs[made].group.map(|group| self.groups[group].span.clone());
            risks.extend(own.sizes.iter().chain(own.of_claims(span)));
        }
        self.portions[made] = Portion { line, years, claims, risks };
    }

    fn net(&mut self, of: usize, less: &[usize], made: usize) {
        let (earlier, later) = self.portions.split_at_mut(made);
        let (net, from) = (&mut later[0], &earlier[of]);
        net.line = from.line;
        net.scale(self.needs[made], &from.years, &from.claims, 1.0);
        net.risks.clone_from(&from.risks);
        for &cession in less {
            update(&mut net.risks, &earlier[cession].risks, |left, ceded| left - ceded);
            update(net.years.to_mut(), &earlier[cession].years, |left, ceded| left - ceded);
            update(net.claims.to_mut(), &earlier[cession].claims, |left, ceded| left - ceded);
        }
    }

    /// The first year in which a net portion is below zero, and below what it was made from.
    fn overdrawn(&self, of: usize, made: usize, years: bool, claims: bool) -> Option<usize> {
        let first = |net: &[f64], from: &[f64], gross: &[f64]| {
            let mut each = net.iter().zip(from).zip(gross);
            each.position(|((net, from), gross)| *net < from.min(0.0) - ROUNDING * gross.abs())
        };
        let (net, from) = (&self.portions[made], &self.portions[of]);
        let year = years.then(|| first(&net.years, &from.years, self.gross_years(net.line)));
        let claim = self.needs[made].group.filter(|_| claims).and_then(|group| {
            let claim = first(&net.claims, &from.claims, self.gross_claims(net.line, Some(group)))?;
            Some(self.groups[group].year[claim] as usize)
        });
        year.flatten().into_iter().chain(claim).min()
    }

    fn quota_share(&mut self, terms: &Terms, of: &[usize], made: usize, ceded: &mut [f64]) {
        // From the annual totals, which hold the claims that were not kept.
        self.sum_years(of, ceded);
        change(ceded, |loss| loss * terms.share);
        let (earlier, cessions) = self.portions.split_at_mut(made);
        for ((cession, &wanted), &portion) in cessions.iter_mut().zip(&self.needs[made..]).zip(of) {
            cession.scale(wanted, &earlier[portion].years, &earlier[portion].claims, terms.share);
            cession.risks.clone_from(&earlier[portion].risks);
            change(&mut cession.risks, |size| size * terms.share);
        }
    }

    /// Holds proportional cessions to the limits for a risk and for an event, and sums them.
    fn limit(&mut self, terms: &Terms, cessions: Range<usize>, ceded: &mut [f64]) {
        let cessions: Vec<usize> = cessions.collect();
        if terms.has(Stage::Risk) {
            for &cession in &cessions {
                let Some(index) = self.needs[cession].group else { continue };
                self.portions[cession].claims[..].clone_into(&mut self.bases);
                terms.apply(Stage::Risk, &mut self.bases);
                self.portions[cession].lower_to(&self.bases, &self.groups[index].year);
            }
        }
        if terms.has(Stage::Event) {
            for index in self.sum_claims(&cessions, None) {
                let Group { amounts, bases, .. } = &mut self.groups[index];
                bases.clone_from(amounts);
                terms.apply(Stage::Event, bases);
                update(bases, amounts, |to, from| if to < from { to / from } else { 1.0 });
            }
            for &cession in &cessions {
                let Some(index) = self.needs[cession].group else { continue };
                self.bases.clone_from(&self.groups[index].bases);
                update(&mut self.bases, &self.portions[cession].claims, |part, loss| part * loss);
                self.portions[cession].lower_to(&self.bases, &self.groups[index].year);
            }
        }
        if terms.basis == Basis::Risk && terms.share != 1.0 {
            cessions.iter().for_each(|&cession| self.portions[cession].multiply(terms.share));
        }
        self.sum_years(&cessions, ceded);
    }

    /// Applies the clauses on the year's loss. Like a stop loss, they change no claim.
    fn take_back(&mut self, terms: &Terms, cessions: Range<usize>, ceded: &mut [f64]) {
        ceded[..].clone_into(&mut self.bases);
        if terms.basis == Basis::Claim {
            update(ceded, &self.parts, |_, parts| terms.before_limit(parts));
        }
        terms.take_back(ceded);
        update(&mut self.bases, ceded, |from, to| if from == to { 1.0 } else { to / from });
        for cession in cessions.filter(|&each| self.needs[each].years) {
            update(self.portions[cession].years.to_mut(), &self.bases, |loss, part| loss * part);
        }
    }

    fn stop_loss(&mut self, terms: &Terms, of: &[usize], made: usize, ceded: &mut [f64]) {
        self.sum_years(of, ceded);
        terms.apply(Stage::Trigger, ceded);
        change(ceded, |loss| terms.share * terms.part(loss));
        if !self.is_read(made, of.len()) {
            return;
        }
        let (earlier, cessions) = self.portions.split_at_mut(made);
        zero(&mut self.bases, ceded.len());
        for &portion in of {
            update(&mut self.bases, &earlier[portion].years, |sum, loss| sum + positive(loss));
        }
        for ((cession, wanted), &portion) in cessions.iter_mut().zip(&self.needs[made..]).zip(of) {
            pro_rata(cession.years.to_mut(), ceded, &earlier[portion].years, &self.bases);
            let group = wanted.group.filter(|_| wanted.claims);
            zero(cession.claims.to_mut(), group.map_or(0, |group| self.groups[group].year.len()));
        }
    }

    /// The layer works at the values of the base date, and each line's cession is then revalued.
    fn indexed(&mut self, terms: &Terms, of: &[usize], made: usize, ceded: &mut [f64]) {
        self.excess(terms, of, made, ceded);
        let cessions: Vec<usize> = (made..made + of.len()).collect();
        for cession in &mut self.portions[made..][..of.len()] {
            cession.multiply(terms.index().map_or(1.0, |factors| factors[cession.line]));
        }
        self.sum_years(&cessions, ceded);
    }

    /// Leaves each claim's part of the layer in the `amounts` of its group, and gives the groups.
    fn parts_of_claims(&mut self, terms: &Terms, of: &[usize]) -> Vec<usize> {
        let groups = self.sum_claims(of, terms.index());
        for &index in &groups {
            terms.apply(Stage::Trigger, &mut self.groups[index].amounts);
            change(&mut self.groups[index].amounts, |amount| terms.part(amount));
        }
        groups
    }

    fn reinstate(&mut self, terms: &Terms, of: &[usize], premiums: &mut [f64]) {
        if !terms.has(Stage::Dates) {
            return terms.reinstated_after_clauses(&mut self.parts, premiums);
        }
        let met = self.parts_of_claims(terms, of).into_iter();
        let groups: Vec<_> = met.map(|at| (&self.groups[at], self.book.claims[at].dates)).collect();
        reinstatement_time::premiums(terms, &groups, premiums);
    }

    /// Leaves each year's sum of the layer's parts in `self.parts`.
    fn excess(&mut self, terms: &Terms, of: &[usize], made: usize, ceded: &mut [f64]) {
        let groups = self.parts_of_claims(terms, of);
        zero(&mut self.parts, ceded.len());
        for &index in &groups {
            let group = &self.groups[index];
            add_by_year(&mut self.parts, &group.amounts, &group.year);
        }
        update(ceded, &self.parts, |_, parts| terms.share * terms.paid(parts));
        if !self.is_read(made, of.len()) {
            return;
        }
        let (earlier, cessions) = self.portions.split_at_mut(made);
        // One portion takes the whole cession, so nothing need be shared out.
        if let ([_], &[index]) = (of, &groups[..]) {
            let group = &mut self.groups[index];
            if self.needs[made].claims {
                group.settle(terms, &self.parts);
            }
            return cessions[0].scale(self.needs[made], ceded, &group.amounts, 1.0);
        }
        for &index in &groups {
            let group = &mut self.groups[index];
            group.settle(terms, &self.parts);
            zero(&mut group.bases, if group.members > 1 { group.year.len() } else { 0 });
        }
        let members = || of.iter().enumerate().filter_map(|m| Some((m, self.needs[*m.1].group?)));
        for ((_, &portion), index) in members().filter(|_| of.len() > groups.len()) {
            let (seen, bases) = (&earlier[portion], &mut self.groups[index].bases);
            let real = deflator(terms.index(), seen.line);
            update(bases, &seen.claims, |sum, loss| sum + real * positive(loss));
        }
        for ((offset, &portion), index) in members() {
            let (seen, group, cession) =
                (&earlier[portion], &self.groups[index], &mut cessions[offset]);
            let claims = cession.claims.to_mut();
            if group.members == 1 {
                claims.clone_from(&group.amounts);
            } else {
                pro_rata(claims, &group.amounts, &seen.claims, &group.bases);
                if terms.has(Stage::Index) {
                    let real = deflator(terms.index(), seen.line);
                    change(claims, |part| real * part);
                }
            }
            if self.needs[made + offset].years {
                zero(cession.years.to_mut(), ceded.len());
                add_by_year(cession.years.to_mut(), claims, &group.year);
            }
        }
    }

    fn is_read(&self, first: usize, count: usize) -> bool {
        self.needs[first..][..count].iter().any(|wanted| wanted.years || wanted.claims)
    }

    fn sum_years(&self, set: &[usize], sums: &mut [f64]) {
        sums.fill(0.0);
        for &portion in set {
            update(sums, &self.portions[portion].years, |sum, loss| sum + loss);
        }
    }

    /// Sums the portions of each group into its `amounts`, and gives the groups that have any.
    fn sum_claims(&mut self, set: &[usize], index: Option<&[f64]>) -> Vec<usize> {
        let mut met = Vec::new();
        for at in set.iter().filter_map(|&portion| self.needs[portion].group) {
            self.groups[at].members = 0;
        }
        for &portion in set {
            let Some(at) = self.needs[portion].group else { continue };
            let (group, claims) = (&mut self.groups[at], &self.portions[portion].claims);
            let real = deflator(index, self.portions[portion].line);
            group.members += 1;
            if group.members > 1 {
                update(&mut group.amounts, claims, |sum, loss| sum + real * loss);
            } else {
                met.push(at);
                claims[..].clone_into(&mut group.amounts);
                if index.is_some() {
                    change(&mut group.amounts, |loss| real * loss);
                }
            }
        }
        met
    }

    fn largest(&mut self, set: &[usize], largest: &mut [f64]) {
        largest.fill(0.0);
        for index in self.sum_claims(set, None) {
            let group = &self.groups[index];
            for (&amount, &year) in group.amounts.iter().zip(&group.year) {
                largest[year as usize] = largest[year as usize].max(amount);
            }
        }
    }
}

/// What takes a line's claims back to the values of an index clause's base date.
fn deflator(index: Option<&[f64]>, line: usize) -> f64 {
    index.map_or(1.0, |factors| 1.0 / factors[line])
}
