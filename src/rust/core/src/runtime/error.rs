//! The ways in which a computation can end without a result.

use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// The caller asked the run to stop.
    Cancelled,
    /// The system refused an allocation.
    OutOfMemory { bytes: usize },
    /// The request cannot be carried out; the text says why and is shown to the user.
    Invalid(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }

    pub(crate) fn infinite_distances() -> Self {
        Self::invalid("The distances of a null data set are not finite. Use another metric.")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cancelled => f.write_str("The computation was interrupted."),
            Self::OutOfMemory { bytes } => {
                let megabytes = *bytes as f64 / 1e6;
                write!(f, "The system refused {megabytes:.0} MB of memory.")
            }
            Self::Invalid(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
