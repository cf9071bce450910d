//! What every call does at the edge: check pointers, catch panics and keep the message.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{ptr, slice};

use fecund::{Error, Result};

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub fn refusal<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Parameter(message.into()))
}

/// Runs `body`. If it fails or panics, the message is kept and the result is `failure`.
#[inline]
pub fn guard<T>(failure: T, body: impl FnOnce() -> Result<T>) -> T {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => return value,
        Ok(Err(error)) => keep(error.to_string()),
        Err(_) => keep("a fault in Fecund itself stopped the call".into()),
    }
    failure
}

#[cold]
fn keep(message: String) {
    // A thread that is ending may have lost its storage already.
    LAST_ERROR.try_with(|last| last.replace(CString::new(message).unwrap_or_default())).ok();
}

/// As [`guard`], for an object that the caller gets to own.
pub fn create<T>(body: impl FnOnce() -> Result<T>) -> *mut T {
    guard(ptr::null_mut(), || Ok(Box::into_raw(Box::new(body()?))))
}

/// # Safety
/// `object` is null or came from [`create`], and is not used again.
pub unsafe fn destroy<T>(object: *mut T) {
    if !object.is_null() {
        // SAFETY: it came from a box, by the contract.
        let object = unsafe { Box::from_raw(object) };
        guard((), || {
            drop(object);
            Ok(())
        });
    }
}

#[inline]
fn check<T>(name: &str, pointer: *const T, count: usize) -> Result<()> {
    match count.checked_mul(size_of::<T>()) {
        _ if pointer.is_null() => refusal(format!("`{name}` is null")),
        _ if !pointer.is_aligned() => refusal(format!("`{name}` is not aligned")),
        Some(bytes) if bytes <= isize::MAX as usize => Ok(()),
        _ => refusal(format!("`{name}` cannot have {count} elements")),
    }
}

/// # Safety
/// `pointer` is null or valid for `'a`.
#[inline]
pub unsafe fn shared<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    // SAFETY: it is not null, and otherwise valid by the contract.
    check(name, pointer, 1).map(|()| unsafe { &*pointer })
}

/// # Safety
/// `pointer` is null or valid for `'a`, and nothing else uses its object meanwhile.
pub unsafe fn exclusive<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T> {
    // SAFETY: it is not null, and otherwise valid by the contract.
    check(name, pointer, 1).map(|()| unsafe { &mut *pointer })
}

/// # Safety
/// As [`shared`], for `count` elements.
#[inline]
pub unsafe fn input<'a, T>(name: &str, pointer: *const T, count: usize) -> Result<&'a [T]> {
    match count {
        0 => Ok(&[]),
        // SAFETY: it is not null, its size is possible, and it is otherwise valid by the contract.
        _ => check(name, pointer, count).map(|()| unsafe { slice::from_raw_parts(pointer, count) }),
    }
}

/// # Safety
/// As [`exclusive`], for `count` elements.
#[inline]
pub unsafe fn output<'a, T>(name: &str, pointer: *mut T, count: usize) -> Result<&'a mut [T]> {
    if count == 0 {
        return Ok(&mut []);
    }
    // SAFETY: it is not null, its size is possible, and it is otherwise valid by the contract.
    check(name, pointer, count).map(|()| unsafe { slice::from_raw_parts_mut(pointer, count) })
}

/// # Safety
/// `pointer` is null or a string that is valid for `'a`.
pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    check(name, pointer, 1)?;
    // SAFETY: it is not null, and otherwise valid by the contract.
    unsafe { CStr::from_ptr(pointer) }
        .to_str()
        .or_else(|_| refusal(format!("`{name}` is not UTF-8")))
}

#[unsafe(no_mangle)]
extern "C" fn fecund_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn fecund_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
