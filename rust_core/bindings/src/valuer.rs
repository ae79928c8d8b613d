//! A programme's figures at any terms, for the search.

use crate::arrays::{Vector, optional};
use crate::gateway::{raise, run};
use crate::measures::{Form, measure};
use crate::treaties::{GivenBook, GivenStep, GivenTerms, book_of, step, terms};
use cession_engine::measure::check_sample;
use cession_engine::search::{Figures, Scorer};
use cession_engine::valuer::{self, Curve, Loss, Price, Programme, Risk, Searched, Treaty, sample};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

const STAGE: &str = "Preparing the search";

/// A kind, its numbers, and for a share of premium the deposits that come off it.
type GivenPrice = (String, Vec<f64>, Vec<(usize, f64)>);
type GivenLoss = (Vec<usize>, Vec<(usize, f64, f64)>);

/// Read by name from Python's `Written`.
#[derive(FromPyObject)]
struct GivenTreaty {
    terms: GivenTerms,
    exhaustion: Option<f64>,
    reinstatements: Option<f64>,
    surplus_lines: Option<f64>,
    price: GivenPrice,
}

/// Read by name from Python's `Programme`.
#[derive(FromPyObject)]
struct GivenProgramme {
    treaties: Vec<GivenTreaty>,
    steps: Vec<GivenStep>,
    searched: Vec<(usize, String, (f64, f64, bool))>,
    towers: Vec<Vec<usize>>,
    losses: Vec<GivenLoss>,
    event: Vec<usize>,
    risks: Vec<(Option<usize>, Form)>,
    figures: Vec<Vec<f64>>,
}

fn price((kind, numbers, less): GivenPrice) -> PyResult<Price> {
    let (curve, factor, least_rate) = match (kind.as_str(), &numbers[..]) {
        ("quoted", &[whole]) => return Ok(Price::Quoted(whole)),
        ("loaded", &[load, fixed, further]) => return Ok(Price::Loaded { load, fixed, further }),
        ("shared", &[premium, ref bands @ ..]) => {
            return Ok(Price::Shared { premium, less, bands: bands.as_chunks().0.to_vec() });
        }
        ("power", &[scale, decay, factor, least]) => (Curve::Power { scale, decay }, factor, least),
        ("loss_on_line", &[scale, power, factor, least]) => {
            (Curve::LossOnLine { scale, power }, factor, least)
        }
        (_, &[parameter, factor, least]) => {
            (Curve::Distorted(measure(&(kind, parameter))?), factor, least)
        }
        _ => return Err(PyValueError::new_err(format!("unknown price {kind}"))),
    };
    Ok(Price::Market { curve, factor, least_rate })
}

fn programme(given: GivenProgramme) -> PyResult<Programme> {
    let treaty = |given: GivenTreaty| {
        let GivenTreaty { exhaustion, reinstatements, surplus_lines, .. } = given;
        let (terms, price) = (terms(given.terms)?, price(given.price)?);
        Ok(Treaty { terms, exhaustion, reinstatements, surplus_lines, price })
    };
    let term = |(treaty, name, axis): (usize, String, _)| {
        Searched::named(treaty, &name, crate::search::axis(axis)).map_err(raise)
    };
    let risk = |(loss, form)| Ok(Risk { loss, measure: measure(&form)? });
    Ok(Programme {
        treaties: given.treaties.into_iter().map(treaty).collect::<PyResult<_>>()?,
        steps: given.steps.into_iter().map(step).collect::<PyResult<_>>()?,
        searched: given.searched.into_iter().map(term).collect::<PyResult<_>>()?,
        towers: given.towers,
        losses: given
            .losses
            .into_iter()
            .map(|(lines, treaties)| Loss { lines, treaties })
            .collect(),
        event: given.event,
        risks: given.risks.into_iter().map(risk).collect::<PyResult<_>>()?,
        figures: given.figures,
    })
}

#[pyclass(module = "cession._engine.search")]
pub struct Valuer(pub valuer::Valuer);

#[pymethods]
impl Valuer {
    #[new]
    fn new(
        given: GivenProgramme,
        book: GivenBook<'_>,
        weights: Option<Vector<'_>>,
    ) -> PyResult<Self> {
        let (py, book) = (book.0.py(), book_of(&book)?);
        let (programme, weights) = (programme(given)?, optional(&weights)?);
        run(py, STAGE, |_| valuer::Valuer::new(programme, &book, weights)).map(Self)
    }

    fn score(&mut self, py: Python<'_>, points: Vec<Vec<f64>>) -> PyResult<Vec<Figures>> {
        run(py, "Trying terms", |control| {
            let scored = self.0.score(&points, control)?.into_iter().zip(&points);
            let fits = |values: &[f64]| self.0.programme().misfit(values) == 0.0;
            Ok(scored.map(|(figures, values)| figures.filter(|_| fits(values))).collect())
        })
    }

    fn sampled(
        &mut self,
        py: Python<'_>,
        scouts: Vec<Vec<f64>>,
        sizes: Vec<usize>,
    ) -> PyResult<Vec<Self>> {
        let parts = run(py, STAGE, |control| self.0.sampled(&scouts, &sizes, control))?;
        Ok(parts.into_iter().map(Self).collect())
    }
}

/// For each size, about so many years that stand for all in these measures, and their weights.
#[pyfunction]
fn choose_years(
    py: Python<'_>,
    risks: Vec<(Form, Vector<'_>)>,
    weights: Option<Vector<'_>>,
    sizes: Vec<usize>,
) -> PyResult<Vec<(Vec<usize>, Vec<f64>)>> {
    let risks = risks.iter().map(|(form, losses)| Ok((measure(form)?, losses.as_slice()?)));
    let (risks, weights) = (risks.collect::<PyResult<Vec<_>>>()?, optional(&weights)?);
    run(py, STAGE, |_| {
        let mut importance = vec![0.0; risks.first().map_or(0, |risk| risk.1.len())];
        for (measure, losses) in risks {
            check_sample(losses, weights)?;
            sample::mark(&mut importance, measure, losses, weights);
        }
        Ok(sizes.into_iter().map(|size| sample::choose(&importance, weights, size)).collect())
    })
}

/// The integral over a layer of the amount to the power of minus `decay`.
#[pyfunction]
fn power_integral(attachment: f64, limit: f64, decay: f64) -> f64 {
    valuer::integral(attachment, limit, decay)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Valuer>()?;
    module.add("TERMS", valuer::TERMS.iter().map(|term| term.0).collect::<Vec<_>>())?;
    module.add_function(wrap_pyfunction!(choose_years, module)?)?;
    module.add_function(wrap_pyfunction!(power_integral, module)?)
}
