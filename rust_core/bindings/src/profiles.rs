//! The simulation of a risk profile.

use crate::gateway::{raise, run};
use crate::losses::{Claims, Wanted, joined};
use crate::sampling::{Draws, Form, distribution};
use cession_engine::claims::profile::{Band, Drawing, Profile};
use cession_engine::random::Stream;
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;

#[derive(FromPyObject)]
struct Source<'py> {
    line: u64,
    /// Each band's rate of claims, size of risk and distribution of a claim.
    bands: Vec<(f64, f64, Form<'py>)>,
    large: Vec<(usize, f64)>,
    wanted: Option<Wanted>,
}

/// Fills `rows` with the annual total and any bands' totals, and gives the wanted claims: a row of
/// their sizes, and a row of their risks' sizes.
#[pyfunction]
fn draw<'py>(
    py: Python<'py>,
    source: Source<'py>,
    mut rows: Vec<PyReadwriteArray1<'py, f64>>,
    draws: Draws,
    axis: usize,
    room: usize,
) -> PyResult<Option<Claims<'py>>> {
    let band = |&(rate, size, ref form): &(f64, f64, Form)| {
        Ok(Band { rate, size, claim: distribution(form)? })
    };
    let bands = source.bands.iter().map(band).collect::<PyResult<_>>()?;
    let profile = Profile::new(bands, &source.large).map_err(raise)?;
    let drawing = Drawing {
        points: &draws.points(axis + Profile::AXES).map_err(raise)?,
        axis,
        // The points take the labels from 0 up, and other claims from the top down.
        stream: Stream::new(draws.seed).fork(1 << 63 | source.line),
        keep: source.wanted.map(|wanted| wanted.within(room)),
    };
    let rows = rows.iter_mut().map(|row| row.as_slice_mut()).collect::<Result<_, _>>()?;
    let blocks = run(py, "Simulating claims", |control| profile.simulate(&drawing, rows, control))?;
    drawing.keep.map(|_| joined(py, blocks, draws.scenarios, 2)).transpose()
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("AXES", Profile::AXES)?;
    module.add_function(wrap_pyfunction!(draw, module)?)
}
