//! A programme's figures at any terms, on one set of years, as fast as a search needs them.
//!
//! The treaties that no searched term bears on are applied once. The others are applied in pieces,
//! whose outputs are remembered, so a trial pays only for the terms that are new to it.

mod output;
mod pieces;
mod price;
mod programme;
pub mod sample;
mod years;

pub use price::{Curve, Price, integral};
pub use programme::{Loss, Programme, Risk, Searched, TERMS, Treaty};

use crate::search::{Figures, Scorer};
use crate::treaty::columns::combine;
use crate::treaty::{Book, Losses, Stage, Step, Terms};
use crate::{Control, Result};
use output::{Ladder, Output, Work};
use pieces::Piece;
use price::{Means, Weights};
use rayon::prelude::*;
use std::collections::HashMap;
use years::Years;

/// The outputs that are remembered hold about so many values, or so many columns if that is more.
const REMEMBERED: (usize, usize) = (6 << 20, 32);

/// An early piece, and the bits of its terms.
type Key = (usize, Vec<u64>);

pub struct Valuer {
    programme: Programme,
    pieces: Vec<Piece>,
    ladders: Vec<Ladder>,
    years: Years,
    weights: Weights,
    /// The part of each loss that no searched term changes.
    bases: Vec<Vec<f64>>,
    /// Whether each treaty is in the bases.
    settled: Vec<bool>,
    /// Each output, and when it was last used.
    outputs: HashMap<Key, (Output, usize)>,
    clock: usize,
}

/// What a programme gives at some terms.
struct Trial<'a> {
    /// Each treaty's ceded loss, and its further premium in deposits.
    columns: Vec<(&'a [f64], Option<&'a [f64]>)>,
    means: Vec<Means>,
    deposits: Vec<f64>,
    losses: Vec<Vec<f64>>,
    event: &'a [f64],
}

impl Trial<'_> {
    fn column(&self, risk: &Risk) -> &[f64] {
        risk.loss.map_or(self.event, |loss| &self.losses[loss])
    }
}

impl Valuer {
    pub fn new(programme: Programme, book: &Book, weights: Option<&[f64]>) -> Result<Self> {
        let pieces = pieces::cut(&programme, book.annual.len());
        let lines = |all: bool| -> Vec<usize> {
            let chosen = pieces.iter().filter(|piece| all || piece.reads_claims);
            chosen.flat_map(|piece| piece.lines.clone()).collect()
        };
        let years = Years::of(book, &lines(true), &lines(false))?;
        let base = |loss: &Loss| {
            let mut base = vec![0.0; years.count];
            let lines: Vec<_> = loss.lines.iter().map(|&line| (1.0, book.annual[line])).collect();
            combine(&lines, &mut base).map(|()| base)
        };
        let bases = programme.losses.iter().map(base).collect::<Result<_>>()?;
        let weights = Weights::new(weights.map(<[f64]>::to_vec), years.count);
        let settled = vec![false; programme.treaties.len()];
        let mut valuer = Self::on(programme, pieces, years, weights, bases, settled);
        valuer.settle()?;
        Ok(valuer)
    }

    fn on(
        programme: Programme,
        pieces: Vec<Piece>,
        years: Years,
        weights: Weights,
        bases: Vec<Vec<f64>>,
        settled: Vec<bool>,
    ) -> Self {
        let ladders = pieces.iter().map(|piece| Ladder::new(&programme, piece)).collect();
        let outputs = HashMap::new();
        Self { programme, pieces, ladders, years, weights, bases, settled, outputs, clock: 0 }
    }

    pub fn programme(&self) -> &Programme {
        &self.programme
    }

    /// Moves the treaties that never change into the bases.
    fn settle(&mut self) -> Result<()> {
        let lows: Vec<f64> = self.programme.searched.iter().map(|term| term.axis.low).collect();
        let fixed = (0..self.pieces.len() - 1).filter(|&piece| self.pieces[piece].axes.is_empty());
        let keys: Vec<Key> = fixed.map(|piece| (piece, vec![])).collect();
        self.prepare(keys.iter().map(|key| (key.clone(), &lows[..])).collect())?;
        for key in keys {
            let (piece, (output, _)) = (&self.pieces[key.0], &self.outputs[&key]);
            for (own, &treaty) in piece.treaties.iter().enumerate() {
                let Treaty { price, terms, .. } = &self.programme.treaties[treaty];
                if matches!(price, Price::Shared { .. }) || terms.has(Stage::Money) {
                    continue;
                }
                let deposit = price.deposit(&output.terms[own], &output.means[own], &[]);
                for (loss, base) in self.programme.losses.iter().zip(&mut self.bases) {
                    for &(_, ceded, paid) in loss.treaties.iter().filter(|each| each.0 == treaty) {
                        let further = piece.further[own].map(|row| (paid * deposit, row));
                        for (factor, row) in further.into_iter().chain([(ceded, own)]) {
                            base.iter_mut()
                                .zip(output.row(row))
                                .for_each(|(x, y)| *x += factor * y);
                        }
                    }
                }
                self.settled[treaty] = true;
            }
        }
        Ok(())
    }

