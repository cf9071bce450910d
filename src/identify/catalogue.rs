//! The codes over GF(256) that are tried by name, and the names of those that are found.

use super::roots::{ORDER, Roots};
use crate::{Code, Preset, code::Family};

/// Variants that are as common as the presets themselves.
const VARIANTS: [&str; 2] = ["ccsds:basis=conventional", "ccsds-e8:basis=conventional"];

/// Codes that need n and k in their names: other sizes of presets, and the defaults of libraries.
const UNNAMED: [&str; 7] = [
    "fx25:n=255,k=223",
    "fx25:n=255,k=191",
    "il2p:n=255,k=247",
    "rs:n=255,k=245,poly=0x11d,first=0",
    "rs:n=255,k=223,poly=0x11d,first=0",
    "rs:n=255,k=239,poly=0x11d,first=1",
    "rs:n=255,k=223,poly=0x11d,first=1",
];

pub(super) struct Entry {
    name: Option<&'static str>,
    pub roots: Roots,
    pub length: usize,
}

pub(super) struct Catalogue(pub Vec<Entry>);

impl Catalogue {
    pub fn new() -> Self {
        let entry = |text: &str, name| match text.parse::<Code>().ok()?.family() {
            Family::Cyclic(code) => Some(Entry { name, roots: Roots::of(code)?, length: code.n }),
            _ => None,
        };
        let names = Preset::all().iter().map(Preset::name).chain(VARIANTS);
        let named = names.filter_map(|name| entry(name, Some(name)));
        Self(named.chain(UNNAMED.iter().filter_map(|text| entry(text, None))).collect())
    }

    /// Each set of roots once, with its longest length.
    pub fn families(&self) -> Vec<(Roots, usize)> {
        let mut families: Vec<(Roots, usize)> = Vec::new();
        for entry in &self.0 {
            match families.iter_mut().find(|(roots, _)| *roots == entry.roots) {
                Some((_, length)) => *length = entry.length.max(*length),
                None => families.push((entry.roots, entry.length)),
            }
        }
        families
    }

    pub fn has_length(&self, length: usize) -> bool {
        self.0.iter().any(|entry| entry.length == length)
    }

    /// The length of the shortest preset with these roots that holds `length` symbols.
    pub fn nominal_length(&self, roots: Roots, length: usize) -> usize {
        self.nearest(roots, length).map_or(roots.full_length(), |entry| entry.length)
    }

    /// The CODE string: a preset, shortened if need be, or else the simplest `rs`.
    pub fn name(&self, roots: Roots, length: usize) -> Option<String> {
        match self.nearest(roots, length) {
            Some(&Entry { name: Some(name), length: nominal, .. }) => Some(match nominal {
                _ if nominal == length => name.into(),
                _ if name.contains(':') => format!("{name},n={length}"),
                _ => format!("{name}:n={length}"),
            }),
            _ => roots.describe(length),
        }
    }

    fn nearest(&self, roots: Roots, length: usize) -> Option<&Entry> {
        // A word of the full length has no fill.
        let has_middle_fill = |entry: &Entry| match length {
            ORDER => entry.roots.has_middle_fill,
            _ => roots.has_middle_fill,
        };
        let fits = |entry: &&Entry| {
            let mut roots = roots;
            roots.has_middle_fill = has_middle_fill(entry);
            entry.name.is_some() && entry.roots == roots && entry.length >= length
        };
        self.0.iter().filter(fits).min_by_key(|entry| entry.length)
    }
}
