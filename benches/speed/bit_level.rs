//! `abp`, `osd` and `ml` on BPSK with Gaussian noise.

use fecund::{Code, Decoder, Outcome, Positive, Soft};

use crate::harness::{Side, Suite};
use crate::soft::{decoding, received};

const HIGH_RATE: &str = "rs:n=255,k=239";

pub fn rows(suite: &mut Suite) {
    for (work, at_most, inner, passes) in [
        ("abp/255-239/iteration", Some(5.0), 8, 1),
        ("abp/255-239/iteration/first", None, 1, 1),
        ("abp/255-239/iteration/3-passes", None, 8, 3),
    ] {
        suite.yardsticks(work, at_most, || iterations(inner, passes));
    }
    for (work, code, decoder, decibels, count) in [
        ("osd/255-239/6dB/order-3", HIGH_RATE, "osd:order=3", Some(6.0), 1024),
        ("osd/255-239/5.5dB/order-3", HIGH_RATE, "osd:order=3", Some(5.5), 1024),
        ("osd/ccsds/5.25dB/order-3", "ccsds", "osd:order=3", Some(5.25), 1024),
        ("osd/ccsds/hopeless/order-2", "ccsds", "osd", None, 2),
        ("osd/ccsds/hopeless/order-3", "ccsds", "osd:order=3", None, 2),
        ("osd/ccsds/hopeless/work-2e6", "ccsds", "osd:work=2e6", None, 4),
        ("ml/15-11/5dB", "rs:n=15,k=11", "ml:accept=any", Some(5.0), 1024),
        ("ml/31-25/4.5dB", "rs:n=31,k=25", "ml:accept=any", Some(4.5), 1024),
    ] {
        suite.yardsticks(work, None, || decoding(code, decoder, decibels, count));
    }
}

/// Each item is an iteration, with its share of the first elimination. At 3.5 dB the matrix keeps
/// changing, and every word fails, so none ends early.
fn iterations(inner: usize, passes: usize) -> Side {
    const WORDS: usize = 16;
    let code: Code = HIGH_RATE.parse().unwrap();
    let (mut words, values) = received(&code, Some(3.5), WORDS);
    let name = format!("abp:check=bm,inner={inner},outer=1,bp={passes}");
    let mut decoder = Decoder::new(&code, &name).unwrap();
    Side::new(
        WORDS * inner,
        [Outcome::default(); WORDS],
        |_| {},
        move |outcomes| {
            let soft = Soft::bits(&values, Positive::One);
            decoder.decode_soft_batch(soft, &mut words, outcomes).unwrap();
        },
        |outcomes| !outcomes.iter().any(Outcome::is_decoded),
    )
}
