//! The most profitable retentions, with capital free or fixed.
//!
//! The problem is not convex, so climbs start from the best of several routes across the box. Each
//! line is then swept over its whole range, in case a higher peak lies beyond a dip.
//! Slopes are taken over wide steps: a narrow one misses how the reinsurer's tail changes.

use super::landing::{Landing, between};
use super::{Book, Point};
use crate::{Control, Result};
use rayon::prelude::*;

const STEP: f64 = 0.04;
/// The stops on a route's way to its corner.
const OUTWARD: [f64; 4] = [0.25, 0.5, 0.75, 1.0];
/// The stops on its way on to keeping all. A cover of the largest claims alone lies close to that.
const ONWARD: [f64; 7] = [0.25, 0.5, 0.7, 0.8, 0.88, 0.94, 0.98];
/// The places at which one line is tried, with the others held.
const SWEEP: [f64; 17] = [
    0.0, 0.125, 0.25, 0.375, 0.5, 0.6, 0.7, 0.77, 0.83, 0.88, 0.92, 0.95, 0.97, 0.985, 0.99, 0.995,
    1.0,
];
/// The capital is met to this part of its range.
const EXACT: f64 = 1e-10;
/// A climb ends when it gains less than this part of the range of profit.
const WORTHWHILE: f64 = 2e-4;

pub struct Search {
    pub book: Book,
    /// The inverse of each line's variance, which evens out large and small lines.
    scales: Vec<f64>,
    /// Runs of points from ceding all to keeping all: directly, and through corners of the box.
    routes: Vec<Vec<Point>>,
    /// The points of least and most capital.
    pub extremes: [Point; 2],
    profit_range: f64,
}

type Height<'a> = &'a (dyn Fn(&Point) -> f64 + Sync);

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn highest(points: impl IntoIterator<Item = Point>, height: Height) -> Point {
    let higher = |a: Point, b: Point| if height(&b) > height(&a) { b } else { a };
    points.into_iter().reduce(higher).expect("there is always a start")
}

impl Search {
    pub fn new(book: Book, variances: &[f64], control: &Control) -> Result<Self> {
        let lines = book.lines();
        let (ceded, kept) = (vec![0.0; lines], vec![1.0; lines]);
        let mut corners = vec![vec![0.5; lines]];
        for (line, rest) in (0..lines).flat_map(|line| [(line, 1.0), (line, 0.0)]) {
            let corner = (0..lines).map(|i| if i == line { 1.0 - rest } else { rest }).collect();
            if lines > 1 && !corners.contains(&corner) {
                corners.push(corner);
            }
        }
        let ends = [book.at(ceded.clone()), book.at(kept.clone())];
        let route = |corner: &Vec<f64>| {
            let outward = OUTWARD.par_iter().map(|&part| between(&ceded, corner, part));
            let onward = ONWARD.par_iter().map(|&part| between(corner, &kept, part));
            let inner = outward.chain(onward).map(|at| control.check().map(|()| book.at(at)));
            let inner: Vec<Point> = inner.collect::<Result<_>>()?;
            Ok([&ends[..1], &inner, &ends[1..]].concat())
        };
        let routes: Vec<Vec<Point>> = corners.iter().map(route).collect::<Result<_>>()?;
        let best = |height: Height| highest(routes.iter().flatten().cloned(), height);
        let profit_range = best(&|p| p.profit).profit - best(&|p| -p.profit).profit;
        let extremes = [best(&|p| -p.capital), best(&|p| p.capital)];
        let scales = variances.iter().map(|&v| if v > 0.0 { v.recip() } else { 0.0 }).collect();
        let mut search = Self { book, scales, routes, extremes, profit_range };
        for (index, sign) in [(0, -1.0), (1, 1.0)] {
            let start = search.extremes[index].clone();
            search.extremes[index] = search.climb(start, &|p| sign * p.capital, None, control)?;
        }
        Ok(search)
    }

