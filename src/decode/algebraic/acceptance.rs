//! Whether a candidate for a repeated code is closer than noise would be.
//!
//! Within half the distance it always passes. Beyond, it must pass two tests. The first takes the
//! copies for independent noise. The second takes the votes as they are, because copies that carry
//! the same noise agree with each other, and then any k of their symbols look like strong evidence.

use super::tally::Tally;
use crate::code::{DEFAULT_CHANCE, ln_hard_chance, ln_noise_chance};
use crate::error::Result;
use crate::{Code, Symbol, spec::Spec};

#[derive(Clone, Copy)]
pub(in crate::decode) struct Acceptance {
    q: u64,
    k: usize,
    ln_chance: f64,
    /// The limit of the second test. It is no stricter than hard decoding of one copy.
    ln_shared_chance: f64,
}

impl Acceptance {
    pub(super) fn take(spec: &mut Spec<'_>, code: &Code) -> Result<Self> {
        let chance = spec.chance("accept")?.unwrap_or(DEFAULT_CHANCE);
        let (q, k, of_one_copy) = (code.field_size(), code.dimension(), ln_hard_chance(code));
        Ok(Self { q, k, ln_chance: chance.ln(), ln_shared_chance: chance.ln().max(of_one_copy) })
    }

    pub(super) fn passes<T: Symbol>(&self, tally: &Tally<T>, distance: usize) -> bool {
        let agreements = tally.votes - distance;
        2 * distance + tally.erasures() < tally.copies * tally.block_distance()
            || self.ln_chance == f64::INFINITY
            || ln_noise_chance(self.q, self.k, tally.votes, agreements) <= self.ln_chance
                && self.stands_out(tally, agreements)
    }

    /// Searches for a Chernoff bound that is small enough. The bound is convex in its exponent.
    fn stands_out<T: Symbol>(&self, tally: &Tally<T>, agreements: usize) -> bool {
        let (mut low, mut high) = (0.0, 4.0 * (self.q as f64).ln() + 4.0);
        let mut exponent = (self.q as f64).ln();
        for _ in 0..20 {
            let (ln_bound, slope) = self.chernoff(tally, agreements, exponent);
            if ln_bound <= self.ln_shared_chance {
                return true;
            }
            (low, high) = if slope < 0.0 { (exponent, high) } else { (low, exponent) };
            exponent = (low + high) / 2.0;
        }
        false
    }

    /// The logarithm of a bound on the chance that some codeword gets so many votes, if the symbols
    /// at each position were renamed at random; and its derivative by `exponent`.
    fn chernoff<T: Symbol>(
        &self,
        tally: &Tally<T>,
        agreements: usize,
        exponent: f64,
    ) -> (f64, f64) {
        let (q, ratio) = (self.q as f64, (-exponent).exp());
        let mut powers = [1.0; 256];
        (1..=tally.copies).for_each(|behind| powers[behind] = powers[behind - 1] * ratio);
        let (mut leading, mut mean_behind, mut product) = (0, 0.0, 1.0_f64);
        let mut ln_bound = (self.k as f64 - tally.length as f64) * q.ln();
        for (lead, symbols) in tally.positions() {
            // Every symbol of the field counts. A ballot without votes adds nothing to them.
            let unseen = powers[usize::from(lead)];
            let (mut mass, mut moment) = (q * unseen, q * unseen * f64::from(lead));
            for (_, votes) in symbols {
                let power = powers[usize::from(lead - votes)];
                mass += power - unseen;
                moment += power * f64::from(lead - votes) - unseen * f64::from(lead);
            }
            (leading, mean_behind) = (leading + usize::from(lead), mean_behind + moment / mass);
            product *= mass;
            if product > 1e200 {
                (ln_bound, product) = (ln_bound + product.ln(), 1.0);
            }
        }
        let behind = (leading - agreements) as f64;
        (ln_bound + product.ln() + exponent * behind, behind - mean_behind)
    }
}
