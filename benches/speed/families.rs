//! Each family of decoders on the default backend, against itself on `portable`.

use crate::harness::{Side, Suite};
use crate::words::{Workload, on};
use crate::{list, multivariate, soft};

const HIGH_RATE: &str = "rs:n=255,k=239";

pub fn rows(suite: &mut Suite) {
    let portable = "portable".parse().unwrap();
    let mut row = |name: &str, side: &dyn Fn() -> Side| {
        let work = format!("family/{name}");
        suite.versus(&work, None, side, "portable", || Some(on(portable, side)));
    };
    for (name, code, errors, count) in [
        ("hard", "ccsds", 16, 1024),
        ("hard/grs", "grs:q=256,n=256,k=224", 16, 256),
        ("hard/rm", "rm:q=16,r=4,m=3", 1535, 8),
        ("hard/rm-binary", "rm:r=2,m=10", 127, 64),
        ("hard/product", "product:of=(rs:n=255,k=239)x(rs:n=255,k=239)", 650, 4),
    ] {
        row(name, &|| multivariate::decoding(Workload { code, errors, count }, "hard"));
    }
    for (name, code, errors, count, decoder) in [
        ("gs", "rs:n=63,k=14", 31, 128, "gs:multiplicity=2"),
        ("gs/long", "rs:n=255,k=144", 59, 8, "gs:multiplicity=4"),
        ("count", "rs:n=63,k=40,copies=5", 153, 64, "count"),
        ("count/gf27", "grs:q=27,n=26,k=14,copies=5", 65, 64, "count"),
        ("power", "grs:q=64,n=64,k=27", 22, 4, "power:radius=22"),
        ("groebner", "grs:q=64,n=64,k=27", 23, 2, "groebner:radius=23"),
        ("groebner/gf61", "grs:q=61,n=37,k=5", 25, 2, "groebner:radius=25"),
        ("plotkin", "rm:r=2,m=10", 255, 4, "plotkin:radius=255"),
        ("gkz", "rm:q=3,r=2,m=6", 242, 2, "gkz:radius=242"),
        ("lift", "rm:q=16,r=2,m=2", 143, 16, "lift:multiplicity=1"),
    ] {
        row(name, &|| list::listing(Workload { code, errors, count }, decoder));
    }
    for (name, code, decoder, decibels, count) in [
        ("soft", HIGH_RATE, "soft", Some(6.0), 1024),
        ("soft/hopeless", "ccsds", "soft", None, 2),
        ("gmd", "ccsds", "gmd", None, 32),
        ("chase", "ccsds", "chase", None, 8),
        ("trials", "ccsds", "trials", None, 8),
        ("kv", HIGH_RATE, "kv", None, 8),
        ("abp", HIGH_RATE, "abp:check=bm", None, 2),
        ("osd", "ccsds", "osd", None, 2),
        ("ml", "rs:n=15,k=11", "ml:accept=any", Some(5.0), 1024),
        ("soft/rm", "rm:r=2,m=10", "soft:accept=any", Some(6.0), 64),
    ] {
        row(name, &|| soft::decoding(code, decoder, decibels, count));
    }
}
