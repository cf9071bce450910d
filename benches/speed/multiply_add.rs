//! Multiply-add over 4 KiB, against Debian's ISA-L and gf-complete, and against plain loops.

use std::ffi::{c_int, c_void};
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use fecund_kernels::plain::Unsigned;
use fecund_kernels::{Backend, BinaryField, OddField, Slices};
use libloading::Library;
use rand::prelude::*;

use crate::harness::{Side, Suite};

const BYTES: usize = 4096;
const CALLS: usize = 1024;

/// Polynomials over GF(`prime`), modulo the one with the digits of `modulus`.
#[derive(Clone, Copy)]
pub struct Field {
    pub prime: u64,
    pub modulus: u64,
}

/// The only modulus that ISA-L has.
pub const GF256: Field = Field { prime: 2, modulus: 0x11d };
/// These two are gf-complete's defaults.
const GF65536: Field = Field { prime: 2, modulus: 0x1100b };
const GF2_32: Field = Field { prime: 2, modulus: 0x1_0040_0007 };

type InitTables = unsafe extern "C" fn(c_int, c_int, *const u8, *mut u8);
type MultiplyAdd = unsafe extern "C" fn(c_int, c_int, c_int, *const u8, *const u8, *mut u8);
type InitEasy = unsafe extern "C" fn(*mut GfComplete, c_int) -> c_int;
type MultiplyRegion = unsafe extern "C" fn(*mut GfComplete, *const u8, *mut u8, u32, c_int, c_int);

/// `gf_t` of gf_complete.h.
#[repr(C)]
struct GfComplete {
    single_operations: [*mut c_void; 3],
    multiply_region: Option<MultiplyRegion>,
    rest: [*mut c_void; 2],
}

/// Aligned, so that neither side depends on the allocator's luck.
#[repr(C, align(64))]
struct Buffers {
    source: [u8; BYTES],
    sum: [u8; BYTES],
}

pub fn rows(suite: &mut Suite) {
    let name = |field: &str| format!("gf{field}/multiply-add/4KiB");
    suite.versus(&name("256"), Some(1.4), || ours::<u8>(GF256), "ISA-L", isa_l);
    let peer = || gf_complete::<u16>(GF65536);
    suite.versus(&name("65536"), Some(3.0), || ours::<u16>(GF65536), "gf-complete", peer);
    let wide = || ours::<u32>(GF2_32);
    suite.versus(&name("2^32"), Some(4.0), wide, "scalar loop", || Some(wide_loop()));
    let peer = || gf_complete::<u32>(GF2_32);
    suite.versus(&(name("2^32") + "/gf-complete"), None, wide, "gf-complete", peer);
    for (prime, modulus) in [(3, 34), (3, 250), (61, 120)] {
        let field = Field { prime, modulus };
        let (name, peer) = (name(&field.size().to_string()), || Some(byte_loop(field)));
        suite.versus(&name, Some(4.0), || ours::<u8>(field), "scalar loop", peer);
    }
}

pub fn backend() -> Backend {
    let chosen = fecund::Backend::from_env().unwrap().name();
    Backend::available().find(|backend| backend.instruction_set().name() == chosen).unwrap()
}

pub fn slices<T: Unsigned>(field: Field) -> Arc<dyn Slices<T>> {
    match field.prime {
        2 => BinaryField::new(field.modulus).unwrap().slices(backend()).unwrap(),
        prime => OddField::new(prime, field.modulus).unwrap().slices(backend()).unwrap(),
    }
}

fn ours<T: Unsigned>(field: Field) -> Side {
    let slices = slices::<T>(field);
    side(field, move |sum, source, factor| slices.mul_add(sum, source, factor))
}

/// ISA-L expands each factor into a table first. That is left out of its time.
fn isa_l() -> Option<Side> {
    // SAFETY: the signatures are those of erasure_code.h, and the side keeps the library loaded.
    let (init_tables, multiply_add, library) = unsafe {
        let library = Library::new("libisal.so.2").ok()?;
        let init_tables = *library.get::<InitTables>("ec_init_tables").ok()?;
        (init_tables, *library.get::<MultiplyAdd>("gf_vect_mad").ok()?, library)
    };
    let mut tables = vec![[0_u8; 32]; 256];
    for (factor, table) in (0..=u8::MAX).zip(&mut tables) {
        // SAFETY: one coefficient fills 32 bytes.
        unsafe { init_tables(1, 1, &factor, table.as_mut_ptr()) };
    }
    Some(side::<u8>(GF256, move |sum, source, factor| {
        let _loaded = &library;
        let table = tables[factor as usize].as_ptr();
        // SAFETY: both buffers hold `BYTES` bytes, and the table is that of one source.
        unsafe { multiply_add(BYTES as c_int, 1, 0, table, source.as_ptr(), sum.as_mut_ptr()) };
    }))
}

