//! The cheap rows of the tables of Bardet, Mora and Tillich.

use fecund::List;

use crate::groebner_paper::{ROWS, Row, equation_counts};
use crate::words::decoder;

fn cheap_rows() -> impl Iterator<Item = Row> {
    let is_cheap = |row: &Row| row.cycles < 34.6 && (row.table, row.errors) != (2, 26);
    ROWS.iter().copied().filter(is_cheap)
}

/// The sent word, and the list of a word with so many errors.
fn list(row: Row, name: &str, errors: usize) -> (Vec<u32>, List<u32>) {
    let [sent, mut word] = row.words(errors).unwrap();
    (sent, decoder(&row.code().unwrap(), name).decode_list(&mut word, &[]).unwrap())
}

#[test]
fn unknowns_equations_and_degrees_are_the_papers() {
    for row in cheap_rows() {
        let (sent, list) = list(row, &row.decoder(), row.errors);
        assert!(list.is_complete() && list.codewords().eq([sent]), "{}", row.decoder());
        let solve = list.solve().unwrap();
        let found = (solve.variables(), equation_counts(solve), solve.degree());
        assert_eq!(found, (row.variables, row.equations.into(), row.degree), "{}", row.decoder());
    }
}

#[test]
fn fewer_errors_are_found_and_more_are_disproved() {
    for row in cheap_rows() {
        for name in [row.decoder(), format!("groebner:radius={}", row.errors)] {
            for errors in [row.errors - 5, row.errors - 2, row.errors - 1, row.errors + 1] {
                let (sent, list) = list(row, &name, errors);
                let expected = (errors <= row.errors).then_some(sent);
                assert!(list.codewords().eq(expected), "{name} {errors}: {:?}", list.solve());
                assert!(list.is_complete() && !list.outcome().is_undecided(), "{name} {errors}");
            }
        }
    }
}

#[test]
fn one_degree_less_is_undecided() {
    for row in cheap_rows().filter(|row| row.table == 0 && row.errors > 20) {
        let name = format!("{},degree={}", row.decoder(), row.degree - 1);
        let (_, list) = list(row, &name, row.errors);
        assert!(!list.is_complete() && list.solve().unwrap().stop().unwrap().contains("degree="));
        assert!(list.outcome().is_decoded() || list.outcome().is_undecided(), "{name}");
    }
}

#[test]
fn list_takes_the_cheaper_method() {
    for (table, errors, system) in [
        (0, 19, None),
        (0, 23, Some("locator")),
        (1, 120, None),
        (1, 124, None),
        (2, 22, None),
        (2, 25, Some("bilinear")),
    ] {
        let (sent, list) = list(Row { table, ..ROWS[0] }, &format!("list:radius={errors}"), errors);
        assert!(list.is_complete() && list.codewords().eq([sent]));
        assert_eq!(list.solve().and_then(|solve| solve.system()), system, "{errors}");
    }
}
