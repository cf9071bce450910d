//! Reed-Muller and product codes.

use fecund::{Decoder, Outcome};

use crate::harness::{Side, Suite};
use crate::list::listing;
use crate::words::Workload;

const fn words(code: &'static str, errors: usize, count: usize) -> Workload {
    Workload { code, errors, count }
}

const BINARY: Workload = words("rm:r=2,m=10", 255, 4);
const TERNARY: Workload = words("rm:q=3,r=2,m=6", 242, 4);

pub fn rows(suite: &mut Suite) {
    for (work, at_most, workload) in [
        ("rm/hard/16-2-2", Some(0.5), words("rm:q=16,r=2,m=2", 111, 128)),
        ("rm/hard/16-4-3", Some(10.0), words("rm:q=16,r=4,m=3", 1535, 16)),
        ("rm/hard/2-2-10", None, words("rm:r=2,m=10", 127, 64)),
        (
            "product/hard/255-239",
            Some(15.0),
            words("product:of=(rs:n=255,k=239)x(rs:n=255,k=239)", 650, 8),
        ),
    ] {
        suite.yardsticks(work, at_most, || decoding(workload, "hard"));
    }
    suite.yardsticks("rm/list/2-2-10", Some(250.0), || listing(BINARY, "list:radius=255"));
    suite.yardsticks("rm/list/3-2-6", Some(120.0), || listing(TERNARY, "list:radius=242"));

    for (work, workload) in [
        ("plotkin/2-2-10", BINARY),
        ("plotkin/2-3-8", words("rm:r=3,m=8", 27, 4)),
        ("plotkin/3-1-6", words("rm:q=3,r=1,m=6", 400, 8)),
        ("plotkin/3-2-6/radius-160", Workload { errors: 160, ..TERNARY }),
        ("plotkin/3-2-6/radius-242", TERNARY),
        ("plotkin/3-4-4", words("rm:q=3,r=4,m=4", 6, 4)),
        ("plotkin/4-2-3", words("rm:q=4,r=2,m=3", 22, 4)),
        ("plotkin/8-2-2", words("rm:q=8,r=2,m=2", 30, 4)),
    ] {
        let side = |name| listing(workload, &format!("{name}:radius={}", workload.errors));
        suite.versus(work, None, || side("plotkin"), "gkz", || Some(side("gkz")));
    }

    // Each at its own guaranteed radius.
    for (work, workload, decoder) in [
        ("lift/16-2-2/recursive", words("rm:q=16,r=2,m=2", 111, 32), "recursive"),
        ("lift/16-2-2/multiplicity-1", words("rm:q=16,r=2,m=2", 143, 32), "lift:multiplicity=1"),
        ("lift/16-2-2/multiplicity-4", words("rm:q=16,r=2,m=2", 158, 4), "lift:multiplicity=4"),
        ("lift/product-2x2/recursive", words("product:q=16,k=2x2", 63, 32), "recursive"),
        ("lift/product-2x2/hard", words("product:q=16,k=2x2", 112, 32), "hard"),
        (
            "lift/product-2x2/multiplicity-4",
            words("product:q=16,k=2x2", 158, 4),
            "lift:multiplicity=4",
        ),
        ("lift/product-8x8/recursive", words("product:q=16,k=8x8", 24, 32), "recursive"),
        ("lift/product-8x8/hard", words("product:q=16,k=8x8", 40, 32), "hard"),
    ] {
        suite.yardsticks(work, None, || decoding(workload, decoder));
    }
}

pub fn decoding(workload: Workload, decoder: &str) -> Side {
    let mut decoder = Decoder::new(&workload.code(), decoder).unwrap();
    let mut outcomes = vec![Outcome::default(); workload.count];
    workload.in_place::<u8>(move |words| decoder.decode_batch(words, None, &mut outcomes).unwrap())
}
