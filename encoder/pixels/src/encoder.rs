//! A picture to a waveform in one pass: mapping, curve, gain, power scale, colour order, header and symbols.

use crate::Invalid;
use crate::clocked::{Packer, Packing};
use crate::colour::{COLD_WHITE, ChipGamma, MAX_COLOURS, PerColour, Run, WHITE};
use crate::levels::{self, Exposure, Sink, Sums};
use crate::symbols::{MAX_WIDTH, Symbols};

/// The kinds of output, each with what it needs to make bytes of levels.
pub enum Kind {
    SingleWire {
        symbols: Symbols,
        /// Before the header, and again after the last pixel.
        idle_bytes: usize,
        /// Whether the chip takes 16 bits a colour.
        wide: bool,
    },
    /// Three colours a pixel, between a start frame and an end frame.
    Clocked { start: Vec<u8>, packing: Packing, end: Vec<u8> },
    /// The picture's channels as they are, or zeros while the trim's first gain is 0. It has no runs and no current.
    Raw {
        /// The only channels that a gain between 0 and 1 dims, as the others may be pan and tilt.
        fading: Vec<usize>,
    },
}

impl Kind {
    /// The highest level.
    fn top(&self) -> u16 {
        match self {
            Self::SingleWire { wide: true, .. } => u16::MAX,
            Self::Clocked { packing, .. } => packing.top(),
            _ => 255,
        }
    }
}

/// What the chip and the device make of the levels.
pub struct Framing {
    pub kind: Kind,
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
    gains: PerColour,
    lit_ma: PerColour,
}

impl Trim {
    pub fn new(header: &[u8], gains: PerColour, lit_ma: PerColour) -> Result<Self, Invalid> {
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
    /// A frame with all but its header and pixels in place.
    blank: Vec<u8>,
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
        let (levels, mut runs) = (layouts[0].levels(), layouts.iter().flat_map(|layout| &layout.runs));
        let blank = match &framing.kind {
            Kind::SingleWire { symbols, idle_bytes, wide } => {
                let data_bytes = trim.header_bytes + (levels << usize::from(*wide));
                vec![symbols.idle(); 2 * idle_bytes + data_bytes * symbols.width()]
            }
            Kind::Clocked { start, packing, end } if runs.all(|run| run.order.len() == 3) => {
                [&start[..], &vec![0; levels / 3 * packing.pixel_bytes()], end].concat()
            }
            Kind::Clocked { .. } => return Err("a clocked chip has three colours"),
            Kind::Raw { .. } if layouts[0].channels == layouts[1].channels => vec![0; layouts[0].channels],
            Kind::Raw { .. } => return Err("a pattern of raw channels is as long as their picture"),
        };
        Ok(Self { framing, trim, layouts, blank })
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
        Line([&self.blank[..], &[0; MAX_WIDTH]].concat())
    }

    /// Allocates nothing.
    pub fn encode(&self, shot: &Shot, line: &mut Line) -> Draw {
        match &self.framing.kind {
            Kind::SingleWire { symbols, idle_bytes, wide } => {
                let line = &mut line.0[*idle_bytes..];
                match (wide, symbols.width()) {
                    (false, 4) => self.write::<false, 4>(symbols, shot, line),
                    (false, 8) => self.write::<false, 8>(symbols, shot, line),
                    (false, _) => self.write::<false, MAX_WIDTH>(symbols, shot, line),
                    (true, _) => self.write::<true, MAX_WIDTH>(symbols, shot, line),
                }
            }
            Kind::Clocked { start, packing, .. } => {
                let line = &mut line.0[start.len()..];
                self.pass(shot, &mut Packer { packing: *packing, rounds_down: shot.scale < 1.0, line })
            }
            Kind::Raw { fading } => {
                copy_raw(shot, fading, &mut line.0[..self.blank.len()]);
                Draw::default()
            }
        }
    }

