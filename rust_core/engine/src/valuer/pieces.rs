//! A programme cut into pieces, so that a trial works out again only what its terms have changed.
//!
//! Treaties that read claims or risks, with all that inure to them, make *early* pieces that do not
//! bear on each other. The *late* piece has the rest, which see only annual totals. Each is a plan of
//! its own, for the engine's one implementation of a treaty.

use super::programme::Programme;
use crate::treaty::{Basis, Stage, Step, Terms};
use std::collections::BTreeSet;

type Set = BTreeSet<usize>;

#[derive(Clone, Default)]
pub struct Piece {
    pub treaties: Vec<usize>,
    /// Treaties are numbered within the piece. Lines beyond the book's stand for `inputs`.
    pub steps: Vec<Step>,
    /// Cessions of the early pieces, each as a piece and a row of its output.
    pub inputs: Vec<(usize, usize)>,
    pub totals: Vec<Vec<usize>>,
    pub largest: Vec<Vec<usize>>,
    /// The searched terms that are its own.
    pub axes: Vec<usize>,
    pub lines: Vec<usize>,
    pub reads_claims: bool,
    /// Whether it looks at claims that no layer can reach.
    pub reads_all: bool,
    /// For each of its treaties, the row of its further premium, if it has any.
    pub further: Vec<Option<usize>>,
}

impl Piece {
    /// Its output has a row for each treaty's loss, then further premiums, totals and largest.
    pub fn rows(&self) -> usize {
        self.first_total() + self.totals.len() + self.largest.len()
    }

    pub fn first_total(&self) -> usize {
        self.treaties.len() + self.further.iter().flatten().count()
    }
}

/// Where each portion comes from.
struct Origins<'a> {
    programme: &'a Programme,
    /// The step that makes each portion, and the first portion of each step.
    step: Vec<usize>,
    first: Vec<usize>,
    /// For each treaty: itself, and all that bear on what it sees.
    under: Vec<Set>,
}

/// The early pieces and then the late one, which may be empty. The book has so many `lines`.
pub fn cut(programme: &Programme, lines: usize) -> Vec<Piece> {
    let origins = Origins::of(programme);
    let all = 0..programme.treaties.len();
    let checked: Vec<usize> = (programme.steps.iter().zip(&origins.first))
        .filter(|(step, _)| matches!(step, Step::Net { check_years: true, .. }))
        .map(|(_, &portion)| portion)
        .collect();
    // An event's net loss, and a check of each claim, need every treaty's claims at once.
    if !programme.event.is_empty() || !checked.is_empty() {
        let wanted = [&programme.event[..], &checked].concat();
        let (mut whole, renamed) = origins.piece(&all.collect(), &wanted, lines, |_| (0, 0));
        if !programme.event.is_empty() {
            whole.largest = vec![programme.event.iter().map(|&portion| renamed[portion]).collect()];
        }
        (whole.reads_claims, whole.reads_all) = (true, true);
        return vec![whole, Piece::default()];
    }
    let is_early = |treaty: &usize| {
        let under = &origins.under[*treaty];
        let fixed = !under.iter().any(|&each| programme.is_searched(each));
        let terms = &programme.treaties[*treaty].terms;
        fixed || under.len() == 1 || reads_claims(terms) || terms.basis == Basis::Risk
    };
    let mut sets: Vec<Set> = vec![];
    for treaty in all.clone().filter(is_early) {
        let mut set = origins.under[treaty].clone();
        let met: Vec<Set> = sets.extract_if(.., |other| !other.is_disjoint(&set)).collect();
        set.extend(met.into_iter().flatten());
        sets.push(set);
    }
    let mut early: Vec<_> =
        sets.iter().map(|set| origins.piece(set, &[], lines, |_| (0, 0))).collect();
    let late = all.filter(|treaty| !sets.iter().any(|set| set.contains(treaty))).collect();
    let (late, _) = origins.piece(&late, &[], lines, |portion| {
        let Step::Cede { treaty, of } = &programme.steps[origins.step[portion]] else {
            unreachable!("only cessions come from another piece")
        };
        let index = sets.iter().position(|set| set.contains(treaty)).expect("it is early");
        let (piece, renamed) = &mut early[index];
        if of.len() == 1 {
            return (index, sets[index].range(..treaty).count());
        }
        piece.totals.push(vec![renamed[portion]]);
        (index, piece.rows() - 1)
    });
    early.into_iter().map(|each| each.0).chain([late]).collect()
}

