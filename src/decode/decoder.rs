//! The public decoder: argument checks, symbol types and threads.

use std::sync::{Mutex, PoisonError};
use std::{fmt, slice};

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::{Engine, Outcome, plan, runs};
use crate::error::{Result, refuse};
use crate::symbol::{Alphabet, Staging};
use crate::{Code, Symbol};

/// Symbols in one thread's share of a batch: tens of microseconds of work.
const SHARE: usize = 1 << 17;

/// Decodes words in place. It owns its scratch space: clone one for each thread of your own.
///
/// A word that cannot be decoded is left as received, and its [`Outcome`] says so. One word, a
/// batch and a parallel batch give the same results.
///
/// ```
/// let mut decoder = fecund::Decoder::new(&"dvb".parse()?, "hard")?;
/// let mut word = [0_u8; 204];
/// word[17] = 99;
/// assert_eq!(decoder.decode(&mut word)?.changed(), 1);
/// assert_eq!(word, [0; 204]);
/// # Ok::<(), fecund::Error>(())
/// ```
pub struct Decoder {
    code: Code,
    worker: Worker,
    /// Workers for other threads, made when first needed.
    spares: Mutex<Vec<Worker>>,
    /// The erasures of one word. All false between calls.
    flags: Vec<bool>,
}

impl Decoder {
    /// A decoder for `code`, from a DECODER string.
    ///
    /// `"hard"` corrects errors and erasures while 2·errors + erasures is below
    /// [`Code::distance`]. It allocates nothing after this call, except to start more threads.
    ///
    /// # Errors
    /// If the string is malformed or names no decoder for this code, or as [`Code::backend`].
    pub fn new(code: &Code, decoder: &str) -> Result<Self> {
        let (backend, length) = (code.backend()?, code.length());
        let alphabet = Alphabet::new(code, backend);
        let engine = plan(code, backend, decoder)?;
        let worker = Worker { engine, length, alphabet, staging: Staging::new(alphabet, length) };
        Ok(Self::with_worker(code, worker))
    }

    fn with_worker(code: &Code, worker: Worker) -> Self {
        let flags = vec![false; worker.length];
        Self { code: code.clone(), worker, spares: Mutex::default(), flags }
    }

    /// The code that it decodes.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// Decodes one word, with the lowest latency.
    ///
    /// # Errors
    /// If the word has the wrong length or a symbol outside the field. It is unchanged then.
    #[inline]
    pub fn decode<S: Symbol>(&mut self, word: &mut [S]) -> Result<Outcome> {
        self.worker.check(word, None, 1)?;
        let mut outcome = Outcome::FAILED;
        self.worker.decode(word, None, slice::from_mut(&mut outcome));
        Ok(outcome)
    }

    /// Decodes one word whose symbols at `erasures` are unknown. Positions count from the word's
    /// first symbol, and a repeated one counts once.
    ///
    /// # Errors
    /// As [`Self::decode`], or if a position is past the end.
    pub fn decode_with_erasures<S: Symbol>(
        &mut self,
        word: &mut [S],
        erasures: &[usize],
    ) -> Result<Outcome> {
        self.worker.check(word, None, 1)?;
        if let Some(position) = erasures.iter().find(|&&position| position >= word.len()) {
            refuse!(Input, "erasure position {position} is outside a word of {}", word.len());
        }
        erasures.iter().for_each(|&position| self.flags[position] = true);
        let mut outcome = Outcome::FAILED;
        self.worker.decode(word, Some(&self.flags), slice::from_mut(&mut outcome));
        self.flags.fill(false);
        Ok(outcome)
    }

    /// Decodes one word for each outcome, on this thread. The words lie back to back, and `erased`
    /// has a flag for each of their symbols. Batches of 64 words or more are the fastest.
    ///
    /// # Errors
    /// If the lengths do not match, or a symbol is outside the field. Nothing is changed then.
    pub fn decode_batch<S: Symbol>(
        &mut self,
        words: &mut [S],
        erased: Option<&[bool]>,
        outcomes: &mut [Outcome],
    ) -> Result<()> {
        self.worker.check(words, erased, outcomes.len())?;
        self.worker.decode(words, erased, outcomes);
        Ok(())
    }

    /// [`Self::decode_batch`] across the threads of the current rayon pool.
    ///
    /// # Errors
    /// As [`Self::decode_batch`].
    pub fn decode_parallel<S: Symbol>(
        &mut self,
        words: &mut [S],
        erased: Option<&[bool]>,
        outcomes: &mut [Outcome],
    ) -> Result<()> {
        let length = self.worker.length;
        let share = SHARE.div_ceil(length).next_multiple_of(Staging::capacity(length));
        if outcomes.len() <= share || rayon::current_num_threads() == 1 {
            return self.decode_batch(words, erased, outcomes);
        }
        self.worker.check(words, erased, outcomes.len())?;
        let spares = || self.spares.lock().unwrap_or_else(PoisonError::into_inner);
        runs(words, erased, outcomes, (length, 1), share).par_bridge().for_each(|run| {
            let spare = spares().pop();
            let mut worker = spare.unwrap_or_else(|| self.worker.clone());
            worker.decode(run.0, run.1, run.2);
            spares().push(worker);
        });
        Ok(())
    }
}

impl Clone for Decoder {
    fn clone(&self) -> Self {
        Self::with_worker(&self.code, self.worker.clone())
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Decoder({})", self.code)
    }
}

/// What one thread needs.
#[derive(Clone)]
struct Worker {
    engine: Box<dyn Engine>,
    length: usize,
    alphabet: Alphabet,
    staging: Staging,
}

impl Worker {
    #[inline]
    fn check<S: Symbol>(&self, words: &[S], erased: Option<&[bool]>, count: usize) -> Result<()> {
        let (length, given) = (self.length, words.len());
        if count.checked_mul(length) != Some(given) {
            match count {
                1 => refuse!(Input, "a word has {length} symbols, not {given}"),
                _ => refuse!(Input, "{given} symbols are not {count} words of {length}"),
            }
        }
        if let Some(erased) = erased.filter(|erased| erased.len() != given) {
            refuse!(Input, "{} erasure flags do not match {given} symbols", erased.len());
        }
        self.alphabet.check(words, length)
    }

    #[inline]
    fn decode<S: Symbol>(
        &mut self,
        words: &mut [S],
        erased: Option<&[bool]>,
        outcomes: &mut [Outcome],
    ) {
        if self.alphabet.is_native::<S>() {
            return self.engine.decode(bytemuck::cast_slice_mut(words), erased, outcomes);
        }
        let count = Staging::capacity(self.length);
        for (words, erased, outcomes) in runs(words, erased, outcomes, (self.length, 1), count) {
            self.engine.decode(self.staging.fill(words), erased, outcomes);
            self.staging.drain(words);
        }
    }
}
