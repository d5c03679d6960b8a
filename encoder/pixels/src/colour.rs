//! A run of pixels that share their colour settings: where each one's channels are, and what light they mean.

use std::sync::Arc;

/// The source of a pixel that stays dark.
pub const NULL_PIXEL: u32 = u32::MAX;
/// Colours are numbered red, green, blue, white, cold white. Beside a cold white, the white is the warm one.
pub const WHITE: usize = 3;
pub const COLD_WHITE: usize = 4;
pub const MAX_COLOURS: usize = 5;
/// A figure for each colour, or for each place on the wire.
pub type PerColour = [f64; MAX_COLOURS];

/// From an input level to linear light, 0 to 65535. It has 256 entries, or 65536 for 16-bit input.
pub type Curve = Arc<[u16]>;

/// Out of line, or the compiler calls it for every chip and then drops the result. From a cold cache that is slow.
#[inline(never)]
fn power(share: f64, exponent: f64) -> f64 {
    if share == 1.0 { share } else { share.powf(exponent) }
}

pub fn curve(gamma: f64, wide: bool) -> Curve {
    let top = if wide { u16::MAX } else { 255 };
    (0..=top).map(|level| ((f64::from(level) / f64::from(top)).powf(gamma) * 65535.0).round() as u16).collect()
}

/// How a chip's light follows its levels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum ChipGamma {
    #[default]
    Linear,
    Own,
}

impl ChipGamma {
    /// Assumed, as no chip's curve is published.
    pub const OWN_EXPONENT: f64 = 2.2;

    /// The share of a level that gives this share of its light.
    pub fn level(self, light: f64) -> f64 {
        if self == Self::Own { power(light, Self::OWN_EXPONENT.recip()) } else { light }
    }

    pub fn light(self, level: f64) -> f64 {
        if self == Self::Own { power(level, Self::OWN_EXPONENT) } else { level }
    }

    /// The level whose light is that of `level` less that of `part`, which is no greater.
    pub fn less(self, level: u16, part: u16) -> u16 {
        if self == Self::Linear {
            return level - part;
        }
        self.level(self.light(level.into()) - self.light(part.into())).round() as u16
    }
}

pub struct Run {
    /// For each pixel in wiring order, where its channels start in the picture.
    pub sources: Vec<u32>,
    /// One for each colour of the input: three to five. A single white lights both of a chip that has two.
    pub curves: Vec<Curve>,
    /// Whether each input colour is two channels, coarse then fine.
    pub wide: bool,
    /// Whether the light that red, green and blue have in common goes to the white LEDs instead.
    pub derive_white: bool,
    /// For each colour, its share of the light: 0 to 1.
    pub gains: PerColour,
    /// For each colour, the share of the trim's `lit_ma` that its LED draws.
    pub draws: PerColour,
    /// For each place on the wire, its colour.
    pub order: Vec<usize>,
}

impl Run {
    pub fn is_valid(&self, channels: usize) -> bool {
        let pixel = self.curves.len() << usize::from(self.wide);
        matches!(self.curves.len(), 3..=MAX_COLOURS)
            && self.curves.iter().all(|curve| curve.len() == if self.wide { 65536 } else { 256 })
            && self.sources.len() <= 1 << 16
            && self.gains.iter().chain(&self.draws).all(|share| (0.0..=1.0).contains(share))
            && matches!(self.order.len(), 3..=MAX_COLOURS)
            && self.order.iter().all(|&colour| colour < self.order.len())
            && self.sources.iter().all(|&source| source == NULL_PIXEL || source as usize + pixel <= channels)
    }
}
