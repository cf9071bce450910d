//! Gröbner and power decoding. Each row builds the whole list of every word.

use fecund::Decoder;

use crate::harness::{Side, Suite};
use crate::list::{listing, listing_words};
use crate::words::{Words, Workload};

const HALF_RATE: &str = "grs:q=64,n=64,k=27";
const LOW_RATE: &str = "grs:q=61,n=37,k=5";
const LONG: &str = "grs:q=256,n=256,k=63";

pub fn rows(suite: &mut Suite) {
    for (work, at_most, code, errors, decoder) in [
        ("groebner/64-27/23", Some(600.0), HALF_RATE, 23, "groebner"),
        ("groebner/37-5/25", Some(600.0), LOW_RATE, 25, "groebner"),
        ("groebner/ccsds/17", None, "ccsds", 17, "groebner"),
        ("groebner/37-5/26/list", None, LOW_RATE, 26, "list"),
        ("groebner/64-27/22/power", None, HALF_RATE, 22, "power"),
        ("groebner/37-5/24/power", None, LOW_RATE, 24, "power"),
    ] {
        let (workload, decoder) =
            (Workload { code, errors, count: 4 }, format!("{decoder}:radius={errors}"));
        suite.yardsticks(work, at_most, || listing(workload, &decoder));
    }
    for (work, at_most, code, errors, count, keys) in [
        ("groebner/37-5/26", 1e4, LOW_RATE, 26, 16, ""),
        ("groebner/64-27/24", 6e4, HALF_RATE, 24, 5, ""),
        ("groebner/256-63/124/guess", 4e5, LONG, 124, 12, ",guess=4"),
    ] {
        let decoder = format!("groebner:radius={errors}{keys}");
        suite.slow_yardsticks(work, at_most, one_by_one(Workload { code, errors, count }, decoder));
    }
}

fn one_by_one(workload: Workload, decoder: String) -> impl Iterator<Item = Side> {
    let (Words { sent, received, .. }, code) = (workload.words::<u8>(), workload.code());
    (0..workload.count).map(move |index| {
        let word = |words: &[u8]| words[index * code.length()..][..code.length()].to_vec();
        listing_words(Decoder::new(&code, &decoder).unwrap(), word(&sent), word(&received))
    })
}
