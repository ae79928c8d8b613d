//! The simulation of claims and events, and years put in a new order.

use crate::arrays::{Matrix, Vector, optional, output, rows};
use crate::gateway::{raise, run};
use crate::sampling::{Draws, Form, distribution};
use cession_engine::claims::{
    self, Compound, Counts, Events, Keep, Kept, Lean, Mixture, Part, Ranked, Table, join, order,
};
use cession_engine::random::Stream;
use cession_engine::sampling::{Points, Sampling};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadwriteArray2};
use pyo3::prelude::*;

type Whole<'py> = PyReadonlyArray1<'py, i64>;
type Positions<'py> = Bound<'py, PyArray1<u64>>;
pub type Claims<'py> = (Positions<'py>, Bound<'py, PyArray2<f64>>);

#[derive(FromPyObject)]
pub struct Wanted {
    threshold: f64,
    largest: bool,
}

impl Wanted {
    pub fn within(&self, room: usize) -> Keep {
        Keep { threshold: self.threshold, largest: self.largest, room }
    }
}

#[derive(FromPyObject)]
struct Source<'py> {
    lines: Vec<usize>,
    mean: f64,
    variance: f64,
    severity: Form<'py>,
    /// For each line of an event table: the means, standard deviations and exposures.
    events: Vec<(Vector<'py>, Vector<'py>, Vector<'py>)>,
    wanted: Option<Wanted>,
}

/// The years that each batch draws for a source that follows the copula.
#[derive(FromPyObject)]
struct Pool {
    leaders: Vec<usize>,
    plain: usize,
    parts: Vec<(usize, Leaning, Leaning, f64, bool)>,
}

type Leaning = (f64, f64);

impl Pool {
    /// Its mixture, and points of its own. The first two coordinates are the best spread.
    fn draws(&self, draws: &Draws, stream: Stream) -> cession_engine::Result<(Mixture, Points)> {
        let lean = |(top, power)| Lean { top, power };
        let part = |&(years, count, top, others, costly)| Part {
            years,
            count: lean(count),
            largest: lean(top),
            others,
            costly,
        };
        let mixture = Mixture::new(self.plain, self.parts.iter().map(part).collect())?;
        let points = Points::new(Sampling::named(&draws.sampling)?, 2, mixture.years(), stream)?;
        Ok((mixture, points))
    }
}

fn positions(py: Python<'_>, count: usize) -> PyResult<Positions<'_>> {
    Ok(py.import("numpy")?.call_method1("empty", (count, "uint64"))?.cast_into()?)
}

pub fn joined(
    py: Python<'_>,
    blocks: Vec<Kept>,
    years: usize,
    lines: usize,
) -> PyResult<Claims<'_>> {
    let starts = positions(py, years + 1)?;
    let sizes = output(py, [lines, blocks.iter().map(Kept::claims).sum()])?;
    let mut writers = (starts.readwrite(), sizes.readwrite());
    let out = (writers.0.as_slice_mut()?, writers.1.as_slice_mut()?);
    run(py, "Simulating", |_| join(blocks, out.0, out.1))?;
    Ok((starts, sizes))
}

/// Fills the sources' rows of `annual`, and gives the claims that each wants kept. A source with
/// a pool finds the copula's normal scores in its first row.
#[pyfunction]
fn compound<'py>(
    sources: Vec<Source<'py>>,
    pools: Vec<Option<Pool>>,
    mut annual: PyReadwriteArray2<'py, f64>,
    weights: Option<Vector<'py>>,
    draws: Draws,
    first_axis: usize,
    mut room: usize,
) -> PyResult<Vec<Option<Claims<'py>>>> {
    let (py, weights) = (annual.py(), optional(&weights)?);
    let points = &draws.points(first_axis + 2 * sources.len()).map_err(raise)?;
    let mut rows: Vec<_> = annual.as_slice_mut()?.chunks_mut(draws.scenarios).map(Some).collect();
    let (count, mut results) = (sources.len(), Vec::new());
    for (index, (source, pool)) in sources.iter().zip(&pools).enumerate() {
        // The points take the labels from 0 up.
        let stream = Stream::new(draws.seed).fork(!(index as u64));
        let pooled = pool.as_ref().map(|pool| pool.draws(&draws, stream.fork(1 << 62)));
        let pooled = pooled.transpose().map_err(raise)?;
        let events = source.events.iter().map(|(means, sds, exposures)| {
            Events::new(means.as_slice()?, sds.as_slice()?, exposures.as_slice()?).map_err(raise)
        });
        let compound = Compound {
            counts: Counts::new(source.mean, source.variance).map_err(raise)?,
            severity: distribution(&source.severity)?,
            events: events.collect::<PyResult<_>>()?,
            keep: source.wanted.as_ref().map(|wanted| wanted.within(room)),
            points: pooled.as_ref().map_or(points, |(_, own)| own),
            axis: if pooled.is_some() { 0 } else { first_axis + 2 * index },
            stream,
        };
        let own = source.lines.iter().filter_map(|&line| rows.get_mut(line)?.take()).collect();
        let blocks = run(py, "Simulating claims", |control| {
            control.plan(count * draws.scenarios);
            control.advance(index * draws.scenarios)?;
            let (Some(Pool { leaders, .. }), Some((mixture, _))) = (pool, &pooled) else {
                return compound.simulate(own, control);
            };
            Ranked { source: &compound, mixture, leaders, weights, batch: draws.batch }
                .simulate(own, control)
        })?;
        let lines = source.lines.len();
        room = room.saturating_sub(lines * blocks.iter().map(Kept::claims).sum::<usize>());
        results
            .push(compound.keep.map(|_| joined(py, blocks, draws.scenarios, lines)).transpose()?);
    }
    Ok(results)
}

/// The claims of some lines by year. Each table is the years, any events, and the losses.
#[pyfunction]
fn by_year<'py>(
    py: Python<'py>,
    tables: Vec<(Whole<'py>, Option<Whole<'py>>, Vector<'py>)>,
    years: usize,
    room: usize,
) -> PyResult<Claims<'py>> {
    let mut slices = Vec::new();
    for (year, event, loss) in &tables {
        let event = event.as_ref().map(|event| event.as_slice()).transpose()?;
        slices.push(Table { year: year.as_slice()?, event, loss: loss.as_slice()? });
    }
    let kept = run(py, "Sorting claims", |_| claims::by_year(&slices, years, room))?;
    joined(py, vec![kept], years, tables.len())
}

/// The wanted claims of the years in `years`.
#[pyfunction]
fn pick<'py>(
    starts: PyReadonlyArray1<'py, u64>,
    sizes: Matrix<'py>,
    years: PyReadonlyArray1<'py, u64>,
    wanted: Wanted,
    room: usize,
) -> PyResult<Claims<'py>> {
    let (py, sizes) = (sizes.py(), &rows(&sizes)?);
    let (starts, years) = (starts.as_slice()?, years.as_slice()?);
    let blocks = run(py, "Simulating", |_| order::pick(starts, sizes, years, wanted.within(room)))?;
    joined(py, blocks, years.len(), sizes.len())
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(by_year, module)?)?;
    module.add_function(wrap_pyfunction!(compound, module)?)?;
    module.add_function(wrap_pyfunction!(pick, module)?)
}
