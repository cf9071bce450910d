//! The figures of Hernando, O'Sullivan and Ruano, "List decoding of repeated codes", and the
//! experiment behind them.

use fecund::{Channel, Result, Simulation};

/// The trials behind each of the paper's figures.
pub const TRIALS: u64 = 10_000;

const LOW: &str = "rs:n=63,k=14,copies=5";
const MIDDLE: &str = "rs:n=63,k=40,copies=5";
const HIGH: &str = "rs:n=63,k=54,copies=5";
const TERNARY: &str = "rs:q=27,n=26,k=14,copies=5";

const COUNT: &str = "count";
const VOTE_3: &str = "vote:threshold=3";
const VOTE_2: &str = "vote:threshold=2";
pub const SUDAN: &str = "gs:multiplicity=1,roots=all";

/// A row of a table: its number, the code, the decoder, and pairs of an error count and the
/// paper's failures in [`TRIALS`].
pub type Row = (u32, &'static str, &'static str, &'static [(u32, u64)]);

/// Tables 1 to 12. Table 5 heads its fifth column 111 for a second time, which is read as 114.
#[rustfmt::skip]
pub const ROWS: [Row; 16] = [
    (1, LOW, COUNT, &[(224, 0), (225, 0), (226, 0), (227, 1), (228, 4), (229, 8), (230, 11)]),
    (2, LOW, VOTE_3, &[(182, 0), (183, 0), (184, 1), (185, 3)]),
    (2, LOW, VOTE_2, &[(182, 0), (183, 0), (184, 0), (185, 0), (217, 0), (218, 0), (219, 3)]),
    (3, "grs:q=512,n=315,k=14", SUDAN, &[(229, 0), (230, 0), (231, 6338)]),
    (4, MIDDLE, COUNT, &[(153, 0), (154, 1), (155, 1), (156, 2), (157, 1), (158, 1)]),
    (5, MIDDLE, VOTE_3, &[(110, 0), (111, 1), (112, 0), (113, 0), (114, 3)]),
    (5, MIDDLE, VOTE_2,
        &[(110, 0), (111, 0), (112, 0), (113, 0), (114, 0), (149, 0), (150, 0), (151, 1)]),
    (6, "grs:q=512,n=315,k=40", SUDAN, &[(175, 0), (176, 0), (177, 0), (178, 7088)]),
    (7, HIGH, COUNT, &[(93, 0), (94, 0), (95, 1), (96, 1), (97, 0), (98, 1), (99, 3)]),
    (8, HIGH, VOTE_3, &[(60, 0), (61, 0), (62, 0), (64, 3)]),
    (8, HIGH, VOTE_2, &[(60, 0), (61, 0), (62, 0), (64, 0), (88, 0), (89, 0), (90, 1)]),
    (9, "grs:q=512,n=315,k=54", SUDAN, &[(150, 0), (155, 0), (156, 0), (157, 7343)]),
    (10, TERNARY, COUNT, &[(62, 0), (63, 0), (64, 0), (65, 0), (66, 2)]),
    (11, TERNARY, VOTE_3, &[(46, 0), (47, 1), (48, 0), (49, 1)]),
    (11, TERNARY, VOTE_2, &[(52, 0), (53, 0), (54, 1)]),
    (12, "grs:q=243,n=130,k=14", SUDAN, &[(75, 0), (76, 0), (77, 0), (78, 7231)]),
];

/// Table 13: the errors that `count` corrects when they are crowded, random and spread evenly.
pub const BOUNDS: [(&str, [usize; 3]); 4] = [
    (LOW, [203, 223, 227]),
    (MIDDLE, [89, 130, 142]),
    (HIGH, [38, 69, 81]),
    (TERNARY, [49, 64, 69]),
];

/// The share of `trials` in which the sent word is on the list.
pub fn success(code: &str, decoder: &str, errors: u32, trials: u64) -> Result<f64> {
    let simulation = Simulation::new(&code.parse()?, Channel::Errors)
        .with_decoder(decoder)?
        .with_list_success(true)
        .with_frames(trials)
        // Otherwise the columns would share their frames, and so their luck.
        .with_seed(errors.into());
    Ok(1.0 - simulation.run(errors.into())?[0].rate())
}

/// What [`success`] becomes just past a radius if an error's value may be zero: one zero among the
/// errors brings the word within the radius.
pub fn with_zero_errors(success: f64, field_size: u64, errors: u32) -> f64 {
    1.0 - (1.0 - success) * (1.0 - 1.0 / field_size as f64).powf(errors.into())
}
