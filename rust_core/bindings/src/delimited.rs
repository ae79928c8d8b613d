//! Delimited text, which Python hands over as chunks of UTF-8, and numbers written as text.

use crate::arrays::Vector;
use crate::gateway;
use cession_engine::delimited::number::{self, Mark};
use cession_engine::delimited::{self, Column, Fault, Records, Request};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyIterator, PyList};
use std::io::{self, BufRead, Read};

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type Stop = Option<(usize, String)>;
type Cells<'py> =
    (Array<'py, f64>, Array<'py, u32>, Bound<'py, PyList>, Option<&'static str>, &'static str);

type Block<'py> = (Vec<Cells<'py>>, Array<'py, u32>, Array<'py, u32>, Stop);

/// A Python iterator of bytes, as a stream.
struct Chunks {
    iterator: Py<PyIterator>,
    chunk: Option<PyBackedBytes>,
    used: usize,
}

impl BufRead for Chunks {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.chunk.as_ref().is_none_or(|chunk| self.used == chunk.len()) {
            let next = |py: Python<'_>| -> PyResult<Option<PyBackedBytes>> {
                self.iterator.bind(py).clone().next().map(|each| Ok(each?.extract()?)).transpose()
            };
            (self.chunk, self.used) = (Python::attach(next).map_err(io::Error::other)?, 0);
            if self.chunk.is_none() {
                break;
            }
        }
        Ok(self.chunk.as_ref().map_or(&[], |chunk| &chunk[self.used..]))
    }

    fn consume(&mut self, count: usize) {
        self.used += count;
    }
}

impl Read for Chunks {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(into).inspect(|&count| self.consume(count))
    }
}

/// The user's fault as its row and cause. An error from the iterator is raised again.
fn stop(fault: Option<(usize, Fault)>) -> PyResult<Stop> {
    match fault {
        Some((_, Fault::Unreadable(error))) => Err(error.into()),
        fault => Ok(fault.map(|(row, cause)| (row, cause.to_string()))),
    }
}

#[pyfunction]
fn readings(text: &str) -> (Option<f64>, Option<f64>, &'static str) {
    let reading = number::read(text);
    (reading.point, reading.comma, reading.currency)
}

#[pyfunction]
fn is_total(text: &str) -> bool {
    delimited::is_total(text)
}

#[pyfunction]
fn rows(text: &str, separator: Option<u8>, most: usize) -> PyResult<(Vec<Vec<String>>, Stop)> {
    let mut records = Records::new(text.as_bytes(), separator);
    let mut rows = Vec::new();
    while rows.len() < most {
        match records.advance() {
            Ok(0) => break,
            Ok(_) => {
                rows.push(records.fields().map(|each| delimited::as_text(each).into()).collect())
            }
            Err(fault) => return Ok((rows, stop(Some((records.row, fault)))?)),
        }
    }
    Ok((rows, None))
}

#[pyfunction]
fn columns<'py>(
    chunks: Bound<'py, PyIterator>,
    size: usize,
    separator: Option<u8>,
    header: usize,
    wanted: Vec<usize>,
    mark: Option<&str>,
    most_rows: usize,
) -> PyResult<Block<'py>> {
    let py = chunks.py();
    let mark = mark.map(|name| if name == "comma" { Mark::Comma } else { Mark::Point });
    let request = Request { header, columns: wanted, mark, most_rows };
    let source = Chunks { iterator: chunks.unbind(), chunk: None, used: 0 };
    let block = gateway::run(py, "Reading the data", |control| {
        control.plan(size);
        delimited::read(Records::new(source, separator), &request, control)
    })?;
    let columns = block.columns.into_iter().map(|column| cells(py, column));
    let (rows, totals) = (block.rows.into_pyarray(py), block.totals.into_pyarray(py));
    Ok((columns.collect::<PyResult<_>>()?, rows, totals, stop(block.fault)?))
}

fn cells(py: Python<'_>, column: Column) -> PyResult<Cells<'_>> {
    // Made by calls that raise MemoryError, where PyO3's own conversions would panic.
    let texts = PyList::new(py, [py.None()])?.mul(column.texts.len())?.cast_into::<PyList>()?;
    for (text, code) in column.texts {
        texts
            .set_item(code as usize - 1, pyo3::types::PyString::from_bytes(py, text.as_bytes())?)?;
    }
    let mark = column.mark.map(|mark| if mark == Mark::Comma { "comma" } else { "point" });
    Ok((
        column.values.into_pyarray(py),
        column.codes.into_pyarray(py),
        texts,
        mark,
        column.currency,
    ))
}

#[pyfunction]
fn lines<'py>(py: Python<'py>, columns: Vec<Vector<'py>>) -> PyResult<Bound<'py, PyBytes>> {
    let columns = columns.iter().map(Vector::as_slice).collect::<Result<Vec<_>, _>>()?;
    let text = gateway::run(py, "Writing the scenarios", |_| delimited::writing::lines(&columns))?;
    Ok(PyBytes::new(py, &text))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(readings, module)?)?;
    module.add_function(wrap_pyfunction!(is_total, module)?)?;
    module.add_function(wrap_pyfunction!(lines, module)?)?;
    module.add_function(wrap_pyfunction!(rows, module)?)?;
    module.add_function(wrap_pyfunction!(columns, module)?)
}
