//! The engine as the Python module `cession._engine`, with a submodule for each of its parts.

mod arrays;
mod classical;
mod delimited;
mod exact;
mod gateway;
mod losses;
mod measures;
mod parameters;
mod profiles;
mod programme;
mod retentions;
mod sampling;
mod search;
mod split;
mod treaties;
mod valuer;

use cession_engine::processor::Path;
use pyo3::prelude::*;

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

const PARTS: &[(&str, Register)] = &[
    ("classical", classical::register),
    ("delimited", delimited::register),
    ("exact", exact::register),
    ("losses", losses::register),
    ("measures", measures::register),
    ("parameters", parameters::register),
    ("profiles", profiles::register),
    ("programme", programme::register),
    ("retentions", retentions::register),
    ("sampling", sampling::register),
    ("search", search::register),
    ("split", split::register),
    ("treaties", treaties::register),
];

/// The vector instructions in use, and the widest that the processor has.
#[pyfunction]
fn vector_paths() -> PyResult<(&'static str, &'static str)> {
    Path::allowed().map_err(gateway::raise)?;
    Ok((Path::in_use().name(), Path::widest().name()))
}

#[pymodule]
fn _engine(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    let loaded = py.import("sys")?.getattr("modules")?;
    for (name, register) in PARTS {
        let full_name = format!("cession._engine.{name}");
        let part = PyModule::new(py, &full_name)?;
        register(&part)?;
        module.add(name, &part)?;
        loaded.set_item(full_name, part)?;
    }
    module.add_function(wrap_pyfunction!(vector_paths, module)?)?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))
}
