//! Flat NumPy arrays of symbols.

use numpy::{BorrowError, Element, PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::{exceptions::PyValueError, prelude::*};

#[derive(FromPyObject)]
pub enum Symbols<'py> {
    U8(Bound<'py, PyArray1<u8>>),
    U16(Bound<'py, PyArray1<u16>>),
    U32(Bound<'py, PyArray1<u32>>),
}

/// Evaluates `$body` with `$array` as the typed array in `$symbols`.
macro_rules! with_array {
    ($symbols:expr, $array:ident => $body:expr) => {
        match $symbols {
            Symbols::U8($array) => $body,
            Symbols::U16($array) => $body,
            Symbols::U32($array) => $body,
        }
    };
}

pub(crate) use with_array;

pub fn read<'py, T: Element>(
    array: &Bound<'py, PyArray1<T>>,
) -> PyResult<PyReadonlyArray1<'py, T>> {
    array.try_readonly().map_err(in_use)
}

pub fn write<'py, T: Element>(
    array: &Bound<'py, PyArray1<T>>,
) -> PyResult<PyReadwriteArray1<'py, T>> {
    array.try_readwrite().map_err(in_use)
}

fn in_use(_: BorrowError) -> PyErr {
    PyValueError::new_err("the array is read-only, or another thread is decoding it in place")
}
