//! A reference that one thread sets and others read.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicPtr, Ordering};

/// A `OnceLock` takes two locked instructions to set, each of which waits for all earlier writes.
pub(super) struct Slot<'a, T>(AtomicPtr<T>, PhantomData<fn(&'a T) -> &'a T>);

impl<'a, T: Sync> Slot<'a, T> {
    pub fn empty() -> Self {
        Self(AtomicPtr::default(), PhantomData)
    }

    #[inline]
    pub fn set(&self, value: &'a T) {
        let value = std::ptr::from_ref(value).cast_mut();
        self.0.store(value, Ordering::Release);
    }

    #[inline]
    #[expect(
        unsafe_code,
        reason = "setting a `OnceLock` took a tenth of the greedy pass"
    )]
    pub fn get(&self) -> Option<&'a T> {
        // SAFETY: the pointer is null or came from a `&'a T`, as `'a` is invariant. The ordering
        // makes the value visible, and `T` may be shared.
        unsafe { self.0.load(Ordering::Acquire).as_ref() }
    }
}
