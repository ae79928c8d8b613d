//! Treaties applied to scenarios.

use crate::arrays::{Matrix, Vector, optional, output, rows};
use crate::gateway;
use cession_engine::treaty::{
    Basis, Book, Claims, Losses, Outputs, Plan, Risks, Stage, Step, Terms, clauses, columns,
};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadwriteArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

const STAGE: &str = "Applying treaties";

type Column<'py> = Bound<'py, PyArray1<f64>>;
pub type GivenClaims<'py> = (Vec<usize>, PyReadonlyArray1<'py, u64>, Matrix<'py>);
/// A line, its bands' sizes and premiums and, with several bands, their totals and claims' risks.
pub type GivenRisks<'py> = (usize, Vector<'py>, Vector<'py>, Option<(Matrix<'py>, Vector<'py>)>);
/// Annual totals, each group's claims and their dates, and the risks under any surplus.
pub type GivenBook<'py> =
    (Matrix<'py>, Vec<GivenClaims<'py>>, Vec<Option<Vector<'py>>>, Vec<GivenRisks<'py>>);
pub type GivenStep = (String, usize, Vec<usize>, bool, bool);
type Sets = Vec<Vec<usize>>;

/// Read by name from Python's `Terms`.
#[derive(FromPyObject)]
pub struct GivenTerms {
    basis: String,
    share: f64,
    attachment: f64,
    limit: f64,
    aggregate_deductible: f64,
    aggregate_limit: f64,
    rates: Vec<f64>,
    commission: f64,
    deposit: f64,
    clauses: Vec<GivenClause>,
}

#[derive(FromPyObject)]
struct GivenClause {
    name: String,
    values: Vec<f64>,
}

pub fn terms(given: GivenTerms) -> PyResult<Terms> {
    let basis = match given.basis.as_str() {
        "quota" => Basis::Quota,
        "year" => Basis::Year,
        "claim" => Basis::Claim,
        "risk" => Basis::Risk,
        other => return Err(PyValueError::new_err(format!("unknown basis {other}"))),
    };
    let named: Vec<_> = given.clauses.iter().map(|each| (&*each.name, &*each.values)).collect();
    Ok(Terms {
        basis,
        share: given.share,
        attachment: given.attachment,
        limit: given.limit,
        aggregate_deductible: given.aggregate_deductible,
        aggregate_limit: given.aggregate_limit,
        rates: given.rates,
        commission: given.commission,
        deposit: given.deposit,
        clauses: clauses::named(&named).map_err(gateway::raise)?,
    })
}

pub fn step((kind, index, portions, check_years, check_claims): GivenStep) -> PyResult<Step> {
    match kind.as_str() {
        "line" => Ok(Step::Line(index)),
        "cede" => Ok(Step::Cede { treaty: index, of: portions }),
        "net" => Ok(Step::Net { of: index, less: portions, check_years, check_claims }),
        _ => Err(PyValueError::new_err(format!("unknown step {kind}"))),
    }
}

pub fn group<'a>((lines, starts, sizes): &'a GivenClaims<'_>) -> PyResult<Claims<'a>> {
    Ok(Claims {
        lines: lines.clone(),
        starts: starts.as_slice()?,
        sizes: rows(sizes)?,
        dates: None,
    })
}

fn risks<'a>((line, sizes, premiums, claims): &'a GivenRisks<'_>) -> PyResult<Risks<'a>> {
    let (by_band, by_claim) = match claims {
        Some((by_band, by_claim)) => (rows(by_band)?, by_claim.as_slice()?),
        None => Default::default(),
    };
    let (sizes, premiums) = (sizes.as_slice()?, premiums.as_slice()?);
    Ok(Risks { line: *line, sizes, premiums, by_band, by_claim })
}

pub fn book_of<'a>((annual, claims, dates, sized): &'a GivenBook<'_>) -> PyResult<Book<'a>> {
    let dated = |(claims, dates)| Ok(Claims { dates: optional(dates)?, ..group(claims)? });
    let claims = claims.iter().zip(dates).map(dated).collect::<PyResult<_>>()?;
    let risks = sized.iter().map(risks).collect::<PyResult<_>>()?;
    Ok(Book { annual: rows(annual)?, claims, risks })
}

