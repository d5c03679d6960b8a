//! A picture to a waveform in one pass: mapping, curve, gain, power scale, colour order, header and symbols.

use crate::Invalid;
use crate::colour::{ChipGamma, Run, WHITE};
use crate::levels::{self, Exposure, Sink, Sums};
use crate::symbols::{MAX_WIDTH, Symbols};

/// What the chip and the device make of the levels.
pub struct Framing {
    pub symbols: Symbols,
    /// Before the header, and again after the last pixel.
    pub idle_bytes: usize,
    /// Whether the chip takes 16 bits a colour.
    pub wide: bool,
    /// Whether one colour draws as much as white.
    pub series_leds: bool,
    pub chip_gamma: ChipGamma,
    /// How many bits below the last level are shown over successive frames: 0 to 4.
    pub dither_bits: u32,
}

/// What a dimmer or a console may change between frames. Arrays go by place on the wire.
#[derive(Clone, Copy, PartialEq)]
pub struct Trim {
    header: [u8; 32],
    header_bytes: usize,
    gains: [f64; 4],
    lit_ma: [f64; 4],
}

impl Trim {
    pub fn new(header: &[u8], gains: [f64; 4], lit_ma: [f64; 4]) -> Result<Self, Invalid> {
        let mut trim = Self { header: [0; 32], header_bytes: header.len(), gains, lit_ma };
        trim.header.get_mut(..header.len()).ok_or("a header has 32 bytes at most")?.copy_from_slice(header);
        gains.iter().all(|gain| (0.0..=1.0).contains(gain)).then_some(trim).ok_or("gains run from 0 to 1")
    }

    pub fn dimmed(self, level: f64) -> Self {
        Self { gains: self.gains.map(|gain| gain * level), ..self }
    }

    pub fn header(&self) -> &[u8] {
        &self.header[..self.header_bytes]
    }
}

/// How a picture of `channels` bytes lies on the output.
pub struct Layout {
    pub channels: usize,
    pub runs: Vec<Run>,
}

impl Layout {
    fn levels(&self) -> usize {
        self.runs.iter().map(|run| run.sources.len() * run.order.len()).sum()
    }
}

/// An output shows either its consoles' picture or a test pattern, each with a layout of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum Picture {
    Live,
    Pattern,
}

/// Everything that one frame is made from.
#[derive(Clone)]
pub struct Shot {
    pub kind: Picture,
    pub picture: Vec<u8>,
    pub trim: Trim,
    /// The power limit's share of the light. Below 1, levels round down, so that the current is sure to fall.
    pub scale: f64,
    /// Counts frames, for dithering.
    pub phase: usize,
}

/// A frame's current, without the chips' idle current.
#[derive(Clone, Copy, Debug, Default)]
pub struct Draw {
    /// What it would draw with no limit.
    pub asked_ma: f64,
    pub sent_ma: f64,
}

pub struct Encoder {
    pub framing: Framing,
    /// The settings' own, which test patterns always use.
    pub trim: Trim,
    layouts: [Layout; 2],
    transfer_bytes: usize,
}

impl Encoder {
    pub fn new(framing: Framing, trim: Trim, live: Layout, pattern: Layout) -> Result<Self, Invalid> {
        let layouts = [live, pattern];
        if !layouts.iter().all(|layout| layout.runs.iter().all(|run| run.is_valid(layout.channels))) {
            return Err("a run does not fit its picture");
        }
        if layouts[0].levels() != layouts[1].levels() || framing.dither_bits > 4 {
            return Err("the layouts are for different outputs, or the dithering is too deep");
        }
        let data_bytes = trim.header_bytes + (layouts[0].levels() << usize::from(framing.wide));
        let transfer_bytes = 2 * framing.idle_bytes + data_bytes * framing.symbols.width();
        Ok(Self { framing, trim, layouts, transfer_bytes })
    }

    pub fn channels(&self, kind: Picture) -> usize {
        self.layouts[kind as usize].channels
    }

    /// A live picture with the settings' trim and no limit.
    pub fn shot(&self, picture: Vec<u8>) -> Shot {
        Shot { kind: Picture::Live, picture, trim: self.trim, scale: 1.0, phase: 0 }
    }

    /// A buffer for `encode` to fill again and again.
    pub fn new_line(&self) -> Line {
        Line(vec![self.framing.symbols.idle(); self.transfer_bytes + MAX_WIDTH])
    }

