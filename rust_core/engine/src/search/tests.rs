use super::*;

struct Rule<F>(F);

impl<F: Fn(&[f64]) -> Vec<f64>> Scorer for Rule<F> {
    fn score(&mut self, points: &[Vec<f64>], _: &Control) -> Result<Vec<Figures>> {
        Ok(points.iter().map(|point| Some(self.0(point))).collect())
    }
}

fn search(size: usize) -> Search<'static> {
    Search {
        axes: vec![Axis { low: 0.0, high: 1.0, may_drop: false }; size],
        misfit: None,
        objective: 0,
        limits: vec![],
        frontier: None,
        starts: vec![],
        explore: true,
        jagged: false,
        finest: 1e-7,
    }
}

fn run(search: &Search, rule: impl Fn(&[f64]) -> Vec<f64>) -> Found {
    let level = Level { scorer: &mut Rule(rule), trials: 4000 };
    search.run(vec![level], None, &Control::default()).unwrap()
}

#[test]
fn a_frontier_with_a_hollow_is_found_from_end_to_end() {
    // Zitzler, Deb and Thiele's second problem, whose frontier is y = 1 - x².
    let rule = |x: &[f64]| {
        let g = 1.0 + x[1..].iter().map(|x| (x - 0.3).powi(2)).sum::<f64>();
        vec![x[0], g * (1.0 - (x[0] / g).powi(2))]
    };
    let frontier = Some(Frontier { figures: [0, 1], points: 20 });
    let found = run(&Search { frontier, ..search(4) }, rule);
    let points: Vec<_> = found.frontier.iter().flat_map(|point| &point.figures).collect();
    assert!(points.len() >= 20);
    assert_eq!((points[0][0], points[points.len() - 1][0]), (0.0, 1.0));
    assert!(points.iter().all(|point| point[1] - (1.0 - point[0] * point[0]) < 1e-4));
    assert!(points.windows(2).all(|pair| pair[1][0] - pair[0][0] < 0.15));
}

#[test]
fn a_guide_that_is_wrong_is_corrected_by_the_truth() {
    let rule = |x: &[f64], error: f64| {
        vec![-3.0 * x[0] - 4.0 * x[1] + error * x[0], x[0] * x[0] + x[1] * x[1] - error * x[1]]
    };
    let limits = vec![Limit { figure: 1, most: 1.0, scale: 1.0 }];
    let guide = Level { scorer: &mut Rule(|x: &[f64]| rule(x, 0.1)), trials: 2000 };
    let truth = Level { scorer: &mut Rule(|x: &[f64]| rule(x, 0.0)), trials: 40 };
    let found = Search { limits, ..search(2) }.run(vec![guide], Some(truth), &Control::default());
    let best = found.unwrap().best;
    assert_eq!(best.excess, 0.0);
    assert!((best.figures.unwrap()[0] + 5.0).abs() < 1e-4);
}

#[test]
fn an_axis_is_dropped_only_where_that_is_better() {
    let axes = vec![Axis { low: 0.0, high: 1.0, may_drop: true }; 2];
    let cost = |x: f64, least: f64| if x.is_nan() { 0.0 } else { least + (x - 0.4).powi(2) };
    let found = run(&Search { axes, ..search(2) }, |x| vec![cost(x[0], 0.1) + cost(x[1], -0.1)]);
    assert!(found.best.values[0].is_nan() && (found.best.values[1] - 0.4).abs() < 1e-5);
}

#[test]
fn a_cancelled_search_stops() {
    let control = Control::default();
    let rule = |x: &[f64]| {
        control.cancel();
        x.to_vec()
    };
    let level = Level { scorer: &mut Rule(rule), trials: 100 };
    assert!(matches!(search(2).run(vec![level], None, &control), Err(crate::Error::Cancelled)));
}
