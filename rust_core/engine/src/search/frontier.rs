//! The points at which one figure cannot fall unless the other rises.

use super::aim::{Aim, Limit, Objective, Plane};
use super::descend::{Pace, descend};
use super::trials::Trials;
use super::{ROUGHLY, explore};
use crate::Result;

/// At each end, the other figure has this weight: it breaks ties, and cuts off a flat stretch.
const TIE: f64 = 1e-3;
/// Points that are closer than this part of the frontier's length are one.
const APART: f64 = 2e-3;
/// The last step for a point of the frontier, as a part of each range.
const FINEST: f64 = 1.0 / 512.0;
const FINEST_JAGGED: f64 = 1.0 / 2048.0;
/// The same where trials are cheap. Short of a kink, both figures may still be falling.
const FINEST_CHEAP: f64 = 1.0 / 131_072.0;

#[derive(Debug, Clone, Copy)]
pub struct Frontier {
    pub figures: [usize; 2],
    /// The least number of points, if there are so many.
    pub points: usize,
}

impl Frontier {
    /// Searches from end to end, and gives an aim for each point found, in order.
    pub(super) fn trace<'a>(
        &self,
        trials: &mut Trials,
        limits: &'a [Limit],
        pace: Pace,
    ) -> Result<Vec<Aim<'a>>> {
        let finest = if pace.jagged { FINEST_JAGGED } else { FINEST };
        let pace = pace.to(if width(trials) > 1 { FINEST_CHEAP } else { finest });
        let plain = self.figures.map(|figure| Aim::least(figure, limits));
        let Some(plane) = self.plane(trials, &plain) else { return Ok(vec![]) };
        let ends =
            [[1.0, TIE], [TIE, 1.0]].map(|by| Aim::new(Objective::Weighted(plane, by), limits));
        improve(trials, &ends, pace)?;
        let Some(plane) = self.plane(trials, &ends) else { return Ok(vec![]) };
        let (mut steps, mut aims) = (self.points + 1, vec![]);
        // Aims that fall in a gap share its ends, so a frontier with gaps needs more of them.
        for _ in 0..3 {
            let across = (1..steps).map(|step| {
                let at = 2.0 * step as f64 / steps as f64 - 1.0;
                Aim::new(Objective::Across { plane, at, rounding: 1.0 / steps as f64 }, limits)
            });
            aims = [ends[0].clone()].into_iter().chain(across).chain([ends[1].clone()]).collect();
            if pace.first {
                explore::evolve_together(trials, &aims, trials.budget / 4)?;
            }
            improve(trials, &aims, pace)?;
            aims.dedup_by(|a, b| {
                let [a, b] = [a, b].map(|aim| on(plane, trials, trials.best(aim)));
                (a[0] - b[0]).abs() + (a[1] - b[1]).abs() < 2.0 * APART
            });
            if aims.len() > self.points || aims.len() < 3 {
                break;
            }
            steps = (steps * (self.points + 3) / (aims.len() - 1)).min(8 * self.points);
        }
        Ok(aims)
    }

    /// The trials to report, in order of the first figure. `best` is one if nothing beats it.
    pub(super) fn points(&self, trials: &Trials, aims: &[Aim], best: usize) -> Vec<usize> {
        let plain = Plane { figures: self.figures, origin: [0.0; 2], size: [1.0; 2] };
        let mut points: Vec<usize> = aims.iter().map(|aim| trials.best(aim)).collect();
        points.insert(0, best);
        let feasible = |aim: &Aim, index| trials.score(index, aim).excess == 0.0;
        points.retain(|&index| aims.first().is_none_or(|aim| feasible(aim, index)));
        points.sort_by(|&a, &b| {
            let [a, b] = [a, b].map(|index| on(plain, trials, index));
            a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]))
        });
        points.dedup_by(|later, kept| on(plain, trials, *later)[1] >= on(plain, trials, *kept)[1]);
        points
    }

    /// The plane between the best trials of two aims. None if they break a limit or are one point.
    fn plane(&self, trials: &Trials, ends: &[Aim; 2]) -> Option<Plane> {
        let plain = Plane { figures: self.figures, origin: [0.0; 2], size: [1.0; 2] };
        let bests = ends.each_ref().map(|aim| trials.best(aim));
        let [first, last] = bests.map(|index| on(plain, trials, index));
        let size = [last[0] - first[0], first[1] - last[1]];
        let met = trials.score(bests[0], &ends[0]).excess == 0.0;
        let plane = Plane { figures: self.figures, origin: [first[0], last[1]], size };
        (met && size.iter().all(|&side| side > 0.0 && side.is_finite())).then_some(plane)
    }
}

fn on(plane: Plane, trials: &Trials, index: usize) -> [f64; 2] {
    plane.of(|figure| trials[index].figures.as_ref().map_or(f64::NAN, |all| all[figure]))
}

/// How many dips each aim can afford to try.
fn width(trials: &Trials) -> usize {
    (trials.budget / (2000 * trials.axes.len().max(1))).clamp(1, 5)
}

/// Takes each aim down its best dips, and again wherever another aim's trials did better.
fn improve(trials: &mut Trials, aims: &[Aim], pace: Pace) -> Result<()> {
    let size = trials.axes.len().max(1);
    let bests =
        |trials: &Trials| aims.iter().map(|aim| (aim, trials.best(aim))).collect::<Vec<_>>();
    if pace.first {
        explore::sweep(trials, bests(trials), explore::SWEEP_STEPS, if size > 3 { 2 } else { 1 })?;
    }
    let width = width(trials);
    let mut pace = pace;
    if width > 1 {
        let dips = |aim| explore::dips(trials, aim, width).into_iter().map(move |dip| (aim, dip));
        let starts = aims.iter().flat_map(dips).collect();
        descend(trials, starts, pace.to(ROUGHLY))?;
        // Jagged figures have pits that are narrower than the first lattice.
        if pace.jagged {
            explore::sweep(trials, bests(trials), 4 * explore::SWEEP_STEPS, 1)?;
            explore::evolve_together(trials, aims, trials.budget * aims.len() / 64)?;
            let dips = |aim| explore::dips(trials, aim, 2).into_iter().map(move |dip| (aim, dip));
            let starts = aims.iter().flat_map(dips).collect();
            descend(trials, starts, pace.from(4.0 * ROUGHLY).to(ROUGHLY / 2.0))?;
        }
        pace = pace.from(ROUGHLY);
    }
    let mut ended = vec![];
    for _ in 0..1 + width.min(2) {
        let mut starts = bests(trials);
        starts.retain(|(_, best)| !ended.contains(best));
        ended.extend(descend(trials, starts, pace)?);
    }
    Ok(())
}