    /// Allocates nothing.
    pub fn encode(&self, shot: &Shot, line: &mut Line) -> Draw {
        match (self.framing.wide, self.framing.symbols.width()) {
            (false, 4) => self.write::<false, 4>(shot, line),
            (false, 8) => self.write::<false, 8>(shot, line),
            (false, _) => self.write::<false, MAX_WIDTH>(shot, line),
            (true, _) => self.write::<true, MAX_WIDTH>(shot, line),
        }
    }

    fn write<const WIDE: bool, const STORE: usize>(&self, shot: &Shot, line: &mut Line) -> Draw {
        let symbols = &self.framing.symbols;
        let line = symbols.put::<STORE>(&mut line.0[self.framing.idle_bytes..], shot.trim.header());
        let mut writer = Writer::<WIDE, STORE> { symbols, line };
        let draw = self.pass(shot, &mut writer);
        writer.line[..MAX_WIDTH].fill(symbols.idle());
        draw
    }

    /// The levels that `encode` sends, as 8-bit red, green and blue, with any white mixed in.
    pub fn preview(&self, shot: &Shot) -> Vec<u8> {
        let mut preview = Preview { rgb: Vec::new(), shift: if self.framing.wide { 8 } else { 0 } };
        self.pass(shot, &mut preview);
        preview.rgb
    }

    fn pass(&self, shot: &Shot, sink: &mut impl Sink) -> Draw {
        let top = if self.framing.wide { u16::MAX } else { 255 };
        let biases = if shot.scale < 1.0 { [0; 16] } else { thresholds(self.framing.dither_bits, shot.phase) };
        let Framing { series_leds, chip_gamma, .. } = self.framing;
        let exposure = Exposure { top, chip_gamma, gains: shot.trim.gains, series_leds, scale: shot.scale, biases };
        let mut sums = Sums::default();
        for run in &self.layouts[shot.kind as usize].runs {
            levels::pass(run, &shot.picture, &exposure, &mut sums, sink);
        }
        let lit_ma = shot.trim.lit_ma;
        let lit_ma = if series_leds { [lit_ma.into_iter().fold(0.0, f64::max); 4] } else { lit_ma };
        let current_ma = |sums: [f64; 4]| (0..4).map(|place| sums[place] * lit_ma[place]).sum::<f64>() / f64::from(top);
        Draw { asked_ma: current_ma(sums.asked).max(current_ma(sums.sent)), sent_ma: current_ma(sums.sent) }
    }
}

/// Each pixel goes through 2^bits evenly spaced thresholds, high and low by turns and out of step with its neighbours.
/// With no bits, that is one half: plain rounding.
fn thresholds(bits: u32, phase: usize) -> [u16; 16] {
    std::array::from_fn(|pixel| ((phase.wrapping_add(pixel) % (1 << bits)) as u16).reverse_bits() | (0x8000 >> bits))
}

/// Idle bytes, header, pixels, idle bytes; then `MAX_WIDTH` bytes that are never sent.
pub struct Line(Vec<u8>);

impl Line {
    pub fn transfer(&self) -> &[u8] {
        &self.0[..self.0.len() - MAX_WIDTH]
    }
}

struct Writer<'a, const WIDE: bool, const STORE: usize> {
    symbols: &'a Symbols,
    /// What is still to write.
    line: &'a mut [u8],
}

impl<const WIDE: bool, const STORE: usize> Sink for Writer<'_, WIDE, STORE> {
    #[inline(always)]
    fn put<const PLACES: usize>(&mut self, _: &Run, levels: [u16; PLACES]) {
        let line = std::mem::take(&mut self.line);
        self.line = match WIDE {
            true => self.symbols.put::<STORE>(line, levels.map(u16::to_be_bytes).as_flattened()),
            false => self.symbols.put::<STORE>(line, &levels.map(|level| level as u8)),
        };
    }
}

struct Preview {
    rgb: Vec<u8>,
    shift: u32,
}

impl Sink for Preview {
    fn put<const PLACES: usize>(&mut self, run: &Run, levels: [u16; PLACES]) {
        let mut colours = [0; 4];
        for (&colour, level) in run.order.iter().zip(levels) {
            colours[colour] = (level >> self.shift) as u8;
        }
        self.rgb.extend(colours[..WHITE].iter().map(|level| level.saturating_add(colours[WHITE])));
    }
}
