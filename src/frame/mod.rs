//! Streams of frames: file formats, marker search, scramblers and interleaving.
//!
//! Data runs one way, in bounded chunks: `format` reads symbols, bits or soft values, `sync` finds
//! the frames among the bits, `batch` de-interleaves and decodes them, and `view` shows them.

mod batch;
mod bit_buffer;
mod decoder;
mod encoder;
mod format;
mod framing;
mod layout;
mod marker;
mod scrambler;
mod soft_stream;
mod sync;
mod view;

pub use decoder::FrameDecoder;
pub use encoder::FrameEncoder;
pub use format::{Format, SoftFormat};
pub use framing::Framing;
pub use marker::Marker;
pub use scrambler::Scrambler;
pub use view::Frame;