    fn key(&self, piece: usize, values: &[f64]) -> Key {
        (piece, self.pieces[piece].axes.iter().map(|&axis| values[axis].to_bits()).collect())
    }

    fn work<'a>(&'a self, piece: usize, inputs: Vec<&'a [f64]>) -> Work<'a> {
        let Self { programme, years, .. } = self;
        Work { programme, piece: &self.pieces[piece], ladder: &self.ladders[piece], years, inputs }
    }

    fn prepare(&mut self, missing: Vec<(Key, &[f64])>) -> Result<()> {
        let run = |(key, values): (Key, &[f64])| {
            let output = self.work(key.0, vec![]).run(values, &self.weights)?;
            Ok((key, (output, self.clock)))
        };
        let made: Vec<_> = missing.into_par_iter().map(run).collect::<Result<_>>()?;
        self.outputs.extend(made);
        Ok(())
    }

    /// `read` of each point's trial, or None where its terms cannot stand.
    fn each<T: Send>(
        &mut self,
        mut points: &[Vec<f64>],
        weights: Option<&Weights>,
        control: &Control,
        read: impl Fn(&Self, &Trial) -> T + Sync,
    ) -> Result<Vec<Option<T>>> {
        let room = (REMEMBERED.0 / self.years.count).max(REMEMBERED.1);
        let mut results = vec![];
        while !points.is_empty() {
            self.forget(room);
            let (mut missing, mut rows, mut taken) = (HashMap::new(), 0, 0);
            // Few enough that what is made is still in the processor's cache when it is read.
            while taken < points.len() && rows < (room / 16).max(8) {
                for piece in 0..self.pieces.len() - 1 {
                    let key = self.key(piece, &points[taken]);
                    if let Some((_, used)) = self.outputs.get_mut(&key) {
                        *used = self.clock;
                    } else if missing.insert(key, &points[taken][..]).is_none() {
                        rows += self.pieces[piece].rows();
                    }
                }
                (taken, self.clock) = (taken + 1, self.clock + 1);
            }
            self.prepare(missing.into_iter().collect())?;
            let trial = |values: &Vec<f64>| {
                control.check()?;
                self.trial(values, weights, |trial| read(self, trial))
            };
            results.extend(points[..taken].par_iter().map(trial).collect::<Result<Vec<_>>>()?);
            points = &points[taken..];
        }
        Ok(results)
    }

    /// Drops the older half of the outputs that depend on terms, if they hold more than `room` rows.
    fn forget(&mut self, room: usize) {
        let changing = || self.outputs.iter().filter(|(key, _)| !key.1.is_empty());
        if changing().map(|(key, _)| self.pieces[key.0].rows()).sum::<usize>() > room {
            let mut used: Vec<usize> = changing().map(|(_, (_, used))| *used).collect();
            let middle = used.len() / 2;
            let oldest = *used.select_nth_unstable(middle).1;
            self.outputs.retain(|key, (_, used)| key.1.is_empty() || *used >= oldest);
        }
    }

