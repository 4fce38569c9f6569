//! The extension module `triquart._native`: convert, release the GIL, call, translate errors.

#[cfg(target_os = "linux")]
mod allocator;
mod batch;
mod compare;
mod explain;
mod network;
mod objects;
mod options;
mod read;
mod run;
mod supertree;
mod tree;

use pyo3::prelude::*;

#[pymodule]
#[pyo3(name = "_native")]
fn native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<read::Reader>()?;
    module.add_class::<tree::Tree>()?;
    batch::register(module)?;
    compare::register(module)?;
    explain::register(module)?;
    network::register(module)?;
    supertree::register(module)?;
    Ok(())
}
