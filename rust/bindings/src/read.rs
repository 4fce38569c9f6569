//! The streaming reader.

use pyo3::prelude::*;

use crate::run::briefly;
use crate::tree::Tree;

#[pyclass(module = "triquart._native")]
#[derive(Default)]
pub struct Reader(pub triquart::read::Reader);

#[pymethods]
impl Reader {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn feed(&mut self, py: Python, data: &[u8]) -> PyResult<()> {
        briefly(py, |_| self.0.feed(data))
    }

    fn finish(&mut self) {
        self.0.finish();
    }

    fn next_tree(&mut self, py: Python) -> PyResult<Option<Tree>> {
        Ok(briefly(py, |_| self.0.next_tree())?.map(Tree))
    }
}
