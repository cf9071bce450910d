//! The standard codes, as one table.

use super::cyclic::Keys;
use crate::error::{Result, refuse};
use crate::spec::Spec;

/// A standard code that a CODE string can name.
///
/// Keys override a preset's parameters, and `n` alone shortens it and keeps the parity count.
/// No preset implies an interleave.
#[derive(Clone, Debug)]
pub struct Preset {
    name: &'static str,
    description: &'static str,
    code: &'static str,
    /// The modulus for each field size, where the user picks the field.
    moduli: &'static [u64],
}

const fn preset(name: &'static str, code: &'static str, description: &'static str) -> Preset {
    Preset { name, description, code, moduli: &[] }
}

#[rustfmt::skip]
static PRESETS: &[Preset] = &[
    preset("ccsds", "rs:n=255,k=223,poly=0x187,first=112,step=11,basis=dual",
        "CCSDS telemetry, dual basis; Meteor-M and many cubesats need basis=conventional"),
    preset("ccsds-e8", "rs:n=255,k=239,poly=0x187,first=120,step=11,basis=dual",
        "CCSDS telemetry for 8 errors, dual basis"),
    preset("dvb", "rs:n=204,k=188,poly=0x11d,first=0", "DVB-S, DVB-T and DVB-C transport packets"),
    preset("atsc", "rs:n=207,k=187,poly=0x11d,first=0", "ATSC 8-VSB segments"),
    preset("dab-plus", "rs:n=120,k=110,poly=0x11d,first=0",
        "DAB+ superframes; the interleave is the subchannel size"),
    preset("g709", "rs:n=255,k=239,poly=0x11d,first=0", "ITU-T G.709 rows; the interleave is 16"),
    preset("kp4", "rs:n=544,k=514,poly=0x409,first=0", "Ethernet KP4, 10-bit symbols"),
    preset("kr4", "rs:n=528,k=514,poly=0x409,first=0", "Ethernet KR4, 10-bit symbols"),
    preset("uat-short", "rs:n=30,k=18,poly=0x187,first=120", "UAT basic ADS-B messages"),
    preset("uat-long", "rs:n=48,k=34,poly=0x187,first=120", "UAT long ADS-B messages"),
    preset("uat-uplink", "rs:n=92,k=72,poly=0x187,first=120", "UAT uplink; the interleave is 6"),
    preset("fx25", "rs:n=255,k=239,poly=0x11d,first=1,fill=middle",
        "FX.25, zero fill between data and parity; give n and k for 32 or 64 parity"),
    preset("il2p", "rs:n=255,k=239,poly=0x11d,first=0", "IL2P; give n and k for 2 to 8 parity"),
    preset("rs41", "rs:n=156,k=132,poly=0x11d,first=0",
        "Vaisala RS41 radiosondes, highest power first: the reverse of the order on the air"),
    preset("jt65", "rs:n=63,k=12,poly=0x43,first=3",
        "JT65, highest power first: the reverse of WSJT's order"),
    preset("qr", "rs:poly=0x11d,first=0", "QR code blocks; give n and k"),
    preset("data-matrix", "rs:poly=0x12d,first=1", "Data Matrix blocks; give n and k"),
    Preset {
        moduli: &[0x13, 0x43, 0x12d, 0x409, 0x1069],
        ..preset("aztec", "rs:first=1", "Aztec codes; give q (16, 64, 256, 1024 or 4096), n and k")
    },
    preset("pdf417", "rs:q=929,first=1", "PDF417 barcodes, over GF(929); give n and k"),
    preset("p25", "rs:n=24,k=12,poly=0x43,first=1",
        "P25; give n and k for (24,16), (36,20) or the punctured (63,35)"),
];

impl Preset {
    /// Every preset.
    pub fn all() -> &'static [Preset] {
        PRESETS
    }

    /// Its name in a CODE string.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One line on where it is used, and which keys it needs.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// Fills in the keys that the user left out.
    pub(super) fn complete(&self, given: Keys) -> Result<Keys> {
        let own = Keys::take(&mut Spec::parse(self.code)?)?;
        let parity = own.n.zip(own.k).map(|(n, k)| n - k);
        let n = given.n.or(own.n);
        let k = match (given.k, n.zip(parity)) {
            (None, Some((n, parity))) if n <= parity => {
                refuse!(
                    Parameter,
                    "n={n} leaves no data beside the {parity} parity of {}",
                    self.name
                )
            }
            (None, Some((n, parity))) => Some(n - parity),
            (k, _) => k,
        };
        let poly = match given.poly.or(own.poly) {
            None if !self.moduli.is_empty() => Some(self.modulus_for(given.q)?),
            poly => poly,
        };
        Ok(Keys {
            n,
            k,
            q: given.q.or(own.q),
            poly,
            first: given.first.or(own.first),
            step: given.step.or(own.step),
            basis: given.basis.or(own.basis),
            fill: given.fill.or(own.fill),
            ..given
        })
    }

    fn modulus_for(&self, q: Option<u64>) -> Result<u64> {
        let size = |modulus: &u64| 1_u64 << modulus.ilog2();
        if let Some(&modulus) = self.moduli.iter().find(|modulus| Some(size(modulus)) == q) {
            return Ok(modulus);
        }
        let sizes: Vec<_> = self.moduli.iter().map(|modulus| size(modulus).to_string()).collect();
        let (name, sizes) = (self.name, sizes.join(", "));
        let given = q.map_or(String::new(), |q| format!(", not {q}"));
        refuse!(Parameter, "`{name}` needs n, k and q, with q one of {sizes}{given}")
    }
}
