//! The presets that the search over bytes cannot see: other fields, and layouts of their own.

use rayon::prelude::*;

use super::{
    Scene,
    recipe::Recipe,
    verify::{Fit, Run},
};
use crate::{AirLayout, Code, Format, Preset};

const LAYOUTS: [(&str, AirLayout); 4] = [
    ("rs41", AirLayout::Rs41),
    ("fx25", AirLayout::Fx25),
    ("dvb", AirLayout::DvbTs),
    ("dvb", AirLayout::Dvb),
];

const OTHER_SIZES: [&str; 2] = ["p25:n=24,k=16", "p25:n=36,k=20"];

/// The start of the stream on which a preset must show, and the same for a layout, whose frames
/// may come late.
const PREVIEW_BITS: usize = 1 << 17;
const LAYOUT_PREVIEW_BITS: usize = 1 << 24;

pub(super) fn search(scene: &Scene<'_>) -> Vec<Fit> {
    let layouts = LAYOUTS.map(|(code, layout)| Recipe {
        code: code.into(),
        layout: Some(layout),
        ..Recipe::default()
    });
    let recipes: Vec<_> = layouts.into_iter().chain(in_other_fields(scene)).collect();
    let run = |recipe, most| {
        Run::new(scene.sample, scene.backend, recipe, most).filter(Run::is_convincing)
    };
    let fit = |recipe: Recipe| {
        let bits = if recipe.layout.is_some() { LAYOUT_PREVIEW_BITS } else { PREVIEW_BITS };
        let preview = run(recipe, scene.sample.bytes_of(bits).unwrap_or(bits))?;
        run(preview.recipe, usize::MAX).map(Fit::of_run)
    };
    recipes.into_par_iter().filter_map(fit).collect()
}

fn in_other_fields(scene: &Scene<'_>) -> Vec<Recipe> {
    let (sample, mut recipes) = (scene.sample, Vec::new());
    let first_record = sample.records().first().map(Vec::len);
    for name in Preset::all().iter().map(Preset::name).chain(OTHER_SIZES) {
        let Some(code) = name.parse::<Code>().ok().filter(|code| code.field_size() != 256) else {
            continue;
        };
        let plain = Recipe { code: name.into(), ..Recipe::default() };
        for depth in [None, Some(2), Some(4)] {
            recipes.push(Recipe { depth, ..plain.clone() });
        }
        recipes.push(Recipe {
            is_negated: sample.is_soft(),
            is_shortened: first_record.is_some(),
            ..plain.clone()
        });
        for landmark in scene.landmarks.iter().filter(|landmark| landmark.is_ccsds) {
            let marker = landmark.markers(32, 0).first().map(ToString::to_string);
            let marked = |scrambler| Recipe { marker: marker.clone(), scrambler, ..plain.clone() };
            recipes.extend([Some("ccsds".into()), None].map(marked));
        }
        let symbol_bits = match sample.format {
            Format::Bytes => 8 * code.field().width() as u64,
            _ => u64::from(code.field_size().ilog2()),
        };
        let fits = |length: &usize| match first_record {
            Some(symbols) => symbols == *length,
            None => {
                scene.air.total_bits.is_some_and(|bits| bits % (symbol_bits * *length as u64) == 0)
            }
        };
        let lengths = (code.distance()..code.length()).filter(fits).filter(|_| !name.contains(':'));
        recipes.extend(lengths.map(|n| Recipe { code: format!("{name}:n={n}"), ..plain.clone() }));
    }
    recipes.dedup();
    recipes
}
