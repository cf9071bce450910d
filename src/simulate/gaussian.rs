//! Normal random numbers, by Marsaglia and Tsang's ziggurat.
//!
//! The functions of `libm` round alike on every platform, which those of the system do not.

use libm::{exp, log};

use super::random::Random;

const LAYERS: usize = 256;

/// Where the tail starts, and the area of each layer.
const TAIL: f64 = 3.654_152_885_361_009;
const AREA: f64 = 4.928_673_233_99e-3;

pub(super) struct Gaussian {
    /// The right edge of each layer, from the base up.
    edges: [f64; LAYERS + 1],
}

fn density(x: f64) -> f64 {
    exp(-x * x / 2.0)
}

/// Above 0 and at most 1.
fn uniform(random: &mut Random) -> f64 {
    ((random.bits() >> 11) + 1) as f64 / (1_u64 << 53) as f64
}

impl Gaussian {
    pub(super) fn new() -> Self {
        let mut edges = [0.0; LAYERS + 1];
        (edges[0], edges[1]) = (AREA / density(TAIL), TAIL);
        for layer in 2..LAYERS {
            let below = edges[layer - 1];
            edges[layer] = (-2.0 * log(AREA / below + density(below))).sqrt();
        }
        Self { edges }
    }

    #[inline]
    pub(super) fn draw(&self, random: &mut Random) -> f64 {
        loop {
            let bits = random.bits();
            let layer = bits as usize % LAYERS;
            let x = (bits as i64 >> 11) as f64 / (1_u64 << 52) as f64 * self.edges[layer];
            if x.abs() < self.edges[layer + 1] {
                return x;
            }
            if let Some(x) = self.near_the_curve(random, layer, x) {
                return x;
            }
        }
    }

    #[cold]
    fn near_the_curve(&self, random: &mut Random, layer: usize, x: f64) -> Option<f64> {
        if layer > 0 {
            let [bottom, top] = [layer, layer + 1].map(|layer| density(self.edges[layer]));
            return (bottom + uniform(random) * (top - bottom) < density(x)).then_some(x);
        }
        loop {
            let (beyond, height) = (-log(uniform(random)) / TAIL, -log(uniform(random)));
            if 2.0 * height > beyond * beyond {
                return Some((TAIL + beyond).copysign(x));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tails_are_normal() {
        let (gaussian, mut random) = (Gaussian::new(), Random::for_frame(0, 0));
        let draws: Vec<_> = (0..4_000_000).map(|_| gaussian.draw(&mut random)).collect();
        for (edge, sign) in
            (0..17).flat_map(|step| [1.0, -1.0].map(|sign| (f64::from(step) / 4.0, sign)))
        {
            let expected = 2e6 * libm::erfc(edge / 2_f64.sqrt());
            let count = draws.iter().filter(|&&x| sign * x > edge).count() as f64;
            assert!((count - expected).abs() < 4.0 * expected.sqrt(), "{count} beyond {edge}");
        }
    }
}
