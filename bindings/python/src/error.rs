//! The library's errors as Python's exceptions.

use pyo3::{PyResult, exceptions::PyValueError};

pub trait Raise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> Raise<T> for fecund::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| match error {
            fecund::Error::Io(error) => error.into(),
            error => PyValueError::new_err(error.to_string()),
        })
    }
}
