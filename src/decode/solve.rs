//! The record of a Gröbner decoder's work on one word.

use std::fmt;

/// What the Gröbner decoder did for one word, or has done so far.
///
/// A word can take several systems. [`Self::variables`] and [`Self::equations`] are those of the
/// first, and the degree and the matrix are the largest of all. `Display` gives one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solve {
    pub(super) radius: usize,
    pub(super) system: Option<&'static str>,
    pub(super) variables: usize,
    pub(super) equations: Vec<(usize, usize)>,
    pub(super) degree: usize,
    pub(super) matrix: (usize, usize),
    pub(super) guesses: usize,
    pub(super) stop: Option<String>,
}

impl Solve {
    /// The radius that it tried last. Smaller ones come first, unless a list is asked for.
    pub fn radius(&self) -> usize {
        self.radius
    }

    /// `"bilinear"` or `"locator"`, unless no system was needed.
    pub fn system(&self) -> Option<&str> {
        self.system
    }

    /// The coefficients of the error locator that the linear equations left unknown.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// Each degree that the equations have, and how many have it, before any elimination.
    pub fn equations(&self) -> &[(usize, usize)] {
        &self.equations
    }

    /// The highest degree that it reached.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The rows and columns of the matrix with the most entries.
    pub fn largest_matrix(&self) -> (usize, usize) {
        self.matrix
    }

    /// How many sets of error positions it guessed.
    pub fn guesses(&self) -> usize {
        self.guesses
    }

    /// Why it ended undecided, if it did. For a budget, that includes what it would have needed.
    pub fn stop(&self) -> Option<&str> {
        self.stop.as_deref()
    }
}

impl fmt::Display for Solve {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { radius, variables, degree, matrix: (rows, columns), guesses, .. } = self;
        write!(formatter, "radius {radius}")?;
        if *guesses > 0 {
            write!(formatter, ", guess {guesses}")?;
        }
        if let Some(system) = self.system {
            write!(formatter, ", {system} system with {variables} locator unknowns")?;
            write!(formatter, ", degree {degree}, largest matrix {rows} x {columns}")?;
        }
        self.stop.iter().try_for_each(|stop| write!(formatter, ": {stop}"))
    }
}
