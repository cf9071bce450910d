//! How large an interpolation polynomial must be, by counting monomials against constraints.

/// The constraints that a zero of this multiplicity imposes.
pub(crate) fn conditions(multiplicity: u64) -> u64 {
    multiplicity * (multiplicity + 1) / 2
}

/// The monomials xᵃyᵇ with a + weight·b ≤ degree and b ≤ y_degree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub(crate) weight: usize,
    pub(crate) degree: usize,
    pub(crate) y_degree: usize,
}

impl Bounds {
    /// The least degree at which some polynomial meets any `constraints`, with y to at most `cap`.
    pub(crate) fn least_degree(weight: usize, constraints: u64, cap: Option<usize>) -> Self {
        let cap = cap.unwrap_or(usize::MAX).min(constraints as usize);
        let at = |degree: usize| Self::capped(weight, degree, cap);
        at(least(constraints as usize, |degree| at(degree).exceeds(constraints.into())))
    }

    /// The least y-degree at which some polynomial of this `degree` meets any `constraints`.
    pub(crate) fn least_y_degree(weight: usize, constraints: u128, degree: usize) -> Option<Self> {
        let at = |cap: usize| Self::capped(weight, degree, cap);
        let widest = at(constraints.min(u32::MAX.into()) as usize);
        let exceeds = |cap| at(cap).exceeds(constraints);
        widest.exceeds(constraints).then(|| at(least(widest.y_degree, exceeds)))
    }

    /// Those of this `degree` with y to at most `cap`.
    pub(crate) fn capped(weight: usize, degree: usize, cap: usize) -> Self {
        Self { weight, degree, y_degree: degree.checked_div(weight).map_or(cap, |b| b.min(cap)) }
    }

    fn exceeds(self, constraints: u128) -> bool {
        self.monomials() > constraints
    }

    pub(crate) fn monomials(self) -> u128 {
        let (rows, top) = (self.rows() as u128, (self.weight * self.y_degree) as u128);
        rows * (self.degree as u128 + 1) - rows * top / 2
    }

    /// The powers of y.
    pub(crate) fn rows(self) -> usize {
        self.y_degree + 1
    }

    /// The powers of x that go with yᵇ.
    pub(crate) fn column_length(self, b: usize) -> usize {
        self.degree + 1 - self.weight * b
    }

    /// About the multiply-adds to interpolate through `constraints` and to find the roots.
    pub(crate) fn cost(self, constraints: f64) -> f64 {
        let (rows, terms) = (self.rows() as f64, self.weight as f64 + 1.0);
        let size = rows * (self.degree as f64 + 1.0);
        constraints * (rows * constraints + size) / 2.0 + size * (terms + rows)
    }

    /// About the elements that the same work holds at once.
    pub(crate) fn memory(self, constraints: f64) -> f64 {
        self.rows() as f64 * (2.0 * constraints + 5.0 * self.degree as f64)
    }
}

/// The least value up to `limit` that `holds`, which is so for all larger ones too.
pub(crate) fn least(limit: usize, mut holds: impl FnMut(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, limit);
    while low < high {
        let middle = low + (high - low) / 2;
        (low, high) = if holds(middle) { (low, middle) } else { (middle + 1, high) };
    }
    low
}