    fn trial<T>(
        &self,
        values: &[f64],
        other: Option<&Weights>,
        read: impl Fn(&Trial) -> T,
    ) -> Result<Option<T>> {
        let (programme, last) = (&self.programme, self.pieces.len() - 1);
        let early = (0..last).map(|piece| &self.outputs[&self.key(piece, values)].0);
        let mut outputs: Vec<&Output> = early.collect();
        let inputs = self.pieces[last].inputs.iter().map(|&(piece, row)| outputs[piece].row(row));
        let late = self.work(last, inputs.collect()).run(values, other.unwrap_or(&self.weights))?;
        outputs.push(&late);

        let count = programme.treaties.len();
        let (mut columns, mut terms) = (vec![(&[][..], None); count], vec![None; count]);
        let (mut means, mut event) = (vec![Means::default(); count], &[][..]);
        for (index, (piece, output)) in self.pieces.iter().zip(&outputs).enumerate() {
            let changes = other.filter(|_| index < last && !piece.axes.is_empty());
            let weighed = changes.map(|weights| output.means_by(programme, piece, weights));
            for (own, &treaty) in piece.treaties.iter().enumerate() {
                columns[treaty] = (output.row(own), piece.further[own].map(|row| output.row(row)));
                means[treaty] = weighed.as_ref().unwrap_or(&output.means)[own];
                terms[treaty] = Some(&output.terms[own]);
            }
            if !piece.largest.is_empty() {
                event = output.row(piece.rows() - 1);
            }
        }
        let mut deposits = vec![0.0; count];
        for step in &programme.steps {
            if let Step::Cede { treaty, .. } = *step {
                let terms = terms[treaty].expect("each treaty is in a piece");
                let price = &programme.treaties[treaty].price;
                deposits[treaty] = price.deposit(terms, &means[treaty], &deposits);
            }
        }
        if outputs.iter().any(|each| each.excessive) || deposits.iter().any(|x| !x.is_finite()) {
            return Ok(None);
        }
        let mut accounts = vec![];
        for (treaty, terms) in terms.into_iter().flatten().enumerate() {
            if terms.has(Stage::Money) {
                accounts.push((treaty, further(terms, deposits[treaty], columns[treaty])?));
            }
        }
        for (treaty, further) in &accounts {
            columns[*treaty].1 = Some(further);
            means[*treaty].further = other.unwrap_or(&self.weights).mean_of(further);
        }
        let mut losses = vec![];
        for (loss, base) in programme.losses.iter().zip(&self.bases) {
            let mut parts = vec![(1.0, &base[..])];
            for &(treaty, ceded, paid) in loss.treaties.iter().filter(|each| !self.settled[each.0])
            {
                parts.push((ceded, columns[treaty].0));
                parts.extend(columns[treaty].1.map(|further| (paid * deposits[treaty], further)));
            }
            parts.retain(|part| part.0 != 0.0);
            let mut sum = vec![0.0; self.years.count];
            combine(&parts, &mut sum)?;
            losses.push(sum);
        }
        Ok(Some(read(&Trial { columns, means, deposits, losses, event })))
    }

    fn figures(&self, trial: &Trial, weights: &Weights) -> Vec<f64> {
        let measured =
            |risk: &Risk| risk.measure.value(trial.column(risk), weights.tail.as_deref());
        let mut parts = vec![1.0];
        parts.extend(self.programme.risks.iter().map(measured));
        for (means, &deposit) in trial.means.iter().zip(&trial.deposits) {
            parts.extend([means.ceded, deposit, deposit * means.further]);
        }
        let sum = |figure: &Vec<f64>| figure.iter().zip(&parts).map(|(a, b)| a * b).sum();
        self.programme.figures.iter().map(sum).collect()
    }

    /// The same years at other weights, such as those of a random half. The treaties that never
    /// change keep their means, which moves no best point.
    pub fn reweighed(&mut self, weights: &[f64]) -> Result<impl Scorer + use<'_>> {
        crate::error::require(weights.len() == self.years.count, "each year needs one weight")?;
        let weights = Weights::new(Some(weights.to_vec()), weights.len());
        Ok(Reweighed(self, weights))
    }
}

/// Each year's premium beyond the deposit, less the commission and bonus that vary, in deposits.
fn further(terms: &Terms, deposit: f64, own: (&[f64], Option<&[f64]>)) -> Result<Vec<f64>> {
    let losses = Losses { ceded: own.0, before: &[], reinstated: own.1.unwrap_or_default() };
    let [mut added, mut returned] = [(); 2].map(|()| vec![0.0; own.0.len()]);
    terms.account(deposit, losses, &mut added, &mut returned)?;
    added.iter_mut().zip(returned).for_each(|(sum, back)| *sum -= back);
    added.iter_mut().zip(losses.reinstated).for_each(|(sum, paid)| *sum += paid);
    Ok(added)
}

impl Scorer for Valuer {
    fn score(&mut self, points: &[Vec<f64>], control: &Control) -> Result<Vec<Figures>> {
        self.each(points, None, control, |valuer, trial| valuer.figures(trial, &valuer.weights))
    }
}

struct Reweighed<'a>(&'a mut Valuer, Weights);

impl Scorer for Reweighed<'_> {
    fn score(&mut self, points: &[Vec<f64>], control: &Control) -> Result<Vec<Figures>> {
        let Self(valuer, weights) = self;
        valuer.each(points, Some(weights), control, |valuer, trial| valuer.figures(trial, weights))
    }
}
