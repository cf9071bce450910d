//! Decoding many frames at once: de-interleave, decode, and interleave again what changed.

use fecund_kernels::plain;
use rayon::prelude::*;

use super::layout::Layout;
use crate::{Decoder, Outcome, Status, Symbol, error::Result};

/// About the bytes that are loaded and decoded together, so that they stay in the nearest caches.
const GROUP_BYTES: usize = 1 << 15;

/// Long frames give up full vectors at this size, so that there are groups for other threads.
const LARGEST_GROUP_BYTES: usize = 1 << 18;

/// Groups hold a multiple of this many words where they can, which fills the widest vectors.
const LANES: usize = 64;

/// The frames of the latest call to [`Batch::decode`], descrambled and in the order of the air.
pub(super) struct Batch<S> {
    workers: Vec<Worker<S>>,
    received: Vec<S>,
    /// Valid only for frames with a corrected word.
    corrected: Vec<S>,
    outcomes: Vec<Outcome>,
}

/// One thread's decoder, and the de-interleaved words that it works on.
#[derive(Clone)]
struct Worker<S> {
    decoder: Decoder,
    words: Vec<S>,
    erased: Vec<bool>,
}

/// Consecutive frames of a batch.
struct Share<'a, S> {
    first: usize,
    received: &'a mut [S],
    corrected: &'a mut [S],
    outcomes: &'a mut [Outcome],
}

/// One frame of a batch.
pub(super) struct Decoded<'a, S> {
    pub received: &'a [S],
    corrected: &'a mut [S],
    pub outcomes: &'a mut [Outcome],
    /// Whether a word decoded and was failed all the same.
    pub is_suspect: bool,
}

impl<S: Symbol> Batch<S> {
    pub fn new(decoder: Decoder) -> Self {
        Self {
            workers: vec![Worker { decoder, words: Vec::new(), erased: Vec::new() }],
            received: Vec::new(),
            corrected: Vec::new(),
            outcomes: Vec::new(),
        }
    }

    /// Decodes `count` frames, each of which `load` supplies descrambled, on up to `threads`.
    pub fn decode(
        &mut self,
        layout: &Layout<S>,
        count: usize,
        threads: usize,
        erased: Option<&[bool]>,
        load: impl Fn(usize, &mut [S]) + Sync,
    ) -> Result<()> {
        let group = group_frames(layout);
        let threads = threads.min(count / (2 * group)).max(1);
        let length = count * layout.frame_length;
        let all = Share {
            first: 0,
            received: grown(&mut self.received, length),
            corrected: grown(&mut self.corrected, length),
            outcomes: grown(&mut self.outcomes, count * layout.depth),
        };
        let run = |worker: &mut Worker<S>, share: Share<'_, S>| {
            share
                .split(layout, group)
                .try_for_each(|group| worker.run(layout, group, erased, &load))
        };
        if threads == 1 {
            return run(&mut self.workers[0], all);
        }
        while self.workers.len() < threads {
            self.workers.push(self.workers[0].clone());
        }
        let shares = all.split(layout, count.div_ceil(threads).next_multiple_of(group));
        let shares: Vec<_> = shares.collect();
        self.workers.par_iter_mut().zip(shares).try_for_each(|(worker, share)| run(worker, share))
    }

    /// Frame `index`. Under a scrambler, its words that are constant on the air have failed: they
    /// are a dropout, although they can descramble to codewords.
    #[inline]
    pub fn frame(&mut self, layout: &Layout<S>, index: usize) -> Decoded<'_, S> {
        let start = index * layout.frame_length;
        let mut frame = Decoded {
            received: &self.received[start..][..layout.frame_length],
            corrected: &mut self.corrected[start..][..layout.frame_length],
            outcomes: &mut self.outcomes[index * layout.depth..][..layout.depth],
            is_suspect: false,
        };
        if layout.is_scrambled {
            frame.refuse_constant_words(layout);
        }
        frame
    }
}

fn group_frames<S>(layout: &Layout<S>) -> usize {
    let bytes = layout.frame_length * size_of::<S>();
    let filling_lanes = LANES >> layout.depth.trailing_zeros().min(LANES.ilog2());
    let frames = (GROUP_BYTES / bytes).max(1).next_multiple_of(filling_lanes);
    frames.min((LARGEST_GROUP_BYTES / bytes).max(1))
}

/// The first `length` elements of a buffer that only ever grows.
fn grown<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}

fn has_corrections(outcomes: &[Outcome]) -> bool {
    outcomes.iter().any(|outcome| outcome.status() == Status::Corrected)
}

