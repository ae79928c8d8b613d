//! Exact annual distributions.

use crate::arrays::{Vector, output};
use crate::gateway::{raise, run};
use cession_engine::Control;
use cession_engine::error::require;
use cession_engine::exact::{self, Betas, Count, Part};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

type Floats<'py> = Bound<'py, PyArray1<f64>>;

/// A transform of so few values is over before another thread could wake.
const BRIEF: usize = 20_000;

/// Each part is its cells and its count's contagion, which is None for one loss a year.
#[pyfunction]
fn survival<'py>(
    py: Python<'py>,
    parts: Vec<(Vector<'py>, Option<f64>)>,
    cells: usize,
) -> PyResult<Floats<'py>> {
    let mut given = Vec::new();
    for (cells, contagion) in &parts {
        let count = contagion.map_or(Count::One, |contagion| Count::Claims { contagion });
        given.push(Part { cells: cells.as_slice()?, count });
    }
    let result = output(py, [cells])?;
    let mut writer = result.readwrite();
    let out = writer.as_slice_mut()?;
    if cells * given.len() <= BRIEF {
        exact::survival(&given, out, &Control::default()).map_err(raise)?;
    } else {
        run(py, "Adding up claims", |control| exact::survival(&given, out, control))?;
    }
    Ok(result)
}

#[pyfunction]
fn pareto_areas(shape: f64, scale: f64, minimum: f64, amounts: Vector<'_>) -> PyResult<Floats<'_>> {
    let mut areas = amounts.to_vec()?;
    exact::pareto_areas(shape, scale, minimum, &mut areas);
    Ok(PyArray1::from_vec(amounts.py(), areas))
}

#[pyfunction]
fn lognormal_areas(mu: f64, sigma: f64, amounts: Vector<'_>) -> PyResult<Floats<'_>> {
    let mut areas = amounts.to_vec()?;
    exact::lognormal_areas(mu, sigma, &mut areas);
    Ok(PyArray1::from_vec(amounts.py(), areas))
}

/// Three values for each amount, end to end. The columns are rates, a, b and exposures.
#[pyfunction]
fn beta_excesses<'py>(columns: [Vector<'py>; 4], amounts: Vector<'py>) -> PyResult<Floats<'py>> {
    let [rates, a, b, exposures] = columns.each_ref().map(|column| column.as_slice());
    let betas = Betas { rates: rates?, a: a?, b: b?, exposures: exposures? };
    let (py, amounts) = (amounts.py(), amounts.as_slice()?);
    let sums = run(py, "Adding up events", |control| {
        let lengths = [betas.a, betas.b, betas.exposures].map(<[f64]>::len);
        require(lengths == [betas.rates.len(); 3], "the columns are of unequal length")?;
        betas.excesses(amounts, control)
    })?;
    Ok(PyArray1::from_vec(py, sums.into_flattened()))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(beta_excesses, module)?)?;
    module.add_function(wrap_pyfunction!(lognormal_areas, module)?)?;
    module.add_function(wrap_pyfunction!(pareto_areas, module)?)?;
    module.add_function(wrap_pyfunction!(survival, module)?)
}
