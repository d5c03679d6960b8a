//! A picture to a waveform in one pass: mapping, curve, gain, colour order, header and symbols.

use crate::Invalid;
use crate::colour::Run;
use crate::symbols::{MAX_WIDTH, Symbols};

/// What surrounds and carries the pixels' levels.
pub struct Framing {
    pub symbols: Symbols,
    /// Before the header, and again after the last pixel.
    pub idle_bytes: usize,
    pub header: Vec<u8>,
    /// Whether the chip takes 16 bits a colour.
    pub wide: bool,
}

/// How a picture of `channels` bytes lies on the chain.
pub struct Layout {
    pub channels: usize,
    pub runs: Vec<Run>,
}

impl Layout {
    fn levels(&self) -> usize {
        self.runs.iter().map(|run| run.sources.len() * run.order.len()).sum()
    }
}

/// A chain shows either its consoles' picture or a test pattern, each with a layout of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum Picture {
    Live,
    Pattern,
}

pub struct Encoder {
    framing: Framing,
    layouts: [Layout; 2],
    first_pixel_at: usize,
    /// Idle bytes, header, pixels, idle bytes; then `MAX_WIDTH` bytes that are never sent.
    line: Vec<u8>,
}

impl Encoder {
    pub fn new(framing: Framing, live: Layout, pattern: Layout) -> Result<Self, Invalid> {
        let layouts = [live, pattern];
        if !layouts.iter().all(|layout| layout.runs.iter().all(|run| run.is_valid(layout.channels))) {
            return Err("a run does not fit its picture");
        }
        if layouts[0].levels() != layouts[1].levels() {
            return Err("the two layouts are for different chains");
        }
        let Framing { symbols, idle_bytes, header, wide } = &framing;
        let data_bytes = header.len() + (layouts[0].levels() << usize::from(*wide));
        let mut line = vec![symbols.idle(); 2 * idle_bytes + data_bytes * symbols.width() + MAX_WIDTH];
        let first_pixel_at = header.iter().fold(*idle_bytes, |at, &byte| symbols.put(&mut line, at, byte));
        Ok(Self { framing, layouts, first_pixel_at, line })
    }

    pub fn channels(&self, kind: Picture) -> usize {
        self.layouts[kind as usize].channels
    }

    /// The whole transfer for one frame, at a `level` from 0 to 1. Allocates nothing.
    pub fn encode(&mut self, kind: Picture, picture: &[u8], level: f64) -> &[u8] {
        assert_eq!(picture.len(), self.channels(kind));
        let (Framing { symbols, wide, .. }, line) = (&self.framing, &mut self.line[..]);
        let top = if *wide { 65535.0 } else { 255.0 };
        let mut at = self.first_pixel_at;
        for run in &self.layouts[kind as usize].runs {
            // Light (0 to 65535) times its factor is the level on the wire, with 32 bits of fraction.
            let factors = run.gains.map(|gain| (gain * level * top / 65535.0 * 2f64.powi(32)).round() as u64);
            run.for_each_light(picture, |light| {
                for &colour in &run.order {
                    let level = (u64::from(light[colour & 3]) * factors[colour & 3] + (1 << 31)) >> 32;
                    if *wide {
                        at = symbols.put(line, at, (level >> 8) as u8);
                    }
                    at = symbols.put(line, at, level as u8);
                }
            });
        }
        &line[..line.len() - MAX_WIDTH]
    }
}
