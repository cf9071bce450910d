//! The soft channels and the bounds of the simulator.

use fecund::{Channel, Counts, Simulation};

use crate::channel::parse;

/// A name that starts with `bound ` is that of a bound.
fn run<const N: usize>(
    code: &str,
    channel: Channel,
    at: f64,
    frames: u64,
    curves: [&str; N],
) -> [Counts; N] {
    let add = |simulation: Simulation, name: &str| match name.strip_prefix("bound ") {
        Some(bound) => simulation.with_bound(bound).unwrap(),
        None => simulation.with_decoder(name).unwrap(),
    };
    let simulation = curves.into_iter().fold(Simulation::new(&parse(code), channel), add);
    simulation.with_frames(frames).run(at).unwrap().try_into().unwrap()
}

fn assert_near(counts: Counts, rate: f64, slack: f64) {
    let expected = rate * counts.frames as f64;
    let allowed = 4.0 * (expected * (1.0 - rate)).sqrt() + slack * expected;
    assert!((counts.failures as f64 - expected).abs() <= allowed, "{counts:?}, not {rate}");
}

#[test]
fn hard_decoding_follows_its_formula_on_every_channel() {
    for (channel, at) in [
        (Channel::Errors, 3.0),
        (Channel::Errors, 4.0),
        (Channel::Symmetric, 0.05),
        (Channel::Symmetric, 0.2),
        (Channel::Awgn, 4.5),
        (Channel::Rayleigh, 13.0),
        (Channel::RayleighUnknown, 10.0),
    ] {
        let [counted, formula] = run("rs:n=31,k=25", channel, at, 20_000, ["hard", "bound hard"]);
        assert_near(counted, formula.rate(), 0.0);
    }
}

/// The rates come from separate programs, to two digits.
#[test]
fn rates_match_independent_figures() {
    let curves = ["hard", "gmd:accept=any", "bound condition4:cost=1000"];
    let [hard, gmd, condition] = run("rs:n=31,k=25", Channel::Awgn, 4.5, 4000, curves);
    assert_near(hard, 0.23, 0.03);
    assert_near(gmd, 0.16, 0.03);
    assert_near(condition, 0.092, 0.03);
}

#[test]
fn the_bounds_enclose_the_decoders() {
    let curves = [
        "soft:accept=any",
        "bound ml",
        "bound tsb",
        "bound condition6",
        "bound condition4:cost=100",
    ];
    let [soft, below, above, infinite, finite] =
        run("rs:n=15,k=11", Channel::Awgn, 3.5, 6000, curves);
    assert!(below.failures <= soft.failures && 10 * below.failures > 9 * soft.failures);
    assert!((1.0..3.0).contains(&(above.rate() / below.rate())), "{above:?} {below:?}");
    assert!(soft.failures < infinite.failures && infinite.failures < finite.failures);
}

#[test]
fn knowing_the_fading_helps() {
    let [known, unknown] = [Channel::Rayleigh, Channel::RayleighUnknown]
        .map(|channel| run("rs:n=15,k=11", channel, 7.0, 4000, ["chase:accept=any"])[0].failures);
    assert!(known > 0 && 3 * known < 2 * unknown, "{known} and {unknown}");
}

#[test]
fn curves_that_do_not_fit_the_channel_are_refused() {
    for (code, channel, bound, cause) in [
        ("dvb", Channel::Rayleigh, "tsb", "awgn"),
        ("dvb", Channel::RayleighUnknown, "ml", "awgn or rayleigh"),
        ("dvb", Channel::Errors, "condition6", "awgn"),
        ("dvb", Channel::Awgn, "condition6:cost=5", "no key"),
        ("dvb", Channel::Awgn, "union", "the bounds are"),
        ("dvb:copies=2", Channel::Awgn, "hard", "without copies"),
        ("rs:n=4000,k=3990", Channel::Awgn, "tsb", "not 48000"),
        ("grs:q=27,n=26,k=14", Channel::Awgn, "tsb", "GF(2^m)"),
    ] {
        let error = Simulation::new(&parse(code), channel).with_bound(bound).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let error = Simulation::new(&parse("dvb"), Channel::Symmetric).with_decoder("kv").unwrap_err();
    assert!(error.to_string().contains("needs soft values"));
}
