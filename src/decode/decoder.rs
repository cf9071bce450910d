//! The public decoder: argument checks, symbol types and threads.

use std::sync::{Mutex, PoisonError};
use std::{fmt, slice};

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::{Engine, List, Outcome, plan, runs};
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
    /// On a repeated code it goes beyond that distance, and allocates.
    ///
    /// `"list:radius=T"` finds every codeword within T errors, and keeps the nearest. The manual
    /// has its keys, and those of `"gs"`, `"count"` and `"vote"`.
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
        self.flag_erasures(word, erasures)?;
        let mut outcome = Outcome::FAILED;
        self.worker.decode(word, Some(&self.flags), slice::from_mut(&mut outcome));
        self.flags.fill(false);
        Ok(outcome)
    }

    fn flag_erasures<S: Symbol>(&mut self, word: &[S], erasures: &[usize]) -> Result<()> {
        self.worker.check(word, None, 1)?;
        if let Some(position) = erasures.iter().find(|&&position| position >= word.len()) {
            refuse!(Input, "erasure position {position} is outside a word of {}", word.len());
        }
        erasures.iter().for_each(|&position| self.flags[position] = true);
        Ok(())
    }

    /// [`Self::decode_with_erasures`], which also returns every candidate.
    ///
    /// ```
    /// let mut decoder = fecund::Decoder::new(&"grs:q=8,n=8,k=2".parse()?, "list:radius=4")?;
    /// let list = decoder.decode_list(&mut [0_u8, 0, 0, 0, 5, 5, 5, 5], &[])?;
    /// assert!(list.codewords().eq([[0; 8], [5; 8]]));
    /// assert!(list.is_complete() && !list.outcome().is_decoded());
    /// # Ok::<(), fecund::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::decode_with_erasures`].
    pub fn decode_list<S: Symbol>(
        &mut self,
        word: &mut [S],
        erasures: &[usize],
    ) -> Result<List<S>> {
        self.flag_erasures(word, erasures)?;
        let mut lists = self.worker.list(word, Some(&self.flags));
        self.flags.fill(false);
        Ok(lists.remove(0))
    }

    /// [`Self::decode_batch`], which also returns every candidate of each word.
    ///
    /// # Errors
    /// As [`Self::decode_batch`].
    pub fn decode_list_batch<S: Symbol>(
        &mut self,
        words: &mut [S],
        erased: Option<&[bool]>,
    ) -> Result<Vec<List<S>>> {
        self.worker.check(words, erased, words.len().div_ceil(self.worker.length))?;
        Ok(self.worker.list(words, erased))
    }

    /// Decodes a word of a repeated code from separate copies, such as those of several stations.
    /// Copies that are missing count as erased. `block` gets one copy of the codeword, or the first
    /// copy as received if the word fails. The outcome counts the changes in the given copies.
    ///
    /// ```
    /// let mut decoder = fecund::Decoder::new(&"rs:n=7,k=3,copies=3".parse()?, "hard")?;
    /// let stations = [[1_u8, 2, 0, 0, 0, 0, 0], [0, 0, 3, 4, 0, 0, 0], [0, 0, 0, 0, 5, 6, 7]];
    /// let mut block = [9; 7];
    /// assert_eq!(decoder.decode_copies(&stations, &mut block)?.changed(), 7);
    /// assert_eq!(block, [0; 7]);
    /// # Ok::<(), fecund::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are no copies or more than the code has, a buffer does not have the length of one
    /// copy, or a symbol is outside the field. `block` is unchanged then.
    pub fn decode_copies<S: Symbol>(
        &mut self,
        copies: &[impl AsRef<[S]>],
        block: &mut [S],
    ) -> Result<Outcome> {
        let (length, most) = (self.code.block_length(), self.code.copies());
        if !(1..=most).contains(&copies.len()) {
            refuse!(Input, "this code takes from 1 to {most} copies, not {}", copies.len());
        }
        let lengths = copies.iter().map(|copy| copy.as_ref().len()).chain([block.len()]);
        if let Some(wrong) = lengths.into_iter().find(|&given| given != length) {
            refuse!(Input, "a copy has {length} symbols, not {wrong}");
        }
        let mut word: Vec<S> = copies.iter().flat_map(|copy| copy.as_ref()).copied().collect();
        let missing: Vec<_> = (word.len()..most * length).collect();
        word.resize(most * length, S::default());
        let outcome = self.decode_with_erasures(&mut word, &missing)?;
        block.copy_from_slice(&word[..length]);
        let changes = copies.iter().flat_map(|copy| copy.as_ref().iter().zip(&*block));
        let changed = changes.filter(|(old, new)| old != new).count();
        Ok(if outcome.is_decoded() { Outcome::decoded(changed) } else { outcome })
    }

    /// Whether a few words are worth a thread.
    pub(crate) fn is_slow(&self) -> bool {
        self.worker.engine.is_slow()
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
        let (group, threads) = (Staging::capacity(length), rayon::current_num_threads());
        let share = match self.is_slow() {
            true => outcomes.len().div_ceil(threads).clamp(1, group),
            false => SHARE.div_ceil(length).next_multiple_of(group),
        };
        if outcomes.len() <= share || threads == 1 {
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

    fn list<S: Symbol>(&mut self, words: &mut [S], erased: Option<&[bool]>) -> Vec<List<S>> {
        let (length, count) = (self.length, Staging::capacity(self.length));
        let mut outcomes = vec![Outcome::FAILED; words.len() / length];
        let mut lists = Vec::with_capacity(outcomes.len());
        for (words, erased, outcomes) in runs(words, erased, &mut outcomes, (length, 1), count) {
            let staged = self.staging.fill(words);
            let (width, found) =
                (staged.len() / words.len(), self.engine.list(staged, erased, outcomes));
            self.staging.drain(words);
            let results = outcomes.iter().zip(&found);
            lists.extend(results.map(|(&outcome, found)| List::new(outcome, found, length, width)));
        }
        lists
    }
}
