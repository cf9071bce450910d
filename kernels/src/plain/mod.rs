//! Plain loops that the compiler vectorises, compiled once for each backend.

/// Defines a function that takes a [`Backend`](crate::Backend) before its other arguments.
///
/// `multiversion` picks the best of a function's targets by itself, so each backend gets a function
/// with one target only. That way a forced backend governs these loops too.
macro_rules! plain_loop {
    (
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident $(<$($generic:ident: $bound:path),+>)?
            ($($argument:ident: $type:ty),* $(,)?) $(-> $output:ty)? $body:block
    ) => {
        $(#[$attribute])*
        $visibility fn $name $(<$($generic: $bound),+>)?
            (backend: $crate::Backend, $($argument: $type),*) $(-> $output)?
        {
            #[inline(always)]
            fn portable $(<$($generic: $bound),+>)? ($($argument: $type),*) $(-> $output)? $body

            #[multiversion::multiversion(targets("x86_64+ssse3"))]
            fn ssse3 $(<$($generic: $bound),+>)? ($($argument: $type),*) $(-> $output)? {
                portable($($argument),*)
            }

            #[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
            fn avx2 $(<$($generic: $bound),+>)? ($($argument: $type),*) $(-> $output)? {
                portable($($argument),*)
            }

            #[multiversion::multiversion(targets(
                "x86_64+avx512f+avx512bw+avx512vl+avx512vbmi+gfni+bmi1+bmi2+popcnt"
            ))]
            fn avx512 $(<$($generic: $bound),+>)? ($($argument: $type),*) $(-> $output)? {
                portable($($argument),*)
            }

            use $crate::InstructionSet as Set;
            match backend.instruction_set() {
                // NEON is part of the baseline of its architecture.
                Set::Portable | Set::Neon => portable($($argument),*),
                Set::Ssse3 => ssse3($($argument),*),
                Set::Avx2 | Set::Avx2Gfni => avx2($($argument),*),
                Set::Avx512Gfni => avx512($($argument),*),
            }
        }
    };
}

mod bits;
mod distances;
mod halves;
mod interleave;
mod propagation;
mod soft;
mod symbols;
mod tableau;
mod transpose;
mod votes;

pub use bits::{ShiftedMarker, pack_bits, realign, skip_to_marker, xor};
pub use distances::{hadamard, near_columns, near_rows, signs_of_bits};
pub use halves::{cost_of_bits, costs_of_constants, values_given_sum, values_of_sum};
pub use interleave::{deinterleave, interleave};
pub use propagation::{Graph, ROW_GROUP, propagate};
pub use soft::{Level, Tilt, add_levels, decay, normalise, pack_signs, tilt_bits, tilt_symbols};
pub use symbols::{Unsigned, convert, largest};
pub use tableau::{TILE, Tile, add_columns, add_where_set, colliding_pairs, reorder_rows};
pub use transpose::{transpose, transpose_padded};
pub use votes::{Ballot, Count, Run, count_votes, votes_for};
