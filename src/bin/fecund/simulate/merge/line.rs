//! Reading the lines of JSON that `simulate` printed. Unknown keys are ignored.

use std::io::{BufRead, BufReader, Read};
use std::{fmt, path::Path, rc::Rc};

use anyhow::{Context, Result, bail, ensure};
use fecund::Counts;
use serde_json::{Value, error::Category};

use crate::{files::open_input, simulate::rows::JSON_VERSION};

/// Enough for a code that lists the most points.
const LONGEST_LINE: u64 = 1 << 26;

/// The characters of a value that a message quotes.
const LONGEST_QUOTE: usize = 200;

#[derive(Clone)]
pub struct Place {
    pub file: Rc<str>,
    line: u64,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, line {}", self.file, self.line)
    }
}

/// What every line of every shard has in common.
#[derive(Clone)]
pub struct Run {
    pub code: String,
    pub channel: String,
    pub seed: u64,
    pub list: bool,
    pub most_frames: u64,
    pub most_failures: Option<u64>,
}

/// One curve at one point in one shard. The pairs are an index and the count that it is below.
#[derive(Clone)]
pub struct Line {
    pub place: Place,
    pub run: Run,
    pub shard: (u64, u64),
    pub point: (u64, u64),
    pub curve: (u64, u64),
    pub at: f64,
    pub name: String,
    pub is_bound: bool,
    pub counts: Counts,
}

pub fn read_lines(path: &Path) -> Result<Vec<Line>> {
    let source = open_input(path)?;
    let file: Rc<str> = source.name.as_str().into();
    let (mut reader, mut lines, mut text) = (BufReader::new(source), Vec::new(), Vec::new());
    for line in 1.. {
        text.clear();
        let read = (&mut reader).take(LONGEST_LINE).read_until(b'\n', &mut text);
        let length = read.with_context(|| format!("cannot read {file}"))?;
        let place = Place { file: file.clone(), line };
        ensure!((length as u64) < LONGEST_LINE, "{place}: it is longer than 64 MiB");
        if length == 0 {
            break;
        } else if !text.trim_ascii().is_empty() {
            lines.push(Line::parse(text.trim_ascii(), place.clone()).context(place.to_string())?);
        }
    }
    ensure!(!lines.is_empty(), "{file} is empty: its shard did not finish a point");
    Ok(lines)
}

fn field<'a, T>(json: &'a Value, key: &str, read: impl Fn(&'a Value) -> Option<T>) -> Result<T> {
    let value = json.get(key).with_context(|| format!("it has no `{key}`"))?;
    read(value).with_context(|| format!("`{key}` cannot be {:.LONGEST_QUOTE$}", value.to_string()))
}

fn or_null<'a, T>(
    read: impl Fn(&'a Value) -> Option<T>,
) -> impl Fn(&'a Value) -> Option<Option<T>> {
    move |value| if value.is_null() { Some(None) } else { read(value).map(Some) }
}

fn positive(value: &Value) -> Option<u64> {
    value.as_u64().filter(|&number| number > 0)
}

fn index_and_count(value: &Value) -> Option<(u64, u64)> {
    let [index, count] = value.as_array()?.as_slice() else { return None };
    index.as_u64().zip(count.as_u64()).filter(|(index, count)| index < count)
}