/// gf-complete's default method, which keeps the usual layout of symbols.
fn gf_complete<T: Unsigned>(field: Field) -> Option<Side> {
    // SAFETY: the types are those of gf_complete.h, and all zeros is a valid `GfComplete`.
    let (mut state, library) = unsafe {
        let library = Library::new("libgf_complete.so.1").ok()?;
        let mut state: Box<GfComplete> = Box::new(std::mem::zeroed());
        let init = library.get::<InitEasy>("gf_init_easy").ok()?;
        assert_eq!(init(&mut *state, field.modulus.ilog2() as c_int), 1);
        (state, library)
    };
    let multiply_region = state.multiply_region?;
    Some(side::<T>(field, move |sum, source, factor| {
        let _loaded = &library;
        let (source, sum) = (source.as_ptr().cast(), sum.as_mut_ptr().cast());
        // SAFETY: the state is initialised, and both buffers hold `BYTES` bytes.
        unsafe { multiply_region(&mut *state, source, sum, factor, BYTES as c_int, 1) };
    }))
}

/// One lookup for the product and one for the sum, without bounds checks.
fn byte_loop(field: Field) -> Side {
    let table = |operation: fn(Field, u64, u64) -> u64| -> Box<[[u8; 256]; 256]> {
        let entry = |a, b| operation(field, a as u64 % field.size(), b as u64 % field.size()) as u8;
        Box::new(std::array::from_fn(|a| std::array::from_fn(|b| entry(a, b))))
    };
    let (sums, products) = (table(|field, a, b| field.add_multiple(a, b, 1)), table(Field::mul));
    side::<u8>(field, move |sum, source, factor| {
        let multiples = &products[factor as usize];
        for (sum, &term) in sum.iter_mut().zip(source) {
            *sum = sums[usize::from(*sum)][usize::from(multiples[usize::from(term)])];
        }
    })
}

/// Builds a table of multiples for each byte of a symbol, and then takes four lookups for each.
fn wide_loop() -> Side {
    side::<u32>(GF2_32, |sum, source, mut shifted| {
        let mut tables = [[0; 256]; 4];
        for table in &mut tables {
            for bit in 0..8 {
                let (lower, upper) = table.split_at_mut(1 << bit);
                upper.iter_mut().zip(lower).for_each(|(upper, lower)| *upper = *lower ^ shifted);
                shifted = (shifted << 1) ^ ((shifted >> 31) * GF2_32.modulus as u32);
            }
        }
        for (sum, term) in sum.iter_mut().zip(source) {
            for (table, byte) in tables.iter().zip(term.to_le_bytes()) {
                *sum ^= table[usize::from(byte)];
            }
        }
    })
}

fn side<T: Unsigned>(
    field: Field,
    mut multiply_add: impl FnMut(&mut [T], &[T], u32) + 'static,
) -> Side {
    let mut rng = StdRng::seed_from_u64(1);
    let mut buffers = Buffers { source: [0; BYTES], sum: [0; BYTES] };
    let source = cast_slice_mut::<_, T>(&mut buffers.source);
    source.fill_with(|| T::truncate(rng.random_range(0..field.size()) as u32));
    let factors: Vec<u64> = (0..CALLS).map(|_| rng.random_range(2..field.size())).collect();
    let total = factors.iter().fold(0, |sum, &factor| field.add_multiple(sum, factor, 1));
    assert!(total > 1, "the check needs factors that do not cancel");
    let product = |&term: &T| T::truncate(field.mul(term.into().into(), total) as u32);
    let expected: Vec<T> = source.iter().map(product).collect();
    Side::new(
        CALLS,
        buffers,
        |buffers| buffers.sum.fill(0),
        move |Buffers { source, sum }| {
            for &factor in &factors {
                multiply_add(cast_slice_mut(sum), cast_slice(source), factor as u32);
            }
        },
        move |buffers| cast_slice::<_, T>(&buffers.sum) == expected,
    )
}

impl Field {
    pub fn size(self) -> u64 {
        self.prime.pow(self.modulus.ilog(self.prime))
    }

    /// `a + times·b`.
    fn add_multiple(self, a: u64, b: u64, times: u64) -> u64 {
        let places = (0..=self.modulus.ilog(self.prime)).map(|i| self.prime.pow(i));
        places.map(|place| (a / place + b / place * times) % self.prime * place).sum()
    }

    fn mul(self, a: u64, b: u64) -> u64 {
        let (prime, size) = (self.prime, self.size());
        (0..size.ilog(prime)).rev().fold(0, |product, place| {
            let shifted = self.add_multiple(product * prime, a, b / prime.pow(place) % prime);
            self.add_multiple(shifted, self.modulus, prime - shifted / size)
        })
    }
}
