//! The global search, on a valuer's figures or on those of a Python function.

use crate::arrays::Vector;
use crate::gateway::{raise, run};
use crate::valuer::Valuer;
use cession_engine::search::{Axis, Figures, Found, Frontier, Level, Limit, Point, Scorer, Search};
use cession_engine::{Control, Error};
use pyo3::prelude::*;
use std::cell::RefCell;

const STAGE: &str = "Searching the terms";

/// Its values, its figures, and how far it breaks the limits.
type GivenPoint = (Vec<f64>, Figures, f64);
/// The best point, the frontier, and the number of trials.
type Answer = (GivenPoint, Vec<GivenPoint>, usize);

/// Read by name from Python's `Task`.
#[derive(FromPyObject)]
struct Task {
    axes: Vec<(f64, f64, bool)>,
    objective: usize,
    limits: Vec<(usize, f64, f64)>,
    frontier: Option<(usize, usize, usize)>,
    starts: Vec<Vec<f64>>,
    explore: bool,
    jagged: bool,
    finest: f64,
}

impl Task {
    fn search<'a>(self) -> Search<'a> {
        let limit = |(figure, most, scale)| Limit { figure, most, scale };
        Search {
            axes: self.axes.into_iter().map(axis).collect(),
            misfit: None,
            objective: self.objective,
            limits: self.limits.into_iter().map(limit).collect(),
            frontier: self.frontier.map(|(x, y, points)| Frontier { figures: [x, y], points }),
            starts: self.starts,
            explore: self.explore,
            jagged: self.jagged,
            finest: self.finest,
        }
    }
}

pub fn axis((low, high, may_drop): (f64, f64, bool)) -> Axis {
    Axis { low, high, may_drop }
}

fn answer(found: Found) -> Answer {
    let point = |Point { values, figures, excess }| (values, figures, excess);
    (point(found.best), found.frontier.into_iter().map(point).collect(), found.trials)
}

/// Each level is a valuer and its trials. With `checked`, the last only checks the one before.
/// `weights` take the place of the last valuer's own.
#[pyfunction]
fn search(
    py: Python<'_>,
    task: Task,
    mut levels: Vec<(PyRefMut<'_, Valuer>, usize)>,
    checked: bool,
    weights: Option<Vector<'_>>,
) -> PyResult<Answer> {
    let weights = crate::arrays::optional(&weights)?;
    let mut valuers: Vec<_> =
        levels.iter_mut().map(|(each, trials)| (&mut each.0, *trials)).collect();
    let found = run(py, STAGE, |control| {
        let (last, trials) = valuers.pop().ok_or(Error::Input("there are no years".into()))?;
        let programme = last.programme().clone();
        let misfit = |values: &[f64]| programme.misfit(values);
        let mut search = task.search();
        search.misfit = if programme.towers.is_empty() { None } else { Some(&misfit) };
        let mut reweighed;
        let scorer: &mut dyn Scorer = match weights {
            Some(weights) => {
                reweighed = last.reweighed(weights)?;
                &mut reweighed
            }
            None => last,
        };
        let mut levels: Vec<_> =
            valuers.into_iter().map(|(scorer, trials)| Level { scorer, trials }).collect();
        levels.push(Level { scorer, trials });
        let truth = levels.pop_if(|_| checked);
        search.run(levels, truth, control)
    })?;
    Ok(answer(found))
}

/// A Python function of one point. What it raises stops the search, and is kept in `raised`.
struct Function<'a, 'py> {
    score: Bound<'py, PyAny>,
    raised: &'a RefCell<Option<PyErr>>,
}

impl Function<'_, '_> {
    fn call(&self, points: &[Vec<f64>], control: &Control) -> PyResult<Vec<Figures>> {
        let progress = self.score.py().import("cession.progress")?;
        progress.call_method1("report", (STAGE, control.fraction()))?;
        points.iter().map(|point| self.score.call1((point.clone(),))?.extract()).collect()
    }
}

impl Scorer for Function<'_, '_> {
    fn score(&mut self, points: &[Vec<f64>], control: &Control) -> Result<Vec<Figures>, Error> {
        self.call(points, control).map_err(|error| {
            self.raised.replace(Some(error));
            Error::Cancelled
        })
    }
}

/// The same with a function for each level. It runs on the caller's thread, outside the gateway,
/// since the functions go through that themselves.
#[pyfunction]
fn search_with(
    task: Task,
    levels: Vec<(Bound<'_, PyAny>, usize)>,
    checked: bool,
) -> PyResult<Answer> {
    let raised = &RefCell::new(None);
    let mut functions: Vec<_> =
        levels.into_iter().map(|(score, trials)| (Function { score, raised }, trials)).collect();
    let mut levels: Vec<_> =
        functions.iter_mut().map(|(scorer, trials)| Level { scorer, trials: *trials }).collect();
    let truth = levels.pop_if(|_| checked);
    let found = task.search().run(levels, truth, &Control::default());
    found.map(answer).map_err(|error| raised.take().unwrap_or_else(|| raise(error)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(search, module)?)?;
    module.add_function(wrap_pyfunction!(search_with, module)?)?;
    crate::valuer::register(module)
}
