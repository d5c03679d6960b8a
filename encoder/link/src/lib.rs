//! The bridge's link protocol, which the node and the firmware share, and all of the firmware that needs no hardware.
//! docs/reference/bridge.md describes the protocol.

#![no_std]
#![forbid(unsafe_code)]

pub mod board;
pub mod framing;
pub mod message;
pub mod slots;

pub const VERSION: u8 = 1;
pub const LANES: usize = 8;
/// The Pico's memory holds 25 times this: eight lanes, one that is arriving, and two transposed frames.
pub const MAX_LANE_BYTES: usize = 9216;

/// The lanes of a mask, whose lowest bit is lane 0.
pub fn lanes_in(mask: u8) -> impl Iterator<Item = usize> {
    (0..LANES).filter(move |lane| mask >> lane & 1 == 1)
}
