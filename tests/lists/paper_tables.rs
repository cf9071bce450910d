//! A short form of the example `repeated_tables`.

use fecund::{Code, radius};

use crate::paper::{BOUNDS, ROWS, SUDAN, TRIALS, success, with_zero_errors};

#[test]
fn the_rates_of_tables_1_to_12_are_reproduced() {
    const SHORT: u64 = 200;
    for (table, code, decoder, columns) in ROWS {
        let size = code.parse::<Code>().unwrap().field_size();
        for &(errors, failures) in columns {
            let theirs = 1.0 - failures as f64 / TRIALS as f64;
            let ours = success(code, decoder, errors, SHORT).unwrap();
            let is_close = match (decoder, failures) {
                (SUDAN, 0) => ours == 1.0,
                (SUDAN, _) => (with_zero_errors(ours, size, errors) - theirs).abs() < 0.025,
                _ => ours > 1.0 - 2.5 / SHORT as f64,
            };
            assert!(is_close, "Table {table}, {decoder}, {errors} errors: {ours}, not {theirs}");
        }
    }
}

#[test]
fn table_1_needs_the_cap() {
    let rate = success(ROWS[0].1, "count:cap=none", 226, 200).unwrap();
    assert!((0.65..0.85).contains(&rate), "{rate}");
}

#[test]
fn the_bounds_of_table_13_are_reproduced() {
    for (code, theirs) in BOUNDS {
        let ours = radius::count(&code.parse().unwrap()).unwrap();
        assert_eq!([ours.crowded, ours.expected, ours.even], theirs, "{code}");
    }
}
