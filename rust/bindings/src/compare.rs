//! Comparisons of trees.

use pyo3::prelude::*;
use triquart::{Control, Counts, Method};

use crate::options::options;
use crate::run::{briefly, watched};
use crate::tree::Tree;

/// Up to this many leaves, starting a thread would be a large part of the time.
const FEW_LEAVES: usize = 4096;

pub type Classes = (u128, u128, u128, u128, u128);

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(compare, module)?)
}

pub fn classes(counts: &Counts) -> Classes {
    (counts.agree, counts.disagree, counts.only_first, counts.only_second, counts.unresolved)
}

#[pyfunction]
fn compare(
    py: Python,
    first: &Tree,
    second: &Tree,
    words: (String, String, String),
    threads: Option<usize>,
) -> PyResult<Classes> {
    let options = options(&words)?;
    let work = |control: &Control| triquart::compare(&first.0, &second.0, options, control);
    let is_brief = matches!(options.method, Method::Auto | Method::Scan)
        && first.0.n_leaves().max(second.0.n_leaves()) <= FEW_LEAVES;
    Ok(classes(&if is_brief { briefly(py, work) } else { watched(py, threads, None, work) }?))
}
