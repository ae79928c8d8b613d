//! One piece's treaties, applied to a valuer's years.

use super::pieces::Piece;
use super::price::{Means, Weights};
use super::programme::{Programme, Treaty};
use super::years::{Group, Years, picked};
use crate::error::with_room;
use crate::treaty::{Basis, Book, Outputs, Plan, Terms};
use crate::{Control, Result};
use std::sync::OnceLock;

/// A searched attachment has so many sets of claims, each for a part of its range.
const RUNGS: usize = 4;

pub struct Output {
    years: usize,
    rows: Vec<f64>,
    /// For each treaty that needs it, what it would cede with no aggregate terms or clauses.
    plain: Vec<Option<Vec<f64>>>,
    pub terms: Vec<Terms>,
    pub means: Vec<Means>,
    /// Whether its treaties together cede more than the loss in some year.
    pub excessive: bool,
}

impl Output {
    pub fn row(&self, row: usize) -> &[f64] {
        &self.rows[row * self.years..][..self.years]
    }

    /// Some of its years, with the means of them all.
    pub fn picked(&self, years: &[usize]) -> Self {
        Self {
            years: years.len(),
            rows: self.rows.chunks(self.years).flat_map(|row| picked(row, years)).collect(),
            plain: vec![None; self.plain.len()],
            terms: self.terms.clone(),
            means: self.means.clone(),
            excessive: self.excessive,
        }
    }

    pub fn means_by(&self, programme: &Programme, piece: &Piece, weights: &Weights) -> Vec<Means> {
        let means = |(own, &treaty): (usize, &usize)| {
            let columns = (self.row(own), piece.further[own].map(|row| self.row(row)));
            let plain = self.plain[own].as_deref();
            programme.treaties[treaty].price.means(&self.terms[own], columns, plain, weights)
        };
        piece.treaties.iter().enumerate().map(means).collect()
    }
}

/// A piece's claims above some floors, each picked out when it is first wanted.
pub struct Ladder(Vec<(f64, OnceLock<Vec<Option<Group>>>)>);

impl Ladder {
    pub fn new(programme: &Programme, piece: &Piece) -> Self {
        let rung = |rung: usize| {
            let along = rung as f64 / RUNGS as f64;
            let values: Vec<_> = programme.searched.iter().map(|t| t.axis.value(along)).collect();
            let each = piece.treaties.iter().map(|&treaty| programme.treaty_at(treaty, &values));
            floor(&each.map(|treaty| treaty.terms).collect::<Vec<_>>())
        };
        let wanted = piece.reads_claims && !piece.reads_all && !piece.axes.is_empty();
        let mut floors: Vec<f64> = (0..if wanted { RUNGS } else { 0 }).map(rung).collect();
        floors.dedup();
        floors.retain(|&floor| floor > 0.0);
        Self(floors.into_iter().map(|floor| (floor, OnceLock::new())).collect())
    }

    /// Each group with at least its claims above `floor`.
    fn above<'a>(&'a self, floor: f64, groups: Vec<&'a Group>) -> Vec<&'a Group> {
        let rungs = self.0.iter().take_while(|rung| rung.0 <= floor);
        rungs.fold(groups, |groups, (floor, pruned)| {
            let pruned = pruned.get_or_init(|| groups.iter().map(|g| g.above(*floor)).collect());
            pruned.iter().zip(groups).map(|(few, all)| few.as_ref().unwrap_or(all)).collect()
        })
    }
}

/// The size up to which no claim is reached.
fn floor(terms: &[Terms]) -> f64 {
    let layers = terms.iter().filter(|terms| terms.basis == Basis::Claim);
    layers.map(|terms| terms.attachment).fold(f64::INFINITY, f64::min)
}

pub struct Work<'a> {
    pub programme: &'a Programme,
    pub piece: &'a Piece,
    pub ladder: &'a Ladder,
    pub years: &'a Years,
    pub inputs: Vec<&'a [f64]>,
}

impl Work<'_> {
    pub fn run(&self, values: &[f64], weights: &Weights) -> Result<Output> {
        let at = |&treaty: &usize| self.programme.treaty_at(treaty, values);
        let treaties: Vec<Treaty> = self.piece.treaties.iter().map(at).collect();
        let terms: Vec<Terms> = treaties.iter().map(Treaty::resolved).collect();
        let (rows, excessive) = self.apply(terms.clone())?;
        let (years, mut plain) = (self.years.count, vec![]);
        for (own, treaty) in treaties.iter().enumerate() {
            let written = &treaty.terms;
            let lowered = written.has_aggregate() || !written.clauses.is_empty();
            plain.push(if treaty.price.is_power() && lowered {
                let mut terms = terms.clone();
                terms[own] = treaty.plain().resolved();
                Some(self.apply(terms)?.0[own * years..][..years].to_vec())
            } else {
                None
            });
        }
        let mut output = Output { years, rows, plain, terms, means: vec![], excessive };
        output.means = output.means_by(self.programme, self.piece, weights);
        Ok(output)
    }

    fn apply(&self, treaties: Vec<Terms>) -> Result<(Vec<f64>, bool)> {
        let Self { piece, years, .. } = *self;
        if piece.steps.is_empty() {
            return Ok((vec![], false));
        }
        let is_read = |group: &&Group| group.lines.iter().any(|line| piece.lines.contains(line));
        let groups = years.groups.iter().filter(|_| piece.reads_claims).filter(is_read).collect();
        let groups = self.ladder.above(floor(&treaties), groups);
        // A line that no step reads was not kept, and any other can hold its place.
        let other = years.annual.iter().find(|own| !own.is_empty()).unwrap_or(&years.annual[0]);
        let annual = years.annual.iter().map(|own| if own.is_empty() { other } else { own });
        let book = Book {
            annual: annual.map(Vec::as_slice).chain(self.inputs.iter().copied()).collect(),
            risks: years.bands.iter().map(|bands| bands.risks(&groups)).collect(),
            claims: groups.into_iter().map(Group::claims).collect(),
        };
        let mut rows = with_room(piece.rows() * years.count)?;
        rows.resize(piece.rows() * years.count, 0.0);
        let mut free = rows.chunks_mut(years.count);
        let mut take = |count| free.by_ref().take(count).collect();
        let outputs = Outputs {
            ceded: take(treaties.len()),
            reinstated: take(piece.first_total() - treaties.len()),
            totals: take(piece.totals.len()),
            largest: take(piece.largest.len()),
            ..Outputs::default()
        };
        let (totals, largest) = (piece.totals.clone(), piece.largest.clone());
        let plan = Plan { treaties, steps: piece.steps.clone(), totals, largest };
        let excessive = plan.run(&book, outputs, &Control::default())?.is_some();
        Ok((rows, excessive))
    }
}
