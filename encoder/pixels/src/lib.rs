//! pixelnode's per-pixel and timed work. Nothing here knows Python.

pub mod bridge;
pub mod cadence;
pub mod clocked;
pub mod colour;
mod demand;
pub mod device;
pub mod dmx;
pub mod encoder;
mod lane;
pub mod levels;
pub mod merge;
pub mod output;
pub mod pio;
pub mod pio_words;
pub mod power;
pub mod serial;
pub mod serial_expander;
pub mod serial_framing;
pub mod symbols;
pub mod tally;
pub mod transport;

/// An argument that the caller should have refused, in words.
pub type Invalid = &'static str;
