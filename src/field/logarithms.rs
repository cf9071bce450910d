//! Arithmetic by tables, for fields of up to 2^16 elements.

pub(super) struct Logarithms {
    /// Powers of a generator, twice round, so that a sum of logarithms needs no reduction.
    powers: Vec<u16>,
    logarithms: Vec<u16>,
}

impl Logarithms {
    /// `step` multiplies by a generator.
    pub(super) fn new(size: u64, step: impl Fn(u32) -> u32) -> Self {
        let cycle = std::iter::successors(Some(1), |&power| Some(step(power)));
        let powers: Vec<u16> = cycle.take(size as usize - 1).map(|power| power as u16).collect();
        let mut logarithms = vec![0; size as usize];
        for (logarithm, &power) in powers.iter().enumerate() {
            logarithms[usize::from(power)] = logarithm as u16;
        }
        Self { powers: powers.repeat(2), logarithms }
    }

    #[inline]
    pub(super) fn mul(&self, a: u32, b: u32) -> u32 {
        if a == 0 || b == 0 { 0 } else { self.powers[self.log(a) + self.log(b)].into() }
    }

    /// For a nonzero element.
    #[inline]
    pub(super) fn inv(&self, a: u32) -> u32 {
        self.powers[self.powers.len() / 2 - self.log(a)].into()
    }

    /// For a nonzero element, and an exponent below 2^16.
    pub(super) fn pow(&self, a: u32, exponent: u32) -> u32 {
        let units = self.powers.len() as u32 / 2;
        self.powers[(self.log(a) as u32 * exponent % units) as usize].into()
    }

    #[inline]
    fn log(&self, a: u32) -> usize {
        self.logarithms[a as usize].into()
    }
}