    fn write<const WIDE: bool, const STORE: usize>(&self, symbols: &Symbols, shot: &Shot, line: &mut [u8]) -> Draw {
        let line = symbols.put::<STORE>(line, shot.trim.header());
        let mut writer = Writer::<WIDE, STORE> { symbols, line };
        let draw = self.pass(shot, &mut writer);
        writer.line[..MAX_WIDTH].fill(symbols.idle());
        draw
    }

    /// The levels that `encode` sends, as 8-bit red, green and blue, with any white mixed in. Raw channels as they are.
    pub fn preview(&self, shot: &Shot) -> Vec<u8> {
        if let Kind::Raw { fading } = &self.framing.kind {
            let mut channels = self.blank.clone();
            copy_raw(shot, fading, &mut channels);
            return channels;
        }
        let mut preview = Preview { rgb: Vec::new(), top: self.framing.kind.top() };
        self.pass(shot, &mut preview);
        preview.rgb
    }

    fn pass(&self, shot: &Shot, sink: &mut impl Sink) -> Draw {
        let top = self.framing.kind.top();
        let biases = if shot.scale < 1.0 { [0; 16] } else { thresholds(self.framing.dither_bits, shot.phase) };
        let Framing { series_leds, chip_gamma, .. } = self.framing;
        let exposure = Exposure { top, chip_gamma, gains: shot.trim.gains, series_leds, scale: shot.scale, biases };
        let mut sums = Sums::default();
        for run in &self.layouts[shot.kind as usize].runs {
            levels::pass(run, &shot.picture, &exposure, &mut sums, sink);
        }
        let lit_ma = shot.trim.lit_ma;
        let lit_ma = if series_leds { [lit_ma.into_iter().fold(0.0, f64::max); MAX_COLOURS] } else { lit_ma };
        let current_ma =
            |sums: PerColour| sums.iter().zip(lit_ma).map(|(sum, ma)| sum * ma).sum::<f64>() / f64::from(top);
        Draw { asked_ma: current_ma(sums.asked).max(current_ma(sums.sent)), sent_ma: current_ma(sums.sent) }
    }
}

fn copy_raw(shot: &Shot, fading: &[usize], channels: &mut [u8]) {
    // A gain is a share of the light, and a fixture's own curve is about a square.
    let share = shot.trim.gains[0].sqrt();
    if share > 0.0 {
        channels.copy_from_slice(&shot.picture)
    } else {
        channels.fill(0)
    }
    for (at, &level) in fading.iter().filter_map(|&at| Some((at, shot.picture.get(at)?))) {
        channels[at] = (f64::from(level) * share) as u8;
    }
}

/// Each pixel goes through 2^bits evenly spaced thresholds, high and low by turns and out of step with its neighbours.
/// With no bits, that is one half: plain rounding.
fn thresholds(bits: u32, phase: usize) -> [u16; 16] {
    std::array::from_fn(|pixel| ((phase.wrapping_add(pixel) % (1 << bits)) as u16).reverse_bits() | (0x8000 >> bits))
}

/// A whole transfer; then `MAX_WIDTH` bytes that are never sent.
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
    top: u16,
}

impl Sink for Preview {
    fn put<const PLACES: usize>(&mut self, run: &Run, levels: [u16; PLACES]) {
        let mut colours = [0; MAX_COLOURS];
        for (&colour, level) in run.order.iter().zip(levels) {
            colours[colour] = match self.top {
                127 => level << 1 | level >> 6,
                255 => level,
                _ => level >> 8,
            };
        }
        // Each of two whites has its tint, so that a preview tells them apart. Together they are plain white.
        let (white, cold) = (colours[WHITE], colours[COLD_WHITE]);
        let whites =
            if PLACES > COLD_WHITE { [white + cold / 2, (white + cold) * 3 / 4, white / 2 + cold] } else { [white; 3] };
        self.rgb.extend(colours.iter().zip(whites).map(|(level, white)| (level + white).min(255) as u8));
    }
}
