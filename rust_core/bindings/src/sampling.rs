//! The simulation of annual losses.

use crate::arrays::{Matrix, Vector, output, rows};
use crate::gateway::{raise, run};
use cession_engine::copula::Copula;
use cession_engine::distribution::Distribution;
use cession_engine::error::require;
use cession_engine::random::Stream;
use cession_engine::sampling::{Points, Sampling};
use cession_engine::simulate::Annual;
use cession_engine::tilt::{SLOTS, Tilt};
use numpy::{PyArray1, PyArrayMethods, PyReadwriteArray2};
use pyo3::prelude::*;

type Pulls = Vec<(usize, Vec<f64>)>;
/// A name and its parameters.
pub type Form<'py> = (String, Vector<'py>);

pub fn distribution((name, parameters): &Form) -> PyResult<Distribution> {
    Distribution::named(name, parameters.as_slice()?).map_err(raise)
}

/// The settings that fix a simulation's random numbers.
#[derive(FromPyObject)]
pub struct Draws {
    pub scenarios: usize,
    pub sampling: String,
    pub batch: usize,
    pub seed: u64,
}

impl Draws {
    pub fn points(&self, axes: usize) -> cession_engine::Result<Points> {
        require(self.scenarios > 0, "there are no scenarios")?;
        Points::new(Sampling::named(&self.sampling)?, axes, self.batch, Stream::new(self.seed))
    }
}

/// Annual losses under a copula, as `cession.model.annual.Annual` describes them.
#[derive(FromPyObject)]
pub struct Described<'py> {
    forms: Vec<Form<'py>>,
    copula: Form<'py>,
    factor: Matrix<'py>,
    draws: Draws,
    pulls: Pulls,
}

/// The same, in a form that other threads can use.
pub struct Recipe<'a> {
    distributions: Vec<Distribution>,
    copula: Copula,
    factor: Vec<&'a [f64]>,
    pub draws: &'a Draws,
    pulls: &'a Pulls,
}

impl Described<'_> {
    pub fn recipe(&self) -> PyResult<Recipe<'_>> {
        Ok(Recipe {
            distributions: self.forms.iter().map(distribution).collect::<PyResult<_>>()?,
            copula: Copula::named(&self.copula.0, self.copula.1.as_slice()?).map_err(raise)?,
            factor: rows(&self.factor)?,
            draws: &self.draws,
            pulls: &self.pulls,
        })
    }
}

impl Recipe<'_> {
    fn is_tilted(&self) -> bool {
        !self.pulls.is_empty()
    }

    fn axes(&self) -> usize {
        self.distributions.len() + usize::from(self.is_tilted()) + self.copula.shocks()
    }

    pub fn with<T>(
        &self,
        work: impl FnOnce(Annual) -> cession_engine::Result<T>,
    ) -> cession_engine::Result<T> {
        let Self { distributions, copula, factor, .. } = self;
        let points = &self.draws.points(self.axes())?;
        let tilt = self.is_tilted().then(|| Tilt::new(self.pulls.clone(), factor, copula.shocks()));
        work(Annual { distributions, copula, factor, points, tilt: tilt.transpose()?.as_ref() })
    }
}

/// Fills the `chosen` rows of `annual`, one for each loss. Gives the weights, if there is a tilt,
/// and the number of coordinates used.
#[pyfunction]
fn annual<'py>(
    losses: Described<'py>,
    mut annual: PyReadwriteArray2<'py, f64>,
    chosen: Vec<usize>,
) -> PyResult<(Option<Bound<'py, PyArray1<f64>>>, usize)> {
    let (py, recipe) = (annual.py(), losses.recipe()?);
    let weights = recipe.is_tilted().then(|| output(py, recipe.draws.scenarios)).transpose()?;
    let mut writer = weights.as_ref().map(|weights| weights.readwrite());
    let all = annual.as_slice_mut()?.chunks_mut(recipe.draws.scenarios.max(1));
    let mut all: Vec<_> = all.map(Some).collect();
    let mut out: Vec<_> = chosen.iter().filter_map(|&row| all.get_mut(row)?.take()).collect();
    out.extend(writer.as_mut().map(|writer| writer.as_slice_mut()).transpose()?);
    run(py, "Simulating", |control| recipe.with(|annual| annual.simulate(out, control)))?;
    Ok((weights, recipe.axes()))
}

/// A line's normal score under a copula, from rows of its own normals and then the shock's.
#[pyfunction]
fn scores<'py>(copula: Form<'py>, normals: Matrix<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let copula = Copula::named(&copula.0, copula.1.as_slice()?).map_err(raise)?;
    let rows = rows(&normals)?;
    require(rows.len() == 1 + copula.shocks(), "the normals must fit the copula").map_err(raise)?;
    let (mut line, mut shocks) = (rows[0].to_vec(), rows[1..].concat());
    copula.join(&mut shocks, &mut [&mut line]);
    Ok(PyArray1::from_vec(normals.py(), line))
}

/// One coordinate of every scenario's point.
#[pyfunction]
fn uniforms(py: Python<'_>, draws: Draws, axis: usize) -> PyResult<Bound<'_, PyArray1<f64>>> {
    let result = output(py, draws.scenarios)?;
    let mut writer = result.readwrite();
    let out = writer.as_slice_mut()?;
    run(py, "Simulating", |_| draws.points(axis + 1).map(|points| points.fill(axis, 0, out)))?;
    Ok(result)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("SLOTS", SLOTS)?;
    module.add_function(wrap_pyfunction!(annual, module)?)?;
    module.add_function(wrap_pyfunction!(scores, module)?)?;
    module.add_function(wrap_pyfunction!(uniforms, module)?)
}