impl<'a, S> Share<'a, S> {
    fn split(self, layout: &Layout<S>, frames: usize) -> impl Iterator<Item = Self> + use<'a, S> {
        let length = frames * layout.frame_length;
        let symbols = self.received.chunks_mut(length).zip(self.corrected.chunks_mut(length));
        let parts = symbols.zip(self.outcomes.chunks_mut(frames * layout.depth));
        parts.zip((self.first..).step_by(frames)).map(
            |(((received, corrected), outcomes), first)| Self {
                first,
                received,
                corrected,
                outcomes,
            },
        )
    }
}

impl<S: Symbol> Worker<S> {
    fn run(
        &mut self,
        layout: &Layout<S>,
        group: Share<'_, S>,
        erased: Option<&[bool]>,
        load: &impl Fn(usize, &mut [S]),
    ) -> Result<()> {
        let Layout { backend, depth, frame_length, .. } = *layout;
        let Share { first, received, corrected, outcomes } = group;
        let erased = erased.map(|erased| &erased[first * frame_length..][..received.len()]);
        if depth == 1 {
            (first..).zip(received.chunks_exact_mut(frame_length)).for_each(|(i, to)| load(i, to));
            corrected.copy_from_slice(received);
            return decode_words(&mut self.decoder, corrected, erased, outcomes);
        }

        let words = grown(&mut self.words, received.len());
        let frames = received.chunks_exact_mut(frame_length);
        for (index, (frame, words)) in (first..).zip(frames.zip(words.chunks_mut(frame_length))) {
            load(index, frame);
            plain::deinterleave(backend, frame, depth, words);
        }
        let erased = erased.map(|erased| {
            let frames = erased.chunks(frame_length);
            let words = frames.flat_map(|frame| (0..depth).map(move |lane| &frame[lane..]));
            self.erased.clear();
            self.erased.extend(words.flat_map(|word| word.iter().step_by(depth)));
            &self.erased[..]
        });
        decode_words(&mut self.decoder, words, erased, outcomes)?;
        let frames = corrected.chunks_exact_mut(frame_length).zip(words.chunks(frame_length));
        for ((frame, words), outcomes) in frames.zip(outcomes.chunks(depth)) {
            if has_corrections(outcomes) {
                plain::interleave(backend, words, depth, frame);
            }
        }
        Ok(())
    }
}

/// Decodes words whose erased symbols are zero. Each counts as changed, since it had no value.
fn decode_words<S: Symbol>(
    decoder: &mut Decoder,
    words: &mut [S],
    erased: Option<&[bool]>,
    outcomes: &mut [Outcome],
) -> Result<()> {
    decoder.decode_batch(words, erased, outcomes)?;
    let length = decoder.code().length();
    let flagged = erased.unwrap_or_default().chunks(length).zip(words.chunks(length));
    for ((erased, word), outcome) in
        flagged.zip(outcomes).filter(|(_, outcome)| outcome.is_decoded())
    {
        let zeros =
            erased.iter().zip(word).filter(|&(&erased, &symbol)| erased && symbol == S::default());
        *outcome = Outcome::decoded(outcome.changed() + zeros.count());
    }
    Ok(())
}

impl<S: Symbol> Decoded<'_, S> {
    /// The frame with its decoded words corrected, and its failed words as received.
    #[inline]
    pub fn corrected(&self) -> &[S] {
        if has_corrections(self.outcomes) { self.corrected } else { self.received }
    }

    pub fn has_decoded_word(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.is_decoded())
    }

    /// Fails every word, which leaves the frame as received.
    pub fn refuse(&mut self) {
        self.is_suspect |= self.has_decoded_word();
        self.outcomes.fill(Outcome::FAILED);
    }

    /// Fails each word that decoded to one symbol throughout on the air.
    #[inline]
    pub fn refuse_constant_words(&mut self, layout: &Layout<S>) {
        for lane in 0..layout.depth {
            let symbols = match self.outcomes[lane].status() {
                Status::Clean => self.received,
                Status::Corrected => self.corrected,
                Status::Failed => continue,
            };
            let positions = (0..layout.word_length).map(|row| row * layout.depth + lane);
            let first = layout.on_air(symbols, lane);
            if positions.clone().skip(1).all(|position| layout.on_air(symbols, position) == first) {
                positions.for_each(|position| self.corrected[position] = self.received[position]);
                self.outcomes[lane] = Outcome::FAILED;
                self.is_suspect = true;
            }
        }
    }
}
