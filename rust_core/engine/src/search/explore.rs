//! Ways to cover the box. They keep to a lattice where they can, since a scorer that remembers
//! its workings then meets the same value of an axis again and again.

use super::aim::{Aim, Score};
use super::trials::{Dice, Place, Trials, distance, moved};
use crate::Result;

pub const SWEEP_STEPS: usize = 16;
const LATTICE: f64 = 64.0;
/// Dips are told apart among so many of the best trials.
const CANDIDATES: usize = 1500;

/// A grid if a third of the budget buys a useful one, and otherwise a scatter.
pub fn scan(trials: &mut Trials) -> Result<()> {
    let (axes, budget) = (trials.axes, (trials.budget / 3).max(8));
    let size = |steps: usize| {
        axes.iter().map(|axis| (steps + 1 + usize::from(axis.may_drop)) as f64).product::<f64>()
    };
    let choices = [4096, 1024, 512, 256, 128, 96, 64, 48, 32, 24, 16, 12, 8, 6, 4];
    let mut places = vec![vec![]];
    if let Some(steps) = choices.into_iter().find(|&steps| size(steps) <= budget as f64) {
        for axis in axes {
            let longer = |place: Place| axis.nodes(steps).map(move |x| [&place[..], &[x]].concat());
            places = places.into_iter().flat_map(longer).collect();
        }
    } else {
        // The scatter spills over the box, since the best terms are so often on its faces.
        let steps = SWEEP_STEPS as f64;
        let mut node = || ((1.4 * trials.dice.uniform() - 0.2) * steps).round() / steps;
        places = (0..budget).map(|_| axes.iter().map(|_| node()).collect()).collect();
        places.extend([0.0, 1.0, 2.0].map(|end| vec![end; axes.len()]));
    }
    trials.visit(places).map(drop)
}

/// The best few trials that have no better one near them.
pub fn dips(trials: &Trials, aim: &Aim, count: usize) -> Vec<usize> {
    let radius = match trials.axes.len() {
        1 => 1.0 / 128.0,
        2 => 1.0 / 24.0,
        3 => 1.0 / 8.0,
        _ => 1.0 / 4.0,
    };
    let ranked = trials.ranked(aim, if count > 1 { CANDIDATES } else { 1 });
    let alone = |&(rank, &index): &(usize, &usize)| {
        let near =
            |&better: &usize| distance(&trials[better].place, &trials[index].place) <= radius;
        !ranked[..rank].iter().rev().any(near)
    };
    ranked.iter().enumerate().filter(alone).map(|(_, &index)| index).take(count).collect()
}

/// Moves each start to the best node of one whole axis after another. Where the axes hardly bear
/// on each other, as with layers on different lines, this finds the best dip at little cost.
pub fn sweep(
    trials: &mut Trials,
    mut starts: Vec<(&Aim, usize)>,
    steps: usize,
    rounds: usize,
) -> Result<()> {
    for _ in 0..rounds {
        let before: Vec<usize> = starts.iter().map(|start| start.1).collect();
        for (index, axis) in trials.axes.iter().enumerate() {
            let line = |&(_, at): &(&Aim, usize)| {
                axis.nodes(steps).map(|to| moved(&trials[at].place, index, to)).collect()
            };
            let lines = starts.iter().map(line).collect();
            for ((aim, at), line) in starts.iter_mut().zip(trials.visit_each(lines)?) {
                *at = trials.best_of([*at].into_iter().chain(line), aim);
            }
        }
        let mut before = before.into_iter();
        starts.retain(|start| before.next() != Some(start.1));
    }
    Ok(())
}

