//! Extended Newick, in and out.

mod read;
mod write;

pub use read::networks;
