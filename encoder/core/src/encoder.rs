//! Channels to a waveform in one pass: colour order, curve, header and symbols.

use crate::Invalid;
use crate::symbols::{MAX_WIDTH, Symbols};

pub struct Encoder {
    symbols: Symbols,
    /// For each place on the wire, the input colour that goes there.
    order: [usize; 3],
    curve: [u8; 256],
    pixels: usize,
    first_pixel_at: usize,
    /// Idle bytes, header, pixels, idle bytes; then `MAX_WIDTH` bytes that are never sent.
    line: Vec<u8>,
}

impl Encoder {
    /// `idle_bytes` go before the header and again after the last pixel.
    pub fn new(
        symbols: Symbols,
        idle_bytes: usize,
        header: &[u8],
        pixels: usize,
        order: [usize; 3],
        curve: [u8; 256],
    ) -> Result<Self, Invalid> {
        if order.iter().any(|&colour| colour > 2) {
            return Err("the colour order counts from 0 to 2");
        }
        let mut line = vec![0; 2 * idle_bytes + (header.len() + 3 * pixels) * symbols.width() + MAX_WIDTH];
        let first_pixel_at = header.iter().fold(idle_bytes, |at, &byte| symbols.put(&mut line, at, byte));
        Ok(Self { symbols, order, curve, pixels, first_pixel_at, line })
    }

    /// How many channels a frame has.
    pub fn channels(&self) -> usize {
        3 * self.pixels
    }

    /// The whole transfer for one frame. Allocates nothing.
    pub fn encode(&mut self, channels: &[u8]) -> &[u8] {
        assert_eq!(channels.len(), self.channels());
        let mut at = self.first_pixel_at;
        for pixel in channels.chunks_exact(3) {
            for colour in self.order {
                at = self.symbols.put(&mut self.line, at, self.curve[usize::from(pixel[colour])]);
            }
        }
        &self.line[..self.line.len() - MAX_WIDTH]
    }
}
