//! The streaming frame decoder.

use std::cell::RefCell;
use std::ffi::{c_char, c_int, c_void};

use fecund::{Decoder, Format, Frame, FrameDecoder, Framing, Positive, Result, SoftFormat};

use crate::boundary::{create, destroy, guard, input, refusal, shared, text};
use crate::codec::{Verdict, destructors};

/// `fecund_frame`.
#[repr(C)]
struct View {
    index: u64,
    message: *const u8,
    message_size: usize,
    codewords: *const u8,
    codewords_size: usize,
    outcomes: *const Verdict,
    outcome_count: usize,
    is_decoded: c_int,
    is_suspect: c_int,
    is_inverted: c_int,
}

type Callback = unsafe extern "C" fn(*const View, *mut c_void);

/// `fecund_stream`. The cell refuses a callback that pushes into its own stream.
type Stream = RefCell<FrameDecoder>;

/// Reads the options of the command line, as in `cadu,interleave=4,format=i8`.
fn open(decoder: &Decoder, options: &str) -> Result<FrameDecoder> {
    let options = options.split(',').map(str::trim).filter(|option| !option.is_empty());
    let options = options.map(|option| option.split_once('=').unwrap_or((option, "")));
    let is_cadu = options.clone().any(|option| option == ("cadu", ""));
    let mut framing = if is_cadu { Framing::cadu() } else { Framing::new() };
    let (mut format, mut positive, mut meaning, mut scale) = (None, None, None, None);
    for (key, value) in options {
        match (key, value, value.parse::<usize>(), value.parse::<f32>()) {
            ("cadu", "", ..) | ("scale", "auto", ..) => {}
            ("shorten", "", ..) => framing = framing.with_shortening(),
            ("sync", ..) => framing = framing.with_marker(value.parse()?),
            ("scramble", ..) => framing = framing.with_scrambler(value.parse()?),
            ("layout", ..) => framing = framing.with_layout(value.parse()?),
            ("interleave", _, Ok(depth), _) => framing = framing.with_interleave(depth),
            ("format", ..) => format = Some(value.parse::<Format>()?),
            ("positive", "1", ..) => positive = Some(Positive::One),
            ("positive", "0", ..) => positive = Some(Positive::Zero),
            ("soft", "symbols" | "probabilities", ..) => meaning = Some(value),
            ("scale", _, _, Ok(factor)) => scale = Some(factor),
            _ => {
                return refusal(format!(
                    "`{key}={value}` is no option; there are cadu, shorten, sync=HEX, scramble=S, \
                     layout=LINK, interleave=N, format=F, positive=1|0, scale=F and \
                     soft=symbols|probabilities"
                ));
            }
        }
    }
    let soft = match (meaning, positive, format.unwrap_or_default()) {
        (Some(_), Some(_), _) => {
            return refusal("positive is for the values of bits, not with soft");
        }
        (Some("symbols"), ..) => SoftFormat::symbols(format.unwrap_or(Format::F32)),
        (Some(_), ..) => SoftFormat::probabilities(format.unwrap_or(Format::F32)),
        (None, None, format) if !format.is_soft() && scale.is_none() && !decoder.is_soft() => {
            return FrameDecoder::new(decoder.clone(), &framing, format);
        }
        (None, _, format) => SoftFormat::bits(format, positive.unwrap_or(Positive::One)),
    };
    FrameDecoder::soft(
        decoder.clone(),
        &framing,
        scale.into_iter().fold(soft, SoftFormat::with_scale),
    )
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_stream_new(
    decoder: *const Decoder,
    options: *const c_char,
) -> *mut Stream {
    create(|| {
        // SAFETY: by the header.
        unsafe { open(shared("decoder", decoder)?, text("options", options)?) }.map(RefCell::new)
    })
}

/// Pushes `bytes`, or ends the stream.
///
/// # Safety
/// As for `fecund_stream_push`.
unsafe fn run(
    stream: *const Stream,
    bytes: Option<&[u8]>,
    on_frame: Option<Callback>,
    user: *mut c_void,
) -> Result<c_int> {
    // SAFETY: by the contract.
    let Ok(mut stream) = unsafe { shared("stream", stream) }?.try_borrow_mut() else {
        return refusal("a callback cannot use its own stream");
    };
    let Some(on_frame) = on_frame else { return refusal("`on_frame` is null") };
    let mut verdicts = Vec::new();
    let deliver = |frame: Frame<'_>| {
        verdicts.clear();
        verdicts.extend(frame.outcomes().iter().copied().map(Verdict::from));
        let view = View {
            index: frame.index(),
            message: frame.message().as_ptr(),
            message_size: frame.message().len(),
            codewords: frame.codewords().as_ptr(),
            codewords_size: frame.codewords().len(),
            outcomes: verdicts.as_ptr(),
            outcome_count: verdicts.len(),
            is_decoded: frame.is_decoded().into(),
            is_suspect: frame.is_suspect().into(),
            is_inverted: frame.is_inverted().into(),
        };
        // SAFETY: the view outlives the call, and the rest is by the contract.
        unsafe { on_frame(&view, user) }
    };
    match bytes {
        Some(bytes) => stream.push(bytes, deliver)?,
        None => stream.finish(deliver)?,
    }
    Ok(0)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_stream_push(
    stream: *mut Stream,
    bytes: *const u8,
    size: usize,
    on_frame: Option<Callback>,
    user: *mut c_void,
) -> c_int {
    // SAFETY: by the header.
    guard(-1, || unsafe { run(stream, Some(input("bytes", bytes, size)?), on_frame, user) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_stream_finish(
    stream: *mut Stream,
    on_frame: Option<Callback>,
    user: *mut c_void,
) -> c_int {
    // SAFETY: by the header.
    guard(-1, || unsafe { run(stream, None, on_frame, user) })
}

destructors! {
    fecund_stream_free: Stream;
}
