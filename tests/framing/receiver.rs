//! Running a frame decoder and keeping what it delivers.

use fecund::{Code, Decoder, Format, Frame, FrameDecoder, Framing, Status};

#[derive(Clone, Debug, PartialEq)]
pub struct Received {
    pub codewords: Vec<u8>,
    pub message: Vec<u8>,
    pub statuses: Vec<Status>,
    pub positions: Vec<Vec<usize>>,
}

impl Received {
    pub fn new(frame: Frame<'_>) -> Self {
        let lanes = 0..frame.outcomes().len();
        let positions: Vec<Vec<_>> = lanes.map(|lane| frame.positions(lane).collect()).collect();
        let changed = frame.outcomes().iter().map(|outcome| outcome.changed());
        assert!(changed.eq(positions.iter().map(Vec::len)));
        Self {
            codewords: frame.codewords().to_vec(),
            message: frame.message().to_vec(),
            statuses: frame.outcomes().iter().map(|outcome| outcome.status()).collect(),
            positions,
        }
    }

    pub fn is_good(&self) -> bool {
        !self.statuses.contains(&Status::Failed)
    }
}

/// The frames of a stream, and the fault that ended it.
#[derive(Debug, Default, PartialEq)]
pub struct Reception {
    pub frames: Vec<Received>,
    pub fault: Option<String>,
}

impl Reception {
    pub fn messages(&self) -> Vec<u8> {
        self.frames.iter().flat_map(|frame| frame.message.clone()).collect()
    }

    /// The clean, corrected and failed codewords.
    pub fn totals(&self) -> [usize; 3] {
        let statuses = self.frames.iter().flat_map(|frame| &frame.statuses);
        [Status::Clean, Status::Corrected, Status::Failed]
            .map(|wanted| statuses.clone().filter(|&&status| status == wanted).count())
    }
}

pub fn decoder(code: &Code, framing: &Framing, format: Format) -> FrameDecoder {
    FrameDecoder::new(Decoder::new(code, "hard").unwrap(), framing, format).unwrap()
}

pub fn receive_in_chunks(mut decoder: FrameDecoder, input: &[u8], size: usize) -> Reception {
    let mut frames = Vec::new();
    let mut keep = |frame: Frame<'_>| {
        assert_eq!(frame.index(), frames.len() as u64);
        frames.push(Received::new(frame));
    };
    let pushed = input.chunks(size).try_for_each(|chunk| decoder.push(chunk, &mut keep));
    let fault = pushed.and_then(|()| decoder.finish(&mut keep)).err();
    Reception { frames, fault: fault.map(|fault| fault.to_string()) }
}

/// Receives `input` at once and a few bytes at a time, which must give the same.
pub fn receive(code: &Code, framing: &Framing, format: Format, input: &[u8]) -> Reception {
    let [whole, pieces] = [usize::MAX, 1 + input.len() % 7]
        .map(|size| receive_in_chunks(decoder(code, framing, format), input, size));
    assert!(whole == pieces, "the chunks changed the result");
    whole
}
