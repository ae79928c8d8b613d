//! The best quota share on annual losses that are sifted as they are drawn, and never stored.
//!
//! A pilot of the first few scenarios says what can be dropped. The rest then prove it right, so
//! the answer is that of the stored scenarios.

use super::family::Span;
use super::rows::{Sieve, Sifted};
use super::screen::Screen;
use super::search::{Optimum, Sides};
use super::side::{Party, Side};
use super::{Losses, Problem, THINNING, holding};
use crate::error::require;
use crate::places::BLOCK;
use crate::simd::{Aligned, add_scaled, sums, vectorized};
use crate::simulate::Annual;
use crate::tail::{Around, Tail, total_weight};
use crate::{Control, Result};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// A pilot is stored, and more scenarios than this would leave the processor's cache.
const LONGEST_PILOT: usize = 32 * BLOCK;
/// The pieces of parallel work, unless that would make them longer than `LONGEST_PIECE`.
const PIECES: usize = 16;
const LONGEST_PIECE: usize = 256 * BLOCK;
/// The pilot's standard errors that a sieve allows for.
const MARGIN: f64 = 3.5;
/// A pilot that misses the best term gets so many passes to reach it.
const PASSES: usize = 2;

pub struct Drawn<'a> {
    pub annual: Annual<'a>,
    pub scenarios: usize,
    /// Whose each line is: 0 the insurer's to keep, 1 the reinsurer's own, or 2 the subject.
    pub roles: &'a [usize],
}

impl Problem {
    /// None where this way does not serve, and the scenarios must be stored.
    pub fn drawn_minimum(&self, drawn: &Drawn, control: &Control) -> Result<Option<Optimum>> {
        drawn.annual.check()?;
        let fits = drawn.roles.len() == drawn.annual.distributions.len();
        require(fits && drawn.roles.iter().all(|&role| role < 3), "each line needs a role")?;
        if !self.takes_a_pilot(drawn.scenarios) {
            return Ok(None);
        }
        let first = drawn.first((drawn.scenarios / THINNING / BLOCK * BLOCK).min(LONGEST_PILOT));
        let pilot = first.losses(first.room);
        let (mut reach, mut span) = self.around(self.pilot(pilot, 1, control)?);
        for _ in 0..PASSES {
            let Some(first) = self.sieve(pilot, 0, span) else { break };
            let Some(second) = self.sieve(pilot, 1, span) else { break };
            let sieves = [first, second];
            let ([first, second], total_weight) = drawn.sift(pilot, sieves, control)?;
            let side = |party: usize, sifted| {
                let Sieve { holding, .. } = sieves[party];
                let own = Party { measure: self.measures[party], holding, total_weight };
                Side::left_by(own, sieves[party], sifted).map(Arc::new)
            };
            let (Some(first), Some(second)) = (side(0, first), side(1, second)) else { break };
            let best = self.least(&Sides([first, second]), span, control)?;
            match self.beyond(span, best.term, &mut reach) {
                Some(next) => span = next,
                None => return Ok(Some(best)),
            }
        }
        Ok(None)
    }

    /// A sieve that is very likely sound for all the scenarios, if the pilot has enough of a tail.
    fn sieve(&self, pilot: Losses, party: usize, span: Span) -> Option<Sieve> {
        let (holding, view) = (holding(self.family, party), pilot.view(party, 1));
        let tail = Tail::beyond(self.measures[party].tail_level()?, view.total_weight());
        let edge = |side: f64| {
            let losses = view.map(move |own, subject| {
                let (least, most) = holding.reach(own, subject, span);
                if side > 0.0 { most } else { least }
            });
            let around = Around::new(tail, 0.5 * tail.mass, &losses, view.weights);
            let threshold = around.threshold(tail.mass);
            let [squares] = sums(&losses, view.weights, move |loss, weight| {
                [if loss >= threshold { weight * weight } else { 0.0 }]
            });
            let mass = tail.mass - side * MARGIN * squares.sqrt();
            (mass > 0.0).then(|| around.threshold(mass))
        };
        Some(Sieve { holding, span, floor: edge(-1.0)?, ceiling: edge(1.0)? })
    }
}

/// Some scenarios: a column for each role, and one of weights if there is a tilt.
struct Columns {
    values: Aligned<f64>,
    room: usize,
}

impl Columns {
    fn new(room: usize, weighted: bool) -> Self {
        Self { values: Aligned::new(room * (3 + usize::from(weighted))), room }
    }

    fn losses(&self, count: usize) -> Losses<'_> {
        let column = |at: usize| &self.values[at * self.room..][..count];
        let weights = (self.values.len() > 3 * self.room).then(|| column(3));
        Losses { own: [column(0), column(1)], subject: column(2), weights }
    }
}

/// What one thread draws a block in.
struct Work {
    normals: Aligned<f64>,
    /// The lines that are not the first of their role, and so are added to it.
    others: Aligned<f64>,
}