    /// A capital beyond the extremes is taken to be the nearer of them.
    pub fn landing(&self, capital: f64) -> Landing<'_> {
        let [least, most] = &self.extremes;
        Landing {
            book: &self.book,
            capital: capital.max(least.capital).min(most.capital),
            tolerance: EXACT * (most.capital - least.capital),
            anchors: [least, most],
        }
    }

    /// Climbs from the best `tries` starts, and from any other that promises more than they found.
    pub fn best(&self, capital: Option<f64>, tries: usize, control: &Control) -> Result<Point> {
        let landing = capital.map(|capital| self.landing(capital));
        let landing = landing.as_ref();
        let mut starts: Vec<(f64, Vec<f64>)> = match landing {
            None => (self.routes.iter().map(|route| highest(route.iter().cloned(), &|p| p.profit)))
                .map(|point| (point.profit, point.places))
                .collect(),
            Some(landing) => self.crossings(landing),
        };
        starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        starts.dedup_by(|a, b| a.1 == b.1);
        let mut found: Vec<Point> = Vec::new();
        for (promise, places) in starts {
            let met = |point: &&Point| landing.is_none_or(|landing| landing.reached(point));
            if found.len() < tries || found.iter().filter(met).all(|point| point.profit < promise) {
                found.push(self.climb(self.book.at(places), &|p| p.profit, landing, control)?);
            }
        }
        let miss =
            |point: &Point| landing.filter(|l| !l.reached(point)).map(|l| l.miss(point).abs());
        let merit = |point: &Point| miss(point).map_or(point.profit, |miss| -1e200 * miss);
        let mut best = highest(found, &merit);
        let rounds = if tries > 1 || landing.is_none() { 2 + self.book.lines() } else { 0 };
        for _ in 0..rounds {
            let climb = |start| self.climb(start, &|p| p.profit, landing, control);
            let starts = self.sweep(&best, landing, control)?.into_iter().take(tries);
            let peaks = starts.map(climb).collect::<Result<Vec<_>>>()?;
            let before = merit(&best);
            best = highest([best].into_iter().chain(peaks), &merit);
            if merit(&best) - before <= WORTHWHILE * self.profit_range {
                break;
            }
        }
        Ok(best)
    }

    /// Starts that promise more than a peak, best first: each line moved alone, and all together.
    fn sweep(
        &self,
        peak: &Point,
        landing: Option<&Landing>,
        control: &Control,
    ) -> Result<Vec<Point>> {
        let price = match landing {
            Some(_) => self.ascent(peak, &self.slopes(peak, &|p| p.profit, control)?, true).1,
            None => 0.0,
        };
        let worth = |point: &Point| point.profit - price * point.capital;
        let (mut starts, mut together) = (Vec::new(), peak.places.clone());
        for (line, moved) in together.iter_mut().enumerate() {
            let tried = SWEEP.par_iter().map(|&place| {
                let mut places = peak.places.clone();
                places[line] = place;
                control.check().map(|()| self.book.at(places))
            });
            let best = highest(tried.collect::<Result<Vec<_>>>()?, &worth);
            if worth(&best) > worth(peak) + 1e-9 * self.profit_range {
                *moved = best.places[line];
                starts.push(best);
            }
        }
        if starts.len() > 1 {
            starts.push(self.book.at(together));
        }
        starts.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
        Ok(starts)
    }

    /// Where each route passes the capital, and the profit there, by interpolation.
    fn crossings(&self, landing: &Landing) -> Vec<(f64, Vec<f64>)> {
        let pairs = self.routes.iter().flat_map(|route| route.windows(2)).map(|p| (&p[0], &p[1]));
        let crossing = |(a, b): (&Point, &Point)| {
            let part = -landing.miss(a) / (b.capital - a.capital);
            let profit = a.profit + part * (b.profit - a.profit);
            (0.0..=1.0).contains(&part).then(|| (profit, between(&a.places, &b.places, part)))
        };
        let crossings: Vec<_> = pairs.filter_map(crossing).collect();
        if !crossings.is_empty() {
            return crossings;
        }
        let nearer = highest(self.extremes.clone(), &|p| -landing.miss(p).abs());
        vec![(nearer.profit, nearer.places)]
    }

    /// The slopes of the height and of the capital in each place.
    fn slopes(&self, point: &Point, height: Height, control: &Control) -> Result<[Vec<f64>; 2]> {
        let along = |line: usize| {
            control.check()?;
            // A peak close to keeping all is as narrow as it is close.
            let step = ((1.0 - point.places[line]) / 3.0).clamp(STEP / 8.0, STEP);
            let step = if self.book.is_share(line) { STEP } else { step };
            let [low, high] = [-step, step].map(|step| {
                let mut places = point.places.clone();
                places[line] = (places[line] + step).clamp(0.0, 1.0);
                if places == point.places { point.clone() } else { self.book.at(places) }
            });
            let width = high.places[line] - low.places[line];
            Ok(((height(&high) - height(&low)) / width, (high.capital - low.capital) / width))
        };
        let pairs: Vec<_> =
            (0..self.book.lines()).into_par_iter().map(along).collect::<Result<_>>()?;
        Ok(<(Vec<f64>, Vec<f64>)>::into(pairs.into_iter().unzip()))
    }

    /// The steepest way up that stays in the box and, if it is fixed, at the same capital.
    /// Also the price of capital: the rise in height that a unit of it would bring.
    fn ascent(
        &self,
        point: &Point,
        [rise, capital]: &[Vec<f64>; 2],
        fixed: bool,
    ) -> (Vec<f64>, f64) {
        let way = |price: f64| -> Vec<f64> {
            let each = |line: usize| {
                let step = self.scales[line] * (rise[line] - price * capital[line]);
                let place = point.places[line];
                if (place <= 0.0 && step < 0.0) || (place >= 1.0 && step > 0.0) {
                    0.0
                } else {
                    step
                }
            };
            (0..rise.len()).map(each).collect()
        };
        if !fixed {
            return (way(0.0), 0.0);
        }
        // The capital used falls as its price rises. Both are amounts, so the price has no unit.
        let (mut low, mut high) = (-1e3_f64, 1e3);
        for _ in 0..70 {
            let price = low.midpoint(high);
            *if dot(&way(price), capital) > 0.0 { &mut low } else { &mut high } = price;
        }
        (way(low), low)
    }

    /// Conjugate gradients on the height, less the price of any capital that is off its mark.
    fn climb(
        &self,
        mut point: Point,
        height: Height,
        landing: Option<&Landing>,
        control: &Control,
    ) -> Result<Point> {
        let lines = self.book.lines();
        let mut previous = None::<(Vec<f64>, f64)>;
        let mut landed = None::<Point>;
        for _ in 0..10 + 3 * lines {
            let slopes = &self.slopes(&point, height, control)?;
            let (mut way, price) = self.ascent(&point, slopes, landing.is_some());
            let worth = |p: &Point| height(p) - landing.map_or(0.0, |l| price * l.miss(p));
            let steepness = dot(&way, &slopes[0]) - price * dot(&way, &slopes[1]);
            let inside = point.places.iter().all(|&place| 0.0 < place && place < 1.0);
            let conjugate = previous.take().filter(|_| inside && lines > 2);
            if let Some((last, last_steepness)) = &conjugate {
                let carry = (steepness / last_steepness).min(1.0);
                way.iter_mut().zip(last).for_each(|(step, last)| *step += carry * last);
            }
            let noise = 1e-9 * self.profit_range;
            let longest = way.iter().fold(0.0, |most: f64, step| most.max(step.abs()));
            let mut gain = 0.0;
            if longest > 0.0 && steepness / longest > noise {
                let next = self.line_search(&point, &way, longest, steepness, &worth);
                gain = worth(&next) - worth(&point);
                point = next;
                previous = Some((way, steepness));
            }
            let stalled = gain <= WORTHWHILE * self.profit_range / lines as f64;
            previous = previous.filter(|_| !stalled);
            if let Some(landing) = landing {
                point = landing.land(point, Some(&slopes[1]));
                let better = |best: &Point| !landing.reached(best) || height(&point) > height(best);
                if landed.as_ref().is_none_or(|best| landing.reached(&point) && better(best)) {
                    landed = Some(point.clone());
                }
            }
            if stalled && conjugate.is_none() {
                break;
            }
        }
        Ok(landed.unwrap_or(point))
    }

    /// The best of a few trials along a way, each placed by a parabola through the last.
    fn line_search(
        &self,
        start: &Point,
        way: &[f64],
        longest: f64,
        slope: f64,
        worth: Height,
    ) -> Point {
        let (mut best, mut length) = (start.clone(), 2.0 * STEP / longest);
        for _ in 0..5 {
            let places = start.places.iter().zip(way).map(|(place, step)| place + length * step);
            let trial = self.book.at(places.collect());
            let bend = slope * length - (worth(&trial) - worth(start));
            let ratio =
                if bend > 0.0 { (slope * length / (2.0 * bend)).clamp(0.1, 3.0) } else { 3.0 };
            let improved = worth(&trial) > worth(&best);
            let spent = !improved && best.places != start.places;
            if improved {
                best = trial;
            }
            length *= ratio;
            if spent || (ratio - 1.0).abs() < 0.2 || length * longest < STEP / 40.0 {
                break;
            }
        }
        best
    }
}
