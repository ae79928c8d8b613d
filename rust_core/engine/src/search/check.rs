//! From the best points on nearly true figures to the best on the true ones, in few trials.
//!
//! The error of the nearly true figures is small and smooth. A few true trials measure it and its
//! slope at a point, and the search goes on with the corrected figures.

use super::Search;
use super::aim::{Aim, Correction};
use super::descend::{Pace, descend};
use super::trials::{DROPPED, Place, Trials, moved};
use crate::Result;

const ROUNDS: usize = 5;
/// The step over which a slope is taken, as a part of each range.
const STEP: f64 = 1.0 / 64.0;

/// Leaves a trial at the best point of each aim in `truth`, which has some trials for `least`.
pub fn settle(
    search: &Search,
    guide: &mut Trials,
    truth: &mut Trials,
    least: &Aim,
    along: &[Aim],
) -> Result<()> {
    let size = search.axes.len();
    let bests: Vec<usize> = along.iter().map(|aim| guide.best(aim)).collect();
    let reached = truth.visit(guide.places(&bests))?;
    // The frontier is corrected for slope if the budget allows, and otherwise for its limits.
    let sloped = truth.budget >= along.len() * (size + 2);
    // A search with no trials to spend is for a standard error, which is of the first order.
    let slopes = if truth.budget == 0 && search.finest > STEP / 64.0 { 1 } else { 2 };
    let mut open: Vec<(Aim, usize, usize)> = vec![(least.clone(), truth.best(least), slopes)];
    open.extend(along.iter().zip(reached).map(|(aim, at)| (aim.clone(), at, usize::from(sloped))));
    let pace = Pace::new(search, false, 1.0 / 2048.0).from(STEP);
    for round in 0..ROUNDS {
        open.retain(|(_, at, slopes)| round < *slopes || truth.score(*at, least).excess > 0.0);
        let stencils: Vec<Vec<Place>> = (open.iter())
            .map(|(_, at, slopes)| stencil(&truth[*at].place, round < *slopes))
            .collect();
        let (near, real) = (guide.visit_each(stencils.clone())?, truth.visit_each(stencils)?);
        for (index, (aim, ..)) in open.iter_mut().enumerate() {
            let pairs = near[index].iter().zip(&real[index]);
            let errors: Vec<_> =
                pairs.map(|(&near, &real)| error(guide, near, truth, real)).collect();
            correct(aim, &truth.places(&real[index]), &errors, round);
        }
        let starts = open.iter().zip(&near).map(|((aim, ..), near)| (aim, near[0])).collect();
        let ended = descend(guide, starts, pace)?;
        for ((_, at, _), to) in open.iter_mut().zip(truth.visit(guide.places(&ended))?) {
            *at = to;
        }
    }
    let best = truth.best(least);
    let met = truth.score(best, least).excess == 0.0;
    let each = if search.jagged { 4 * size + 3 } else { 2 * size + 1 };
    let rounds = if met { truth.budget / 2 / each } else { 40 };
    let pace = Pace { rounds, ..Pace::new(search, false, search.finest) };
    descend(truth, vec![(least, best)], pace.from(if met { STEP / 8.0 } else { STEP })).map(drop)
}

/// A place, and if `sloped` a step inward along each axis.
fn stencil(place: &Place, sloped: bool) -> Vec<Place> {
    let inward = |x: f64| match x {
        DROPPED => x,
        _ => x + STEP.copysign(0.5 - x),
    };
    let steps = place.iter().enumerate().map(|(axis, &x)| moved(place, axis, inward(x)));
    [place.clone()].into_iter().chain(steps.filter(|_| sloped)).collect()
}

fn error(guide: &Trials, near: usize, truth: &Trials, real: usize) -> Option<Vec<f64>> {
    let (near, real) = (guide[near].figures.as_ref()?, truth[real].figures.as_ref()?);
    Some(real.iter().zip(near).map(|(real, near)| real - near).collect())
}

/// Sets an aim's correction from the errors on a stencil. Without steps it keeps its slopes.
fn correct(aim: &mut Aim, stencil: &[Place], errors: &[Option<Vec<f64>>], round: usize) {
    let (at, Some(mut offsets)) = (stencil[0].clone(), errors[0].clone()) else { return };
    let slope = |(axis, (place, error)): (usize, (&Place, &Option<Vec<f64>>))| match error {
        Some(error) if place[axis] != at[axis] => {
            error.iter().zip(&offsets).map(|(a, b)| (a - b) / (place[axis] - at[axis])).collect()
        }
        _ => vec![0.0; offsets.len()],
    };
    let mut slopes: Vec<_> = stencil[1..].iter().zip(&errors[1..]).enumerate().map(slope).collect();
    if let Some(before) = aim.correction.take().filter(|_| slopes.is_empty()) {
        // It has missed a limit before, so it now aims inside by as much again.
        for limit in aim.limits {
            let missed = offsets[limit.figure] - before.of(limit.figure, &at);
            offsets[limit.figure] += round as f64 * missed.abs();
        }
        slopes = before.slopes;
    }
    aim.correction = Some(Correction { at, offsets, slopes });
}
