//! GF(256) multiply-add over 4 KiB, against Debian's ISA-L.

use std::ffi::c_int;

use fecund_kernels::{Backend, BinaryField};
use libloading::Library;
use rand::prelude::*;

use crate::harness::{Side, Suite};

const BYTES: usize = 4096;
const CALLS: usize = 1024;
/// The only modulus that ISA-L has.
const MODULUS: u64 = 0x11d;

type InitTables = unsafe extern "C" fn(c_int, c_int, *const u8, *mut u8);
type MultiplyAdd = unsafe extern "C" fn(c_int, c_int, c_int, *const u8, *const u8, *mut u8);

/// Aligned, so that neither side depends on the allocator's luck.
#[repr(C, align(64))]
struct Buffers {
    source: [u8; BYTES],
    sum: [u8; BYTES],
}

pub fn rows(suite: &mut Suite) {
    suite.versus("gf256/multiply-add/4KiB", Some(1.4), ours, "ISA-L", isa_l);
}

fn ours() -> Side {
    let chosen = fecund::Backend::from_env().unwrap().name();
    let backend = Backend::available().find(|b| b.instruction_set().name() == chosen).unwrap();
    let slices = BinaryField::new(MODULUS).unwrap().slices::<u8>(backend).unwrap();
    side(move |buffers, factor| slices.mul_add(&mut buffers.sum, &buffers.source, factor.into()))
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
    Some(side(move |Buffers { source, sum }, factor| {
        let _loaded = &library;
        let table = tables[usize::from(factor)].as_ptr();
        // SAFETY: both buffers hold `BYTES` bytes, and the table is that of one source.
        unsafe { multiply_add(BYTES as c_int, 1, 0, table, source.as_ptr(), sum.as_mut_ptr()) };
    }))
}

fn side(multiply_add: impl Fn(&mut Buffers, u8) + 'static) -> Side {
    let mut rng = StdRng::seed_from_u64(1);
    let source: [u8; BYTES] = rng.random();
    let factors: Vec<u8> = (0..CALLS).map(|_| rng.random_range(2..=255)).collect();
    let total = factors.iter().fold(0, |sum, factor| sum ^ factor);
    assert!(total > 1, "the check needs factors that do not cancel");
    let expected = source.map(|byte| shift_and_add(byte, total));
    Side::new(
        CALLS,
        Buffers { source, sum: [0; BYTES] },
        |buffers| buffers.sum.fill(0),
        move |buffers| factors.iter().for_each(|&factor| multiply_add(buffers, factor)),
        move |buffers| buffers.sum == expected,
    )
}

fn shift_and_add(a: u8, b: u8) -> u8 {
    (0..8)
        .rev()
        .fold(0, |sum: u8, bit| (sum << 1) ^ ((sum >> 7) * MODULUS as u8) ^ (a * (b >> bit & 1)))
}
