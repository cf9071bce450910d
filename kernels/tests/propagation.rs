//! Belief propagation against the formulas in double precision.

use fecund_kernels::Backend;
use fecund_kernels::plain::{Graph, ROW_GROUP, TILE, propagate};
use rand::prelude::*;

const THETA: f32 = 0.4;
const ALPHA: f32 = 0.25;

/// No product of factors is taken to be more certain than this.
const CLAMP: f64 = 1.0 - 1.0 / 32768.0;

/// A parity-check matrix as the bits in each row, and a belief for each bit. Pivots come first.
struct Problem {
    rows: Vec<Vec<usize>>,
    beliefs: Vec<f32>,
}

impl Problem {
    fn random(rng: &mut StdRng, rows: usize, columns: usize) -> Self {
        let mut row = |row| {
            let others = (rows..rows + columns).filter(|_| rng.random());
            std::iter::once(row).chain(others).collect()
        };
        let matrix = (0..rows).map(&mut row).collect();
        let belief = |bit| {
            let magnitude =
                if bit < rows { rng.random_range(0.0..3.0) } else { rng.random_range(3.0..12.0) };
            if rng.random() { magnitude } else { -magnitude }
        };
        Self { rows: matrix, beliefs: (0..rows + columns).map(belief).collect() }
    }

    /// Algorithm 1 of El-Khamy and McEliece, and the damped update.
    fn updated(&self, passes: usize) -> Vec<f64> {
        let mut messages: Vec<_> = self.rows.iter().map(|row| vec![0.0; row.len()]).collect();
        let mut sums = vec![0.0; self.beliefs.len()];
        for _ in 0..passes {
            for (row, messages) in self.rows.iter().zip(&mut messages) {
                let factor = |(&bit, own): (&usize, &f64)| {
                    let belief =
                        f64::from(self.beliefs[bit]) + f64::from(THETA) * (sums[bit] - own);
                    (belief / 2.0).tanh()
                };
                let factors: Vec<_> = row.iter().zip(&*messages).map(factor).collect();
                for (edge, message) in messages.iter_mut().enumerate() {
                    let others = factors[..edge].iter().chain(&factors[edge + 1..]);
                    *message = 2.0 * (CLAMP * others.product::<f64>()).atanh();
                }
            }
            sums.fill(0.0);
            let edges = self.rows.iter().flatten().zip(messages.iter().flatten());
            edges.for_each(|(&bit, message)| sums[bit] += message);
        }
        let update = |(&belief, sum): (&f32, f64)| f64::from(belief) + f64::from(ALPHA) * sum;
        self.beliefs.iter().zip(sums).map(update).collect()
    }
}

/// Runs the kernel on problems that share the lanes, and returns the beliefs of each.
fn run(backend: Backend, problems: &[Problem], passes: usize) -> Vec<Vec<f32>> {
    let (count, rows) = (problems.len(), problems[0].rows.len());
    let (columns, planes) = (problems[0].beliefs.len() - rows, rows.div_ceil(32));
    let mut graph = Graph::default();
    graph.matrices = count;
    graph.pivots = vec![[0.0; TILE]; rows.next_multiple_of(ROW_GROUP)];
    graph.columns = vec![[0.0; TILE]; (columns * count).div_ceil(TILE)];
    let mut tiles = vec![[0; TILE]; planes * graph.columns.len()];
    for (lane, problem) in problems.iter().enumerate() {
        let place = |bit: usize| (bit - rows) * count + lane;
        for (row, bits) in problem.rows.iter().enumerate() {
            graph.pivots[row]
                .chunks_mut(count)
                .for_each(|lanes| lanes[lane] = problem.beliefs[row]);
            for at in bits[1..].iter().map(|&bit| place(bit)) {
                tiles[at / TILE * planes + row / 32][at % TILE] |= 1 << (row % 32);
            }
        }
        for bit in rows..rows + columns {
            graph.columns.as_flattened_mut()[place(bit)] = problem.beliefs[bit];
        }
    }
    propagate(backend, &mut graph, &tiles, passes, THETA, ALPHA);
    let beliefs = |lane: usize| {
        let others = graph.columns.as_flattened()[lane..].iter().step_by(count).take(columns);
        graph.pivots[..rows].iter().map(|lanes| lanes[lane]).chain(others.copied()).collect()
    };
    (0..count).map(beliefs).collect()
}

#[test]
fn every_backend_gives_the_same_bits_and_follows_the_formulas() {
    let mut rng = StdRng::seed_from_u64(1);
    for (rows, columns, count) in
        [(16, 44, 1), (30, 125, 8), (33, 47, 2), (31, 33, 16), (5, 48, 4), (70, 300, 1)]
    {
        let problems: Vec<_> =
            (0..count).map(|_| Problem::random(&mut rng, rows, columns)).collect();
        for passes in 1..=3 {
            let found = run(Backend::fastest(), &problems, passes);
            for backend in Backend::available() {
                assert_eq!(run(backend, &problems, passes), found, "{backend:?}");
            }
            let expected = problems.iter().flat_map(|problem| problem.updated(passes));
            for (expected, &found) in expected.zip(found.iter().flatten()) {
                let error = (expected - f64::from(found)).abs();
                assert!(error < 5e-3, "{found} for {expected}: {rows} rows, {passes} passes");
            }
        }
    }
}

#[test]
fn beliefs_stay_finite_among_zeros_and_certainties() {
    let mut rng = StdRng::seed_from_u64(2);
    for choices in [[0.0, -0.0, 0.0], [1e21, -1e21, 1e21], [0.0, 1e21, -1e-30]] {
        let mut problem = [Problem::random(&mut rng, 64, 600)];
        problem[0].beliefs.fill_with(|| *choices.choose(&mut rng).unwrap());
        for passes in [1, 3] {
            let beliefs = run(Backend::fastest(), &problem, passes).remove(0);
            assert!(beliefs.iter().all(|belief| belief.is_finite()), "{choices:?}");
        }
    }
}