/// Fills the rows of `into`: ceded, reinstated and before by treaty, `totals` and `largest`.
#[pyfunction]
fn cede(
    book: GivenBook<'_>,
    treaties: Vec<GivenTerms>,
    steps: Vec<GivenStep>,
    totals: Sets,
    largest: Sets,
    mut into: PyReadwriteArray2<'_, f64>,
) -> PyResult<Option<(usize, usize)>> {
    let (annual, book) = (&book.0, book_of(&book)?);
    let treaties = treaties.into_iter().map(terms).collect::<PyResult<_>>()?;
    let steps = steps.into_iter().map(step).collect::<PyResult<_>>()?;
    let plan = Plan { treaties, steps, totals, largest };
    let mut free = into.as_slice_mut()?.chunks_mut(annual.dims()[1].max(1));
    let mut take = |count| free.by_ref().take(count).collect();
    let outputs = Outputs {
        ceded: take(plan.treaties.len()),
        reinstated: take(plan.treaties.iter().filter(|terms| !terms.rates.is_empty()).count()),
        before: take(plan.treaties.iter().filter(|terms| terms.has(Stage::Year)).count()),
        totals: take(plan.totals.len()),
        largest: take(plan.largest.len()),
    };
    gateway::run(annual.py(), STAGE, |control| plan.run(&book, outputs, control))
}

/// Each year's premium that a treaty's clauses add, and what they return, in deposits.
#[pyfunction]
fn account<'py>(
    treaty: GivenTerms,
    deposit: f64,
    ceded: Vector<'py>,
    before: Option<Vector<'py>>,
    reinstated: Option<Vector<'py>>,
) -> PyResult<(Column<'py>, Column<'py>)> {
    let (py, terms) = (ceded.py(), terms(treaty)?);
    let losses = Losses {
        ceded: ceded.as_slice()?,
        before: optional(&before)?.unwrap_or_default(),
        reinstated: optional(&reinstated)?.unwrap_or_default(),
    };
    let added = output(py, losses.ceded.len())?;
    let mut writable = added.readwrite();
    let values = writable.as_slice_mut()?;
    let returned = column(py, values.len(), |back| terms.account(deposit, losses, values, back))?;
    Ok((added, returned))
}

fn column<'py>(
    py: Python<'py>,
    count: usize,
    fill: impl FnOnce(&mut [f64]) -> cession_engine::Result<()> + Send,
) -> PyResult<Column<'py>> {
    let result = output(py, count)?;
    let mut writable = result.readwrite();
    let values = writable.as_slice_mut()?;
    gateway::run(py, STAGE, |_| fill(values))?;
    Ok(result)
}

#[pyfunction]
fn combine<'py>(
    py: Python<'py>,
    terms: Vec<(f64, Vector<'py>)>,
    count: usize,
) -> PyResult<Column<'py>> {
    let slices = terms.iter().map(|(factor, values)| Ok((*factor, values.as_slice()?)));
    let slices = slices.collect::<PyResult<Vec<_>>>()?;
    column(py, count, |sums| columns::combine(&slices, sums))
}

#[pyfunction]
fn dot(left: Vector<'_>, right: Vector<'_>) -> PyResult<f64> {
    let (py, left, right) = (left.py(), left.as_slice()?, right.as_slice()?);
    gateway::run(py, STAGE, |_| columns::dot(left, right))
}

#[pyfunction]
fn above<'py>(py: Python<'py>, values: Vector<'py>, threshold: f64) -> PyResult<Column<'py>> {
    let values = values.as_slice()?;
    column(py, values.len(), |marks| {
        columns::above(values, threshold, marks);
        Ok(())
    })
}

#[pyfunction]
fn snap<'py>(py: Python<'py>, values: Vector<'py>, step: f64) -> PyResult<Column<'py>> {
    let values = values.as_slice()?;
    column(py, values.len(), |snapped| {
        columns::snap(values, step, snapped);
        Ok(())
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(cede, module)?)?;
    module.add_function(wrap_pyfunction!(account, module)?)?;
    module.add_function(wrap_pyfunction!(combine, module)?)?;
    module.add_function(wrap_pyfunction!(dot, module)?)?;
    module.add_function(wrap_pyfunction!(above, module)?)?;
    module.add_function(wrap_pyfunction!(snap, module)?)
}
