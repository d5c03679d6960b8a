//! The bytes of a clocked chip's pixel.

use crate::colour::Run;
use crate::levels::Sink;

const FULL_BRIGHTNESS: u32 = 31;

/// What goes with a pixel's three levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Packing {
    /// Nothing: WS2801.
    Plain,
    /// A byte of three ones and a full 5-bit brightness: APA102.
    Brightness,
    /// The same, with the lowest brightness that fits 16-bit levels, which leaves a dark pixel more steps.
    FineBrightness,
    /// A one and three full 5-bit gains, before 16-bit levels: HD108.
    Gains,
    /// A one before each 7-bit level: LPD8806.
    HighBit,
    /// A byte of two ones and each level's top two bits, inverted: P9813.
    Checked,
}

impl Packing {
    pub fn pixel_bytes(self) -> usize {
        match self {
            Self::Plain | Self::HighBit => 3,
            Self::Brightness | Self::FineBrightness | Self::Checked => 4,
            Self::Gains => 8,
        }
    }

    /// The highest level that it is given.
    pub fn top(self) -> u16 {
        match self {
            Self::HighBit => 127,
            Self::Plain | Self::Brightness | Self::Checked => 255,
            Self::FineBrightness | Self::Gains => u16::MAX,
        }
    }
}

pub struct Packer<'a> {
    pub packing: Packing,
    /// Under a power limit, so that the current is sure to fall.
    pub rounds_down: bool,
    /// What is still to write.
    pub line: &'a mut [u8],
}

impl Sink for Packer<'_> {
    #[inline(always)]
    fn put<const PLACES: usize>(&mut self, _: &Run, levels: [u16; PLACES]) {
        let (pixel, rest) = std::mem::take(&mut self.line).split_at_mut(self.packing.pixel_bytes());
        self.line = rest;
        let wide = [levels[0], levels[1], levels[2]];
        let [a, b, c] = wide.map(|level| level as u8);
        match self.packing {
            Packing::Plain => pixel.copy_from_slice(&[a, b, c]),
            Packing::Brightness => pixel.copy_from_slice(&[0xFF, a, b, c]),
            Packing::FineBrightness => pixel.copy_from_slice(&fine(wide, self.rounds_down)),
            Packing::Gains => {
                pixel.copy_from_slice([u16::MAX, wide[0], wide[1], wide[2]].map(u16::to_be_bytes).as_flattened())
            }
            Packing::HighBit => pixel.copy_from_slice(&[a, b, c].map(|level| 0x80 | level)),
            Packing::Checked => pixel.copy_from_slice(&[!((a >> 6) << 4 | (b >> 6) << 2 | c >> 6), a, b, c]),
        }
    }
}

/// Light is brightness / 31 × level / 255, and `light` runs from 0 to 65535, which is 255 × 257.
fn fine(light: [u16; 3], rounds_down: bool) -> [u8; 4] {
    let light = light.map(|each| u32::from(each) * FULL_BRIGHTNESS);
    let brightness = light.into_iter().fold(1, u32::max).div_ceil(65535);
    let step = 257 * brightness;
    let [a, b, c] = light.map(|each| ((each + if rounds_down { 0 } else { step / 2 }) / step) as u8);
    [0xE0 | brightness as u8, a, b, c]
}
