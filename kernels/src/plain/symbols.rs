//! Loops over slices of symbols.

use bytemuck::Pod;

/// An integer type that holds symbols.
pub trait Unsigned: Pod + Ord + Default + Into<u32> + Send + Sync {
    /// The low bits of `value`.
    fn truncate(value: u32) -> Self;
}

macro_rules! unsigned {
    ($($type:ty),*) => {$(
        impl Unsigned for $type {
            #[inline(always)]
            fn truncate(value: u32) -> Self {
                value as $type
            }
        }
    )*};
}

unsigned!(u8, u16, u32);

plain_loop! {
    /// The largest of `symbols`, or zero if there are none.
    pub fn largest<T: Unsigned>(symbols: &[T]) -> T {
        let mut largest = T::default();
        for &symbol in symbols {
            largest = largest.max(symbol);
        }
        largest
    }
}

plain_loop! {
    /// Copies symbols into another integer type, as far as both slices reach.
    pub fn convert<A: Unsigned, B: Unsigned>(from: &[A], to: &mut [B]) {
        for (to, &from) in to.iter_mut().zip(from) {
            *to = B::truncate(from.into());
        }
    }
}