impl Line {
    fn parse(text: &[u8], place: Place) -> Result<Self> {
        let json = &match serde_json::from_slice::<Value>(text) {
            Ok(json) if json.is_object() => json,
            Err(error) if error.classify() == Category::Eof => {
                bail!("the line is truncated; run this shard again")
            }
            _ => bail!("this is not a line of `fecund simulate --json`"),
        };
        let version = field(json, "version", positive)?;
        ensure!(version <= JSON_VERSION, "version {version} needs a later release of fecund");
        let text = |key| field(json, key, Value::as_str).map(String::from);
        let whole = |key| field(json, key, Value::as_u64);
        let is_bound = field(json, "decoder", or_null(Value::as_str))?.is_none();
        let mut counts = Counts::default();
        (counts.frames, counts.failures) = (whole("frames")?, whole("failures")?);
        counts.undetected = whole("undetected")?;
        if is_bound && counts.frames == 0 {
            let chance = |rate: &Value| rate.as_f64().filter(|rate| *rate >= 0.0);
            counts.computed = field(json, "rate", or_null(chance))?;
        }
        let line = Self {
            place,
            run: Run {
                code: text("code")?,
                channel: text("channel")?,
                seed: whole("seed")?,
                list: field(json, "list", Value::as_bool)?,
                most_frames: field(json, "max_frames", positive)?,
                most_failures: field(json, "max_failures", or_null(positive))?,
            },
            shard: field(json, "shard", index_and_count)?,
            point: field(json, "point", index_and_count)?,
            curve: field(json, "curve", index_and_count)?,
            at: field(json, "at", Value::as_f64)?,
            name: text(if is_bound { "bound" } else { "decoder" })?,
            is_bound,
            counts,
        };
        let (index, count) = line.shard;
        ensure!(
            field(json, "finished", Value::as_bool)?,
            "shard {index}/{count} is unfinished: it was interrupted at {}; run it again",
            line.at
        );
        line.check_counts().map(|()| line)
    }

    fn check_counts(&self) -> Result<()> {
        let Counts { frames, failures, undetected, computed, .. } = self.counts;
        let share = self.run.most_frames.saturating_sub(self.shard.0).div_ceil(self.shard.1);
        let most_failures = self.run.most_failures.unwrap_or(u64::MAX);
        // Among shards that were merged before, only some may have reached their limit.
        let was_merged = self.shard.1 == 1 && self.run.most_failures.is_some();
        let may_stop_early = failures == most_failures || was_merged;
        ensure!(
            undetected <= failures && failures <= frames.min(most_failures),
            "its counts are impossible: {frames} frames, {failures} failures, {undetected} undetected"
        );
        ensure!(
            frames == share || frames < share && (may_stop_early || computed.is_some()),
            "it has {frames} frames, and this shard should have {share}"
        );
        Ok(())
    }

    /// Its place among the lines of its shard.
    pub fn key(&self) -> (u64, u64) {
        (self.point.0, self.curve.0)
    }

    pub fn check_run(&self, other: &Self) -> Result<()> {
        let limit =
            |line: &Self| line.run.most_failures.map_or("none".into(), |most| most.to_string());
        self.same(other, "the code", |line| &line.run.code)?;
        self.same(other, "the channel", |line| &line.run.channel)?;
        self.same(other, "the seed", |line| line.run.seed)?;
        self.same(other, "--list", |line| line.run.list)?;
        self.same(other, "the limit on frames", |line| line.run.most_frames)?;
        self.same(other, "the limit on failures", limit)?;
        self.same(other, "the shard count", |line| line.shard.1)?;
        self.same(other, "the number of points", |line| line.point.1)?;
        self.same(other, "the number of decoders and bounds", |line| line.curve.1)
    }

    pub fn check_point(&self, other: &Self) -> Result<()> {
        self.same(other, "the point", |line| line.at)
    }

    pub fn check_curve(&self, other: &Self) -> Result<()> {
        self.same(other, "the curve", |line| match line.is_bound {
            true => format!("bound {}", line.name),
            false => format!("decoder {}", line.name),
        })
    }

    fn same<'a, T: PartialEq + fmt::Display>(
        &'a self,
        other: &'a Self,
        what: &str,
        of: impl Fn(&'a Self) -> T,
    ) -> Result<()> {
        let (ours, theirs) = (of(self), of(other));
        ensure!(
            ours == theirs,
            "{}: mismatched shards: {what} is {:.LONGEST_QUOTE$}, but {:.LONGEST_QUOTE$} in {}",
            self.place,
            ours.to_string(),
            theirs.to_string(),
            other.place
        );
        Ok(())
    }
}