impl<'a> Origins<'a> {
    fn of(programme: &'a Programme) -> Self {
        let (mut step, mut first, mut bearing) = (vec![], vec![], Vec::<Set>::new());
        let mut under = vec![Set::new(); programme.treaties.len()];
        for (index, each) in programme.steps.iter().enumerate() {
            first.push(step.len());
            let mut set: Set = read_by(each).iter().flat_map(|&s| &bearing[s]).copied().collect();
            let mut made = 1;
            if let Step::Cede { treaty, of } = each {
                set.insert(*treaty);
                (under[*treaty], made) = (set.clone(), of.len());
            }
            step.extend(std::iter::repeat_n(index, made));
            bearing.extend(std::iter::repeat_n(set, made));
        }
        Self { programme, step, first, under }
    }

    /// The plan of some treaties and `wanted` portions, and the new number of each portion.
    /// `input` finds a cession of another treaty.
    fn piece(
        &self,
        set: &Set,
        wanted: &[usize],
        lines: usize,
        mut input: impl FnMut(usize) -> (usize, usize),
    ) -> (Piece, Vec<usize>) {
        let (programme, mut needed) = (self.programme, vec![false; self.step.len()]);
        wanted.iter().for_each(|&portion| needed[portion] = true);
        for (step, &first) in programme.steps.iter().zip(&self.first).rev() {
            let runs = match step {
                Step::Cede { treaty, .. } => set.contains(treaty),
                _ => needed[first],
            };
            read_by(step).into_iter().for_each(|portion| needed[portion] |= runs);
        }
        let mut piece = Piece { treaties: set.iter().copied().collect(), ..Piece::default() };
        let (mut renamed, mut made) = (vec![usize::MAX; needed.len()], 0..);
        for (portion, &index) in self.step.iter().enumerate() {
            let new = |portions: &[usize]| portions.iter().map(|&each| renamed[each]).collect();
            match &programme.steps[index] {
                Step::Cede { treaty, of } if set.contains(treaty) => {
                    let step = Step::Cede { treaty: set.range(..treaty).count(), of: new(of) };
                    piece.steps.extend((portion == self.first[index]).then_some(step));
                }
                _ if !needed[portion] => continue,
                Step::Cede { .. } => {
                    piece.steps.push(Step::Line(lines + piece.inputs.len()));
                    piece.inputs.push(input(portion));
                }
                Step::Line(line) => {
                    piece.steps.push(Step::Line(*line));
                    piece.lines.push(*line);
                }
                &Step::Net { of, ref less, check_years, check_claims } => {
                    let (of, less) = (renamed[of], new(less));
                    piece.steps.push(Step::Net { of, less, check_years, check_claims });
                }
            }
            renamed[portion] = made.next().unwrap_or_default();
        }
        let terms = |&treaty: &usize| &programme.treaties[treaty].terms;
        let mut rows = set.len()..;
        let further = |treaty| (!terms(treaty).rates.is_empty()).then(|| rows.next()).flatten();
        piece.further = set.iter().map(further).collect();
        piece.reads_claims = set.iter().map(terms).any(reads_claims);
        piece.reads_all = set.iter().map(terms).any(limits_claims);
        let is_own = |axis: &usize| set.contains(&programme.searched[*axis].treaty);
        piece.axes = (0..programme.searched.len()).filter(is_own).collect();
        (piece, renamed)
    }
}

fn reads_claims(terms: &Terms) -> bool {
    terms.basis == Basis::Claim || limits_claims(terms)
}

fn limits_claims(terms: &Terms) -> bool {
    terms.has(Stage::Risk) || terms.has(Stage::Event)
}

fn read_by(step: &Step) -> Vec<usize> {
    match step {
        Step::Line(_) => vec![],
        Step::Cede { of, .. } => of.clone(),
        Step::Net { of, less, .. } => [&[*of], &less[..]].concat(),
    }
}
