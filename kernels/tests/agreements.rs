//! Counting agreements, against plain loops.

use fecund_kernels::{Backend, agreements};
use rand::prelude::*;

#[test]
fn every_backend_counts_by_column_and_by_row() {
    let mut rng = StdRng::seed_from_u64(1);
    let rows: Vec<[u8; 64]> = (0..255).map(|_| [(); 64].map(|()| rng.random_range(0..3))).collect();
    for backend in Backend::available() {
        for (column, counted) in [(0, 0), (17, 33), (63, 58), (40, 64)] {
            let mut by_row = [1; 200];
            let by_column = agreements(backend, &rows, column, counted, &mut by_row);
            for (at, count) in by_column.into_iter().enumerate() {
                assert_eq!(rows.iter().filter(|row| row[at] == row[column]).count(), count.into());
            }
            for (row, count) in rows.iter().zip(by_row) {
                let equal = row[..counted].iter().filter(|&&byte| byte == row[column]);
                assert_eq!(1 + equal.count(), count as usize);
            }
        }
    }
}
