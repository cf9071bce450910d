//! A reading of a file, as the options of `fecund decode`.

use super::{
    Scene,
    air::Sample,
    cut::{Guess, Places},
    seeds::Seed,
};
use crate::{
    AirLayout, Backend, Code, Decoder, Format, FrameDecoder, Framing, Positive, Result, SoftFormat,
};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Recipe {
    pub code: String,
    /// Absent for one word a frame.
    pub depth: Option<usize>,
    pub marker: Option<String>,
    pub scrambler: Option<String>,
    pub layout: Option<AirLayout>,
    pub is_shortened: bool,
    /// Whether a positive soft value means 0.
    pub is_negated: bool,
    /// The bytes before the first whole frame, which `decode` must not be given.
    pub skip: usize,
}

impl Recipe {
    /// The ways to ask for `guess`, likeliest first. They differ in the length of the marker.
    pub fn all(scene: &Scene<'_>, guess: &Guess) -> Option<Vec<Self>> {
        let Guess { cut, roots, mask, .. } = guess;
        let (sample, mut length) = (scene.sample, cut.length);
        let mut recipe = Self {
            depth: (cut.depth > 1).then_some(cut.depth),
            scrambler: Some(mask.scrambler()).filter(|&name| name != "none").map(Into::into),
            ..Self::default()
        };
        match &cut.places {
            Places::Grid(anchor) if anchor % cut.frame_bits() > 0 => {
                recipe.skip = sample.bytes_of(anchor % cut.frame_bits())?;
            }
            Places::Records(records)
                if records.iter().any(|at| 8 * at.len() != cut.frame_bits()) =>
            {
                let lengths = records.iter().map(|record| record.len() / cut.depth);
                let longest = lengths.filter(|&length| roots.suit(length)).max()?;
                length = scene.catalogue.nominal_length(*roots, longest);
                recipe.is_shortened = true;
            }
            _ => {}
        }
        recipe.code = scene.catalogue.name(*roots, length)?;
        if let Places::Marked(landmark, lead) = &cut.places {
            let with_marker = |marker: Seed| {
                let marker = if mask.is_inverted { marker.inverse() } else { marker };
                Self { marker: Some(marker.to_string()), ..recipe.clone() }
            };
            let markers = landmark.markers(*lead, cut.frame_bits());
            return Some(markers.into_iter().map(with_marker).collect());
        }
        if mask.is_inverted && sample.is_soft() {
            recipe.is_negated = true;
        } else if mask.is_inverted {
            // Hard input has no option for polarity, but a scrambler can invert.
            let mut sequence = vec![0; recipe.scrambler.map_or(1, |_| length * cut.depth)];
            scene.sequences.apply(*mask, 0, 1, &mut sequence);
            recipe.scrambler = Some(sequence.iter().map(|byte| format!("{byte:02X}")).collect());
        }
        Some(vec![recipe])
    }

    pub fn has_ccsds_marker(&self) -> bool {
        self.marker == Some(Seed::CCSDS.to_string())
    }

    pub fn framing(&self) -> Result<Framing> {
        let mut framing = Framing::new().with_interleave(self.depth.unwrap_or(1));
        if let Some(marker) = &self.marker {
            framing = framing.with_marker(marker.parse()?);
        }
        if let Some(scrambler) = &self.scrambler {
            framing = framing.with_scrambler(scrambler.parse()?);
        }
        if let Some(layout) = self.layout {
            framing = framing.with_layout(layout);
        }
        Ok(if self.is_shortened { framing.with_shortening() } else { framing })
    }

    /// A hard decoder, whatever the format: the evidence of a word is a count of errors.
    pub fn decoder(&self, sample: Sample<'_>, backend: Backend) -> Result<(Code, FrameDecoder)> {
        let code: Code = self.code.parse()?;
        let decoder = Decoder::new(&code.clone().with_backend(backend), "hard")?;
        let positive = if self.is_negated { Positive::Zero } else { Positive::One };
        let (framing, soft) = (self.framing()?, SoftFormat::bits(sample.format, positive));
        let frames = match sample.is_soft() {
            true => FrameDecoder::soft(decoder, &framing, soft),
            false => FrameDecoder::new(decoder, &framing, sample.format),
        };
        Ok((code, frames?))
    }

    pub fn arguments(&self, format: Format) -> Vec<String> {
        let is_cadu = self.has_ccsds_marker();
        let scrambler = match self.scrambler.as_deref() {
            Some("ccsds") if is_cadu => None,
            None if is_cadu => Some("none"),
            scrambler => scrambler,
        };
        let option = |name: &str, value: Option<&str>| value.map(|at| vec![name.into(), at.into()]);
        let flag = |name: &str, is_set: bool| is_set.then(|| vec![name.into()]);
        let options = [
            option("-c", Some(&self.code)),
            option("--layout", self.layout.map(|layout| layout.to_string()).as_deref()),
            option("--interleave", self.depth.map(|depth| depth.to_string()).as_deref()),
            flag("--cadu", is_cadu),
            option("--sync", self.marker.as_deref().filter(|_| !is_cadu)),
            option("--scramble", scrambler),
            flag("--shorten", self.is_shortened),
            option("--format", (format != Format::Bytes).then(|| format.to_string()).as_deref()),
            option("--positive", self.is_negated.then_some("0")),
        ];
        options.into_iter().flatten().flatten().collect()
    }
}
