//! One treaty with one free term: its best value, its errors and the parties' correlation.

use crate::arrays::{Vector, optional};
use crate::gateway::{each, run};
use crate::measures::{Form, measure};
use crate::sampling::Described;
use cession_engine::split::{self, Drawn, Family, Losses, Problem, Span};
use pyo3::prelude::*;

/// The retained, the reinsurer's own and the subject loss, then any weights.
type Columns<'py> = (Vector<'py>, Vector<'py>, Vector<'py>, Option<Vector<'py>>);

fn losses<'a>(columns: &'a Columns<'_>) -> PyResult<Losses<'a>> {
    let own = [columns.0.as_slice()?, columns.1.as_slice()?];
    Ok(Losses { own, subject: columns.2.as_slice()?, weights: optional(&columns.3)? })
}

/// A limit, infinite or not, makes it a stop loss.
fn family(limit: Option<f64>) -> Family {
    limit.map_or(Family::QuotaShare, |limit| Family::StopLoss { limit })
}

/// Any limit, the range of the term, and each party's measure.
type Given = (Option<f64>, Span, Form, Form);

fn problem((limit, span, insurer, reinsurer): &Given) -> PyResult<Problem> {
    Ok(Problem {
        family: family(*limit),
        span: *span,
        measures: [measure(insurer)?, measure(reinsurer)?],
    })
}

/// The best term, each party's assets there, and the most by which any other can beat their total.
type Best = (f64, (f64, f64), f64);

#[pyfunction]
fn minimum(given: Given, columns: Columns<'_>) -> PyResult<Best> {
    let (problem, losses) = (problem(&given)?, losses(&columns)?);
    let best = run(columns.0.py(), "Searching", |control| problem.minimum(losses, control))?;
    Ok((best.term, best.assets.into(), best.gap))
}

/// The same without storing the scenarios, or None if they must be stored after all.
/// `roles` are each loss's place among the columns.
#[pyfunction]
fn drawn_minimum(
    py: Python<'_>,
    given: Given,
    losses: Described<'_>,
    roles: Vec<usize>,
) -> PyResult<Option<Best>> {
    let (problem, recipe) = (problem(&given)?, losses.recipe()?);
    let (scenarios, roles) = (recipe.draws.scenarios, &roles);
    let best = run(py, "Searching", |control| {
        recipe.with(|annual| problem.drawn_minimum(&Drawn { annual, scenarios, roles }, control))
    })?;
    Ok(best.map(|best| (best.term, best.assets.into(), best.gap)))
}

#[pyclass(frozen, module = "cession._engine.split")]
struct Split(split::Split);

#[pymethods]
impl Split {
    #[new]
    fn new(given: Given, columns: Columns<'_>, batch: usize) -> PyResult<Self> {
        let (problem, losses) = (problem(&given)?, losses(&columns)?);
        run(columns.0.py(), "Finding the tails", |_| split::Split::new(problem, losses, batch))
            .map(Self)
    }

    fn assets(&self, py: Python<'_>, terms: Vec<f64>) -> PyResult<Vec<(f64, f64)>> {
        run(py, "Measuring", |control| each(&terms, control, |&t| Ok(self.0.assets(t).into())))
    }

    fn errors(&self, py: Python<'_>, sums: Vec<Vec<(f64, [f64; 2])>>) -> PyResult<Vec<f64>> {
        run(py, "Measuring", |control| each(&sums, control, |parts| Ok(self.0.error(parts))))
    }

    fn tail_counts(&self, py: Python<'_>, term: f64) -> PyResult<(Option<f64>, Option<f64>)> {
        run(py, "Measuring", |_| Ok(self.0.tail_counts(term).into()))
    }
}

/// Pearson's, Spearman's and the tail correlation at each term.
#[pyfunction]
fn correlations(
    limit: Option<f64>,
    columns: Columns<'_>,
    terms: Vec<f64>,
    level: f64,
) -> PyResult<Vec<[Option<f64>; 3]>> {
    let losses = losses(&columns)?;
    run(columns.0.py(), "Correlating", |control| {
        losses.check()?;
        control.plan(terms.len());
        // One term at a time, since each needs several whole columns.
        let at = |&term: &f64| {
            control.advance(1).and_then(|()| losses.correlations(family(limit), term, level))
        };
        terms.iter().map(at).collect()
    })
}

/// Pearson's correlation alone, at each term.
#[pyfunction]
fn pearsons(
    limit: Option<f64>,
    columns: Columns<'_>,
    terms: Vec<f64>,
) -> PyResult<Vec<Option<f64>>> {
    let losses = losses(&columns)?;
    run(columns.0.py(), "Correlating", |control| {
        losses.check()?;
        each(&terms, control, |&term| Ok(losses.pearson(family(limit), term)))
    })
}

/// Pearson's correlation at a term, less that at `less` if given, and the standard error of that.
#[pyfunction]
fn pearson(
    limit: Option<f64>,
    columns: Columns<'_>,
    batch: usize,
    term: f64,
    less: Option<f64>,
) -> PyResult<Option<(f64, f64)>> {
    let losses = losses(&columns)?;
    run(columns.0.py(), "Correlating", |_| {
        losses.check()?;
        losses.pearson_with_error(family(limit), (term, less), batch)
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Split>()?;
    module.add_function(wrap_pyfunction!(minimum, module)?)?;
    module.add_function(wrap_pyfunction!(drawn_minimum, module)?)?;
    module.add_function(wrap_pyfunction!(correlations, module)?)?;
    module.add_function(wrap_pyfunction!(pearsons, module)?)?;
    module.add_function(wrap_pyfunction!(pearson, module)?)
}
