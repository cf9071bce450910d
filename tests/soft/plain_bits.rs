//! The bit-level algorithms as their papers state them, with a byte for each bit.

use fecund::{Code, Encoder};

use crate::channel::levels;

pub type Matrix = Vec<Vec<bool>>;

/// The codeword of each bit of a message.
pub fn generator(code: &Code) -> Matrix {
    let (mut encoder, width) = (Encoder::new(code).unwrap(), code.field_size().ilog2() as usize);
    let row = |bit: usize| {
        let (mut message, mut word) = (vec![0_u32; code.dimension()], vec![0; code.length()]);
        message[bit / width] = 1 << (bit % width);
        encoder.encode(&message, &mut word).unwrap();
        levels(code, &word).into_iter().map(|level| level > 0.0).collect()
    };
    (0..code.dimension() * width).map(row).collect()
}

fn sum(a: &[bool], b: &[bool]) -> Vec<bool> {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

/// Reduces the first independent columns in this `order` to an identity, and returns them.
fn eliminate(matrix: &mut Matrix, order: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in order {
        let Some(found) = (pivots.len()..matrix.len()).find(|&row| matrix[row][column]) else {
            continue;
        };
        matrix.swap(found, pivots.len());
        let pivot = matrix[pivots.len()].clone();
        for (index, row) in matrix.iter_mut().enumerate() {
            if index != pivots.len() && row[column] {
                *row = sum(row, &pivot);
            }
        }
        pivots.push(column);
    }
    pivots
}

pub fn parity_checks(code: &Code) -> Matrix {
    let mut rows = generator(code);
    let bits = rows[0].len();
    let pivots = eliminate(&mut rows, 0..bits);
    let check = |bit: usize| {
        let mut check = vec![false; bits];
        check[bit] = true;
        pivots.iter().zip(&rows).for_each(|(&pivot, row)| check[pivot] = row[bit]);
        check
    };
    (0..bits).filter(|bit| !pivots.contains(bit)).map(check).collect()
}

fn weakest_first(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs()));
    order
}

/// The least cost among the codewords that flip at most `order` bits of the most reliable basis.
pub fn reprocess(generator: &Matrix, values: &[f32], order: usize) -> f64 {
    fn least(wrong: &[bool], rows: &[Vec<bool>], values: &[f64], order: usize) -> f64 {
        let own = wrong.iter().zip(values).map(|(&is, value)| f64::from(is) * value.abs()).sum();
        let deeper = (0..if order == 0 { 0 } else { rows.len() })
            .map(|row| least(&sum(wrong, &rows[row]), &rows[..row], values, order - 1));
        deeper.fold(own, f64::min)
    }
    let (mut rows, values): (_, Vec<_>) =
        (generator.clone(), values.iter().map(|&value| f64::from(value)).collect());
    let basis = eliminate(&mut rows, weakest_first(&values).into_iter().rev());
    let decisions: Vec<_> = values.iter().map(|&value| value > 0.0).collect();
    let ones = basis.iter().zip(&rows).filter(|(bit, _)| decisions[**bit]);
    let wrong = ones.fold(decisions.clone(), |wrong, (_, row)| sum(&wrong, row));
    least(&wrong, &rows, &values, order)
}

/// One iteration of adaptive belief propagation with one pass, on ratios in which positive means 0.
/// The bits of the `promoted` ranks count as the weakest.
pub fn adapt_and_propagate(checks: &Matrix, beliefs: &mut [f64], promoted: std::ops::Range<usize>) {
    let (mut checks, mut order) = (checks.clone(), weakest_first(beliefs));
    order[..promoted.end].rotate_right(promoted.len());
    eliminate(&mut checks, order);
    let factors: Vec<_> = beliefs.iter().map(|belief| (belief / 2.0).tanh()).collect();
    for check in &checks {
        let bits = || (0..factors.len()).filter(|&bit| check[bit]);
        let product: f64 = bits().map(|bit| factors[bit]).product();
        for bit in bits() {
            beliefs[bit] += 0.1 * 2.0 * (0.999_97 * product / factors[bit]).atanh();
        }
    }
}
