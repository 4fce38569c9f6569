//! The ways a call can fail.

use crate::names::LeafMismatch;
use crate::read::ParseError;

/// Why a call gave no result. Each message names the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Text that is no tree or network.
    #[error(transparent)]
    Parse(#[from] ParseError),
    /// Two inputs with different leaves.
    #[error(transparent)]
    Mismatch(#[from] LeafMismatch),
    /// An argument that makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// Work that would not fit in memory, or never finish.
    #[error("{0}")]
    TooLarge(String),
    /// [`Control::stop`](crate::Control::stop) was called.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    /// Says, if the leaves differ, which inputs were compared.
    pub(crate) fn between(self, inputs: &str) -> Self {
        match self {
            Self::Mismatch(mismatch) => mismatch.between(inputs).into(),
            other => other,
        }
    }
}

/// A value, or an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;
