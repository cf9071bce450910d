//! Streams of frames: file formats, marker search, scramblers and interleaving.
//!
//! Data runs one way, in bounded chunks: `format` reads symbols, bits or soft values, `sync` finds
//! the frames among the bits (or `air`, for the layouts of some links), `batch` de-interleaves and
//! decodes them, and `view` shows them.

mod air;
mod batch;
mod bit_buffer;
mod decoder;
mod encoder;
mod format;
mod framing;
mod layout;
mod marker;
mod scrambler;
mod shortened;
mod soft_stream;
mod sync;
mod view;
mod writer;

pub use air::AirLayout;
pub use decoder::FrameDecoder;
pub use encoder::FrameEncoder;
pub use format::{Format, SoftFormat};
pub(crate) use format::{fault, npy_values, records};
pub use framing::Framing;
pub use marker::Marker;
pub use scrambler::Scrambler;
pub use view::Frame;
