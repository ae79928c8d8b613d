//! Risk measures, means and sums of columns.

use crate::arrays::{Matrix, Vector, optional, output, rows};
use crate::gateway::{raise, run};
use cession_engine::error::require;
use cession_engine::estimate;
use cession_engine::measure::{Measure, check_sample};
use cession_engine::simd::{CHUNK, add_scaled, sums, vectorized};
use cession_engine::tail::{Tail, total_weight};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use rayon::prelude::*;

/// A measure's name and parameter, as Python's `engine_form` gives them.
pub type Form = (String, f64);

pub fn measure(form: &Form) -> PyResult<Measure> {
    Measure::named(&form.0, form.1).map_err(raise)
}

fn on_sample<T: Send>(
    losses: &Vector<'_>,
    weights: &Option<Vector<'_>>,
    work: impl FnOnce(&[f64], Option<&[f64]>) -> T + Send,
) -> PyResult<T> {
    let (values, weights) = (losses.as_slice()?, optional(weights)?);
    run(losses.py(), "Measuring", |_| check_sample(values, weights).map(|()| work(values, weights)))
}

fn by_scenario<'py>(
    form: &Form,
    losses: &Vector<'py>,
    weights: &Option<Vector<'py>>,
    fill: impl FnOnce(Measure, &[f64], Option<&[f64]>, &mut [f64]) + Send,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (measure, result) = (measure(form)?, output(losses.py(), losses.len())?);
    let mut writer = result.readwrite();
    let out = writer.as_slice_mut()?;
    on_sample(losses, weights, |losses, weights| fill(measure, losses, weights, out))?;
    Ok(result)
}

#[pyfunction]
fn value(form: Form, losses: Vector<'_>, weights: Option<Vector<'_>>) -> PyResult<f64> {
    let measure = measure(&form)?;
    on_sample(&losses, &weights, |losses, weights| measure.value(losses, weights))
}

#[pyfunction]
fn gradient<'py>(
    form: Form,
    losses: Vector<'py>,
    weights: Option<Vector<'py>>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    by_scenario(&form, &losses, &weights, Measure::gradient)
}

#[pyfunction]
fn influence<'py>(
    form: Form,
    losses: Vector<'py>,
    weights: Option<Vector<'py>>,
    batch: usize,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    by_scenario(&form, &losses, &weights, |measure, losses, weights, out| {
        measure.influence(losses, weights, batch.max(1), out)
    })
}

/// A tail measure, and each batch's weighted sum of its influence. None for any other measure.
#[pyfunction]
fn by_batch(
    form: Form,
    losses: Vector<'_>,
    weights: Option<Vector<'_>>,
    batch: usize,
) -> PyResult<Option<(f64, Vec<f64>)>> {
    let measure = measure(&form)?;
    on_sample(&losses, &weights, |losses, weights| measure.by_batch(losses, weights, batch.max(1)))
}

/// Each batch's weighted sum of the columns, each times its factor.
#[pyfunction]
fn batch_sums(
    py: Python<'_>,
    terms: Vec<(f64, Vector<'_>)>,
    weights: Option<Vector<'_>>,
    batch: usize,
) -> PyResult<Vec<f64>> {
    let columns = terms.iter().map(|(factor, column)| Ok((*factor, column.as_slice()?)));
    let (columns, weights) = (columns.collect::<PyResult<Vec<_>>>()?, optional(&weights)?);
    run(py, "Measuring", |_| estimate::batch_sums(&columns, weights, batch.max(1)))
}

#[pyfunction]
fn mean(values: Vector<'_>, weights: Option<Vector<'_>>, batch: usize) -> PyResult<(f64, f64)> {
    on_sample(&values, &weights, |values, weights| estimate::mean(values, weights, batch.max(1)))
}

/// The standard error of a mean that comes of its groups being only a sample.
#[pyfunction]
fn spread_between(
    values: Vector<'_>,
    weights: Option<Vector<'_>>,
    groups: PyReadonlyArray1<'_, isize>,
    count: usize,
) -> PyResult<f64> {
    let groups = groups.as_slice()?;
    require(groups.len() == values.len(), "each scenario needs one year").map_err(raise)?;
    on_sample(&values, &weights, |values, weights| {
        estimate::between(values, weights, groups, count)
    })
}

/// The number of equally weighted scenarios that the tail is worth.
#[pyfunction]
fn tail_count(level: f64, losses: Vector<'_>, weights: Option<Vector<'_>>) -> PyResult<f64> {
    on_sample(&losses, &weights, |losses, weights| {
        let tail = Tail::beyond(level, total_weight(losses.len(), weights));
        let (cut, scale) = (tail.cut(losses, weights), tail.mass.recip());
        let square = move |loss, weight: f64| [(cut.part(loss) * weight * scale).powi(2)];
        sums(losses, weights, square)[0].recip()
    })
}

#[pyfunction]
fn sum_rows<'py>(matrix: Matrix<'py>, chosen: Vec<usize>) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (rows, result) = (rows(&matrix)?, output(matrix.py(), matrix.shape()[1])?);
    let mut writer = result.readwrite();
    let out = writer.as_slice_mut()?;
    run(matrix.py(), "Adding lines", |_| {
        require(chosen.iter().all(|&row| row < rows.len()), "there is no such line")?;
        out.par_chunks_mut(CHUNK).enumerate().for_each(|(index, out)| {
            out.fill(0.0);
            for &row in &chosen {
                vectorized(
                    #[inline(always)]
                    || add_scaled(out, 1.0, &rows[row][index * CHUNK..]),
                );
            }
        });
        Ok(())
    })?;
    Ok(result)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(value, module)?)?;
    module.add_function(wrap_pyfunction!(gradient, module)?)?;
    module.add_function(wrap_pyfunction!(influence, module)?)?;
    module.add_function(wrap_pyfunction!(by_batch, module)?)?;
    module.add_function(wrap_pyfunction!(batch_sums, module)?)?;
    module.add_function(wrap_pyfunction!(mean, module)?)?;
    module.add_function(wrap_pyfunction!(spread_between, module)?)?;
    module.add_function(wrap_pyfunction!(tail_count, module)?)?;
    module.add_function(wrap_pyfunction!(sum_rows, module)?)
}
