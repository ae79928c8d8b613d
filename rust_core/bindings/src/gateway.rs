//! The one way into the engine: it releases the GIL, takes Ctrl-C and maps errors.

use cession_engine::processor::Path;
use cession_engine::{Control, Error};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pyo3::import_exception!(cession.errors, InputError);

const POLL: Duration = Duration::from_millis(50);

/// A forked child inherits the pool but not its threads, so each process makes its own.
fn pool() -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    match *slot {
        Some((owner, pool)) if owner == std::process::id() => Ok(pool),
        _ => {
            let built = ThreadPoolBuilder::new().build();
            let pool = built.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
            Ok(slot.insert((std::process::id(), Box::leak(Box::new(pool)))).1)
        }
    }
}

pub fn raise(error: Error) -> PyErr {
    match error {
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        Error::Input(_) | Error::OutOfMemory => InputError::new_err(error.to_string()),
    }
}

/// Runs `work` on all cores, while this thread watches for Ctrl-C and reports `stage`.
pub fn run<T: Send>(
    py: Python<'_>,
    stage: &str,
    work: impl FnOnce(&Control) -> cession_engine::Result<T> + Send,
) -> PyResult<T> {
    Path::allowed().map_err(raise)?;
    let pool = pool()?;
    let control = &Control::default();
    let watch = |py: Python<'_>| {
        py.check_signals()?;
        let progress = py.import("cession.progress")?;
        progress.call_method1("report", (stage, control.fraction())).map(drop)
    };
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            scope.spawn(move |_| drop(sender.send(work(control))));
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(result) => return result.map_err(raise),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(watch).inspect_err(|_| control.cancel())?;
                    }
                    // The worker panicked, and the scope passes that on as it ends.
                    Err(RecvTimeoutError::Disconnected) => return Err(raise(Error::Cancelled)),
                }
            }
        })
    })
}

/// `work` on each item in parallel, with progress.
pub fn each<I: Sync, T: Send>(
    items: &[I],
    control: &Control,
    work: impl Fn(&I) -> cession_engine::Result<T> + Sync,
) -> cession_engine::Result<Vec<T>> {
    control.plan(items.len());
    items.par_iter().map(|item| control.advance(1).and_then(|()| work(item))).collect()
}
