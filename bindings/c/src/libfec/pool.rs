//! Scratch space for the threads that share a handle, with no lock.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};

const SLOTS: usize = 64;

/// Each on a cache line of its own.
#[repr(align(64))]
struct Slot<T>(AtomicPtr<T>);

/// A thread takes the object out of its slot for a call. Where two threads meet at one slot, the
/// second makes another object and does not wait.
pub struct Pool<T>([Slot<T>; SLOTS]);

fn own_slot() -> usize {
    static THREADS: AtomicUsize = AtomicUsize::new(0);
    thread_local! {
        static SLOT: Cell<usize> = const { Cell::new(SLOTS) };
    }
    SLOT.with(|slot| {
        if slot.get() == SLOTS {
            slot.set(THREADS.fetch_add(1, Ordering::Relaxed) % SLOTS);
        }
        slot.get()
    })
}

impl<T> Slot<T> {
    #[inline]
    fn swap(&self, object: Option<Box<T>>) -> Option<Box<T>> {
        let old = self.0.swap(object.map_or(ptr::null_mut(), Box::into_raw), Ordering::AcqRel);
        // SAFETY: a slot holds null or a box, and the swap gave it to this thread alone.
        (!old.is_null()).then(|| unsafe { Box::from_raw(old) })
    }
}

impl<T> Drop for Slot<T> {
    fn drop(&mut self) {
        self.swap(None);
    }
}

impl<T: Send> Pool<T> {
    pub fn new() -> Self {
        Self(std::array::from_fn(|_| Slot(AtomicPtr::default())))
    }

    #[inline]
    pub fn with<R, E>(
        &self,
        make: impl FnOnce() -> Result<T, E>,
        work: impl FnOnce(&mut T) -> Result<R, E>,
    ) -> Result<R, E> {
        let slot = &self.0[own_slot()];
        let mut object = slot.swap(None).map_or_else(|| make().map(Box::new), Ok)?;
        let result = work(&mut object);
        slot.swap(Some(object));
        result
    }
}
