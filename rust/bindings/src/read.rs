//! The streaming reader.

use pyo3::prelude::*;

use crate::run::{abandonable, briefly};
use crate::tree::Tree;

/// More text than this may keep Ctrl-C waiting.
const LONG_TEXT: usize = 1 << 24;

#[pyclass(module = "triquart._native")]
#[derive(Default)]
pub struct Reader(triquart::read::Reader);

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
        Ok(self.next(py, triquart::read::Reader::next_tree)?.map(Tree))
    }
}

impl Reader {
    /// The next item that `take` gets. After Ctrl-C the reader is empty.
    pub fn next<T: Send + 'static>(
        &mut self,
        py: Python,
        take: fn(&mut triquart::read::Reader) -> triquart::Result<Option<T>>,
    ) -> PyResult<Option<T>> {
        let mut reader = std::mem::take(&mut self.0);
        let item;
        (item, self.0) =
            abandonable(py, reader.unread() > LONG_TEXT, move || Ok((take(&mut reader)?, reader)))?;
        Ok(item)
    }
}