/// Differential evolution, which follows a ridge or a limit that lies across the axes.
pub fn evolve(trials: &mut Trials, aim: &Aim, budget: usize, finely: bool) -> Result<()> {
    let count = (10 + 5 * trials.axes.len()).min(80);
    let mut members = dips(trials, aim, count / 4);
    let others = trials.ranked(aim, 4 * count).into_iter().step_by(4).chain(0..trials.len());
    for other in others {
        if members.len() < count && !members.contains(&other) {
            members.push(other);
        }
    }
    for _ in 0..if trials.axes.len() > 1 { budget / count } else { 0 } {
        let places = trials.places(&members);
        let best = trials[trials.best_of(members.iter().copied(), aim)].place.clone();
        let mut children = places.clone();
        for child in &mut children {
            breed(child, &best, &places, &mut trials.dice);
            if !finely {
                snap(child);
            }
        }
        for (member, child) in members.iter_mut().zip(trials.visit(children)?) {
            *member = trials.best_of([child, *member], aim);
        }
    }
    Ok(())
}

/// The same for the aims of a frontier, in order. Each breeds with its neighbours' best trials.
pub fn evolve_together(trials: &mut Trials, aims: &[Aim], budget: usize) -> Result<()> {
    const BROOD: usize = 4;
    let mut members: Vec<usize> = aims.iter().map(|aim| trials.best(aim)).collect();
    for _ in 0..budget / (BROOD * aims.len()) {
        let (places, mut children) = (trials.places(&members), vec![]);
        for (index, place) in places.iter().enumerate() {
            let near = &places[index.saturating_sub(4)..places.len().min(index + 5)];
            for _ in 0..BROOD {
                let mut child = place.clone();
                breed(&mut child, place, near, &mut trials.dice);
                // Neighbours that agree on an axis could never leave it.
                let axis = trials.dice.below(child.len());
                child[axis] += (2.0 * trials.dice.uniform() - 1.0).powi(3);
                snap(&mut child);
                children.push(child);
            }
        }
        let children = trials.visit(children)?;
        for (member, aim) in members.iter_mut().zip(aims) {
            *member = trials.best_of([*member].into_iter().chain(children.iter().copied()), aim);
        }
    }
    Ok(())
}

/// The least of a cheap function within bounds, by evolution from `start` and random points.
pub fn least(
    score: impl Fn(&[f64]) -> Score,
    start: Place,
    bounds: &[(f64, f64)],
    dice: &mut Dice,
) -> Place {
    let size = bounds.iter().filter(|(low, high)| low < high).count();
    let within = |place: &mut Place| {
        place.iter_mut().zip(bounds).for_each(|(x, &(low, high))| *x = x.clamp(low, high));
    };
    let mut members = vec![start; 8 + 2 * size];
    for member in &mut members[1..] {
        for (x, (low, high)) in member.iter_mut().zip(bounds) {
            *x = low + (1.2 * dice.uniform() - 0.1) * (high - low);
        }
        within(member);
    }
    let mut scores: Vec<Score> = members.iter().map(|member| score(member)).collect();
    let mut best = (0..scores.len()).min_by(|&a, &b| scores[a].order(&scores[b])).unwrap_or(0);
    let mut child = members[0].clone();
    for _ in 0..(12 + 10 * size).min(160) {
        for index in 0..members.len() {
            child.copy_from_slice(&members[index]);
            breed(&mut child, &members[best], &members, dice);
            within(&mut child);
            let reached = score(&child);
            if reached.beats(&scores[index]) {
                best = if reached.beats(&scores[best]) { index } else { best };
                scores[index] = reached;
                members[index].copy_from_slice(&child);
            }
        }
    }
    members.swap_remove(best)
}

/// Moves most axes of a place toward the best, and by the difference of two members.
fn breed(place: &mut [f64], best: &[f64], members: &[Place], dice: &mut Dice) {
    let [a, b] = [(); 2].map(|()| &members[dice.below(members.len())]);
    let factor = 0.5 + 0.5 * dice.uniform();
    let kept = dice.below(place.len() + 2);
    for (axis, x) in place.iter_mut().enumerate().filter(|(axis, _)| *axis != kept) {
        *x += factor * (best[axis] - *x + a[axis] - b[axis]);
    }
}

fn snap(place: &mut [f64]) {
    place.iter_mut().for_each(|x| *x = (*x * LATTICE).round() / LATTICE);
}
