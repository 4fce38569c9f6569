//! The tree behind `triquart.Tree`. Arrays cross as little-endian bytes, so NumPy need not load.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyList};
use triquart::names::Names;
use triquart::tree::{Collapse, Nodes};

use crate::options;
use crate::run::{briefly, exception};

#[pyclass(frozen, module = "triquart._native")]
pub struct Tree(pub triquart::Tree);

/// Parents, labels, lengths and supports.
type Arrays<'py> =
    (Bound<'py, PyBytes>, Bound<'py, PyList>, Bound<'py, PyBytes>, Bound<'py, PyBytes>);

#[pymethods]
impl Tree {
    #[new]
    fn new(
        py: Python,
        parents: &[u8],
        labels: Vec<PyBackedStr>,
        lengths: &[u8],
        supports: &[u8],
        rooted: Option<bool>,
        title: String,
    ) -> PyResult<Self> {
        let nodes = Nodes {
            parents: unpack(parents, i64::from_le_bytes),
            labels: labels.iter().collect(),
            lengths: unpack(lengths, f64::from_le_bytes),
            supports: unpack(supports, f64::from_le_bytes),
            rooted,
            title,
        };
        briefly(py, |_| nodes.into_tree()).map(Self)
    }

    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Arrays<'py>> {
        let nodes = py.detach(|| self.0.to_nodes());
        Ok((
            pack(py, &nodes.parents, i64::to_le_bytes)?,
            PyList::new(py, nodes.labels.iter())?,
            pack(py, &nodes.lengths, f64::to_le_bytes)?,
            pack(py, &nodes.supports, f64::to_le_bytes)?,
        ))
    }

    #[getter]
    fn rooted(&self) -> Option<bool> {
        self.0.annotations().rooted
    }

    #[getter]
    fn title(&self) -> &str {
        &self.0.annotations().title
    }

    #[getter]
    fn n_leaves(&self) -> usize {
        self.0.n_leaves()
    }

    #[getter]
    fn n_clades(&self) -> usize {
        self.0.shape().clades().len()
    }

    #[getter]
    fn has_supports(&self) -> bool {
        self.0.annotations().supports.iter().any(|support| !support.is_nan())
    }

    #[getter]
    fn has_lengths(&self) -> bool {
        self.0.annotations().lengths.iter().any(|length| !length.is_nan())
    }

    fn leaf_names<'py>(&self, py: Python<'py>, limit: usize) -> PyResult<Bound<'py, PyList>> {
        PyList::new(py, self.0.names().iter().take(limit))
    }

    fn looks_unrooted(&self) -> bool {
        self.0.looks_unrooted()
    }

    fn to_newick(&self, py: Python) -> String {
        py.detach(|| self.0.to_newick())
    }

    fn to_annotated_newick(&self, py: Python, comments: HashMap<usize, String>) -> String {
        py.detach(|| {
            self.0.to_annotated_newick(|node| comments.get(&node).map_or("", String::as_str))
        })
    }

    fn equals(&self, py: Python, other: &Self) -> bool {
        py.detach(|| self.0 == other.0)
    }

    fn digest(&self, py: Python) -> u64 {
        let mut hasher = DefaultHasher::new();
        py.detach(|| self.0.hash(&mut hasher));
        hasher.finish()
    }

    fn restrict(&self, py: Python, names: Vec<PyBackedStr>, leaves: &str) -> PyResult<Self> {
        let (names, leaves) = (distinct(&names)?, options::leaves(leaves)?);
        briefly(py, |_| self.0.restrict(&names, leaves)).map(Self)
    }

    fn reroot(&self, py: Python, names: Vec<PyBackedStr>, leaves: &str) -> PyResult<Self> {
        let (names, leaves) = (distinct(&names)?, options::leaves(leaves)?);
        briefly(py, |_| self.0.reroot(&names, leaves)).map(Self)
    }

    fn collapse(
        &self,
        py: Python,
        max_support: Option<f64>,
        max_length: Option<f64>,
    ) -> PyResult<Self> {
        briefly(py, |_| self.0.collapse(Collapse { max_support, max_length })).map(Self)
    }
}

pub fn cores(trees: &[Py<Tree>]) -> Vec<&triquart::Tree> {
    trees.iter().map(|tree| &tree.get().0).collect()
}

fn distinct(names: &[PyBackedStr]) -> PyResult<Names> {
    Names::new(names.iter().collect()).map_err(|fault| exception(fault.into()))
}

pub fn unpack<T, const N: usize>(bytes: &[u8], read: fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks().0.iter().map(|&item| read(item)).collect()
}

pub fn pack<'py, T: Copy, const N: usize>(
    py: Python<'py>,
    values: &[T],
    write: fn(T) -> [u8; N],
) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, N * values.len(), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(values).for_each(|(to, &value)| *to = write(value));
        Ok(())
    })
}
