//! Two threads against one.

use fecund::{Channel, Decoder, Outcome, Simulation};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::harness::{Side, Suite};
use crate::peers::CCSDS;
use crate::words::Workload;

const LARGE: Workload = Workload { count: 128 * 1024, ..CCSDS };

pub fn rows(suite: &mut Suite) {
    let pool = |threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let mut row = |work: &str, side: &dyn Fn(ThreadPool) -> Side| {
        suite.versus(work, Some(1.8), || side(pool(2)), "one thread", || Some(side(pool(1))));
    };
    row("two-threads/batch", &batch);
    row("two-threads/simulate", &|pool| simulation(pool, Channel::Symmetric, 0.04, 50_000));
    row("two-threads/simulate/awgn", &|pool| simulation(pool, Channel::Awgn, 5.5, 10_000));
}

fn batch(pool: ThreadPool) -> Side {
    let mut decoder = Decoder::new(&LARGE.code(), "hard").unwrap();
    let mut outcomes = vec![Outcome::default(); LARGE.count];
    LARGE.in_place::<u8>(move |words| {
        pool.install(|| decoder.decode_parallel(words, None, &mut outcomes)).unwrap();
    })
}

fn simulation(pool: ThreadPool, channel: Channel, at: f64, frames: u64) -> Side {
    let simulation = Simulation::new(&CCSDS.code(), channel).with_decoder("hard").unwrap();
    let simulation = simulation.with_frames(frames);
    let count = move || simulation.run(at).map(|rows| (rows[0].frames, rows[0].failures)).unwrap();
    let (_, failures) = count();
    Side::new(
        frames as usize,
        (0, 0),
        |counts| *counts = (0, 0),
        move |counts| *counts = pool.install(&count),
        move |&counts| counts == (frames, failures),
    )
}
