//! Parameter risk.

use crate::gateway::run;
use crate::sampling::{Form, distribution};
use cession_engine::parameters::{Ranks, Redraw};
use cession_engine::random::Stream;
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

/// Moves each year's `sizes` to the one of `laws` that it has chosen, and fills `totals`.
/// `stated` is the distribution that they were drawn from, then its cap and the chance of that.
#[pyfunction]
fn redraw<'py>(
    stated: (Form<'py>, f64, f64),
    laws: Vec<Form<'py>>,
    chosen: PyReadonlyArray1<'py, u64>,
    starts: PyReadonlyArray1<'py, u64>,
    mut sizes: PyReadwriteArray1<'py, f64>,
    mut totals: PyReadwriteArray1<'py, f64>,
    key: (u64, u64),
) -> PyResult<()> {
    let py = sizes.py();
    let redraw = Redraw {
        ranks: Ranks::new(&distribution(&stated.0)?, stated.1, stated.2),
        laws: &laws.iter().map(distribution).collect::<PyResult<Vec<_>>>()?,
        chosen: chosen.as_slice()?,
        starts: starts.as_slice()?,
        // The points take the labels from 0 up, and the sources those from the top down.
        stream: Stream::new(key.0).fork(1 << 61 | key.1),
    };
    let (sizes, totals) = (sizes.as_slice_mut()?, totals.as_slice_mut()?);
    run(py, "Drawing parameters", |control| redraw.apply(sizes, totals, control))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(redraw, module)?)
}
