//! The figures of Tables 1 to 3 of Bardet, Mora and Tillich, *Decoding Reed-Solomon codes by solving
//! a bilinear system with a Gröbner basis approach*.

use fecund::{Code, Encoder, Result, Solve};
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::index::sample};

/// The moduli are the Conway polynomials, which Singular has too.
pub const CODES: [&str; 3] =
    ["grs:q=64,n=64,k=27,poly=0x5b", "grs:q=256,n=256,k=63,poly=0x11d", "grs:q=61,n=37,k=5"];

#[derive(Clone, Copy)]
pub struct Row {
    /// An index into [`CODES`].
    pub table: usize,
    pub errors: usize,
    pub variables: usize,
    /// The locator equations, or none for the bilinear system.
    pub families: &'static str,
    pub equations: &'static str,
    pub degree: usize,
    pub matrix: (usize, usize),
    /// The binary logarithm of Magma's clock cycles, at 2 GHz.
    pub cycles: f64,
}

macro_rules! rows {
    ($($table:literal $errors:literal $variables:literal $families:literal $equations:literal
       $degree:literal $rows:literal x $columns:literal $cycles:literal;)*) => {
        &[$(Row {
            table: $table,
            errors: $errors,
            variables: $variables,
            families: $families,
            equations: $equations,
            degree: $degree,
            matrix: ($rows, $columns),
            cycles: $cycles,
        }),*]
    };
}

/// Every system that the paper solved.
pub const ROWS: &[Row] = rows! {
    0 19 1 "" "2:45" 2 65 x 57 22.2;
    0 19 1 "chi(2,3)" "2:11" 2 45 x 28 23.7;
    0 20 3 "" "2:46" 3 1522 x 1800 26.5;
    0 20 3 "chi(2,3)" "2:9" 2 47 x 28 24.4;
    0 21 5 "" "2:47" 3 1711 x 2889 27.1;
    0 21 5 "chi(2,3)+chi(3,4)" "2:7, 3:24" 3 66 x 56 26.8;
    0 22 7 "" "2:48" 4 31348 x 35972 36.1;
    0 22 7 "chi(2,3)+chi(3,4)" "2:5, 3:21" 4 271 x 283 27.6;
    0 23 9 "" "2:49" 5 428533 x 406773 45.4;
    0 23 9 "chi(2,3)+m(3,3)" "2:4, 3:22" 5 1466 x 1641 30.1;
    0 24 11 "m(3,3)" "2:1, 3:23" 7 28199 x 23536 35.8;
    1 120 36 "" "2:182" 3 20023 x 128018 38.0;
    1 120 36 "chi(2,3)" "2:85" 2 119 x 703 34.5;
    1 121 39 "" "2:183" 3 21009 x 143741 38.9;
    1 121 39 "m(2,2)" "2:111" 3 9780 x 8517 35.0;
    1 122 42 "" "2:184" 3 22050 x 160434 39.7;
    1 122 42 "m(2,2)" "2:113" 3 4858 x 14189 35.3;
    1 123 45 "" "2:185" 3 23112 x 178090 40.1;
    1 123 45 "m(2,2)" "2:115" 3 5289 x 17295 35.8;
    1 124 48 "m(2,2)+m(4,6)" "2:117, 3:1, 4:189" 4 164600 x 270725 45.2;
    2 24 12 "" "2:28" 3 1065 x 1034 26.0;
    2 24 12 "m(2,3)" "2:37" 3 454 x 454 28.0;
    2 25 15 "" "2:29" 3 2520 x 1573 28.0;
    2 25 15 "chi(2,5)+chi(3,8)+m(2,2)+m(3,5)" "2:25, 3:40" 4 3193 x 3311 34.3;
    2 26 18 "" "2:30" 4 20446 x 15171 33.1;
    2 26 18 "chi(2,5)+m(2,2)+m(3,5)+m(4,8)" "2:25, 3:37, 4:37" 5 38796 x 22263 38.1;
    2 27 21 "" "2:31" 4 27366 x 24894 36.0;
};

impl Row {
    pub fn code(self) -> Result<Code> {
        CODES[self.table].parse()
    }

    /// Whether it is the row that guesses error positions.
    pub fn guesses(self) -> bool {
        self.errors == 124
    }

    pub fn decoder(self) -> String {
        let keys = match self.families {
            "" => "system=bilinear".into(),
            _ if self.guesses() => "equations=m(2,2),guess=4".into(),
            families => format!("equations={families}"),
        };
        format!("groebner:radius={},{keys},seconds=none", self.errors)
    }

    /// A seeded codeword, and the same with so many errors.
    pub fn words(self, errors: usize) -> Result<[Vec<u32>; 2]> {
        let (code, rng) = (self.code()?, &mut StdRng::seed_from_u64(errors as u64));
        let (q, mut sent) = (code.field_size() as u32, vec![0; code.length()]);
        let message: Vec<_> = (0..code.dimension()).map(|_| rng.random_range(0..q)).collect();
        Encoder::new(&code)?.encode(&message, &mut sent)?;
        let mut received = sent.clone();
        for position in sample(rng, sent.len(), errors) {
            received[position] = (sent[position] + rng.random_range(1..q)) % q;
        }
        Ok([sent, received])
    }
}

/// In the paper's notation.
pub fn equation_counts(solve: &Solve) -> String {
    let counts = solve.equations().iter().map(|(degree, count)| format!("{degree}:{count}"));
    counts.collect::<Vec<_>>().join(", ")
}