impl Drawn<'_> {
    fn work(&self) -> Work {
        let leaders = (0..3).filter(|role| self.roles.contains(role)).count();
        let rows = [self.annual.normals(), self.roles.len() - leaders];
        let [normals, others] = rows.map(|rows| Aligned::new(rows * BLOCK));
        Work { normals, others }
    }

    fn columns(&self, room: usize) -> Columns {
        Columns::new(room, self.annual.tilt.is_some())
    }

    /// Has `draw` fill a row for each line and any weights, and adds them up in some columns.
    fn by_role(
        &self,
        columns: &mut [&mut [f64]],
        others: &mut [f64],
        draw: impl FnOnce(&mut [&mut [f64]]),
    ) {
        let count = columns[0].len();
        let mut free: Vec<_> = columns.iter_mut().map(|column| Some(&mut **column)).collect();
        let mut spare = others.chunks_mut(BLOCK).map(|row| &mut row[..count]);
        let lines = self.roles.iter().map(|&role| free[role].take().or_else(|| spare.next()));
        let mut rows: Vec<_> = lines.flatten().collect();
        rows.extend(free.drain(3..).flatten());
        draw(&mut rows);
        let mut leaders = [None; 3];
        for (line, &role) in self.roles.iter().enumerate() {
            let leader = *leaders[role].get_or_insert(line);
            if let Ok([sum, row]) = rows.get_disjoint_mut([leader, line]) {
                vectorized(
                    #[inline(always)]
                    || add_scaled(sum, 1.0, row),
                );
            }
        }
    }

    /// The first scenarios, which are whole blocks.
    fn first(&self, count: usize) -> Columns {
        let mut columns = self.columns(count);
        let mut blocks = Vec::from_iter((0..count / BLOCK).map(|_| Vec::new()));
        for column in columns.values.chunks_mut(count) {
            blocks.iter_mut().zip(column.chunks_mut(BLOCK)).for_each(|(all, one)| all.push(one));
        }
        blocks.par_iter_mut().with_min_len(8).enumerate().for_each_init(
            || self.work(),
            |Work { normals, others }, (index, block)| {
                let draw =
                    |rows: &mut [&mut [f64]]| self.annual.block(index * BLOCK, rows, normals);
                self.by_role(block, others, draw);
            },
        );
        columns
    }

    /// What each party's sieve leaves of all the scenarios, and their weight.
    fn sift(
        &self,
        pilot: Losses,
        sieves: [Sieve; 2],
        control: &Control,
    ) -> Result<([Sifted; 2], f64)> {
        let (from, screen) = (pilot.subject.len(), Screen::new(self, sieves));
        let rest = self.scenarios - from;
        let length = rest.div_ceil(PIECES).next_multiple_of(BLOCK).min(LONGEST_PIECE);
        control.plan(rest);
        let pieces = (0..rest.div_ceil(length)).into_par_iter().map_init(
            || (self.work(), self.columns(BLOCK)),
            |(work, columns), piece| {
                let start = from + piece * length;
                let run = start..self.scenarios.min(start + length);
                self.sift_run(run, sieves, screen.as_ref(), (work, columns), control)
            },
        );
        let mut pieces = pieces.collect::<Result<Vec<_>>>()?;
        let of_pilot = [0, 1].map(|party| pilot.view(party, 1).sift(sieves[party]));
        pieces.push((of_pilot, pilot.view(0, 1).total_weight()));
        let weight = pieces.iter().map(|piece| piece.1).sum();
        let (first, second) = pieces.into_iter().map(|([a, b], _)| (a, b)).unzip();
        Ok(([first, second].map(Sifted::joined), weight))
    }

    fn sift_run(
        &self,
        run: Range<usize>,
        sieves: [Sieve; 2],
        screen: Option<&Screen>,
        (Work { normals, others }, columns): (&mut Work, &mut Columns),
        control: &Control,
    ) -> Result<([Sifted; 2], f64)> {
        let (mut sifted, mut weight) = (<[Sifted; 2]>::default(), 0.0);
        let mut take = |count: usize, draw: &mut dyn FnMut(&mut [&mut [f64]])| {
            let mut block =
                Vec::from_iter(columns.values.chunks_mut(BLOCK).map(|x| &mut x[..count]));
            self.by_role(&mut block, others, draw);
            let losses = columns.losses(count);
            for (party, out) in sifted.iter_mut().enumerate() {
                losses.view(party, 1).sift_into(sieves[party], 0..count, out);
            }
            total_weight(count, losses.weights)
        };
        if let Some(screen) = screen {
            screen.pass(run.clone(), normals, control, |count, normals| {
                take(count, &mut |rows| self.annual.transform(normals, rows));
            })?;
            return Ok((sifted, run.len() as f64));
        }
        for start in run.clone().step_by(BLOCK) {
            let count = BLOCK.min(run.end - start);
            weight += take(count, &mut |rows| self.annual.block(start, rows, normals));
            control.advance(count)?;
        }
        Ok((sifted, weight))
    }
}
