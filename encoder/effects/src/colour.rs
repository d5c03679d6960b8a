//! Colours as input levels, and as the channels that carry them.

use std::array::from_fn;

use crate::noise::split;

/// Red, green, blue and white, each 0 to 1. They are levels as a console sends them: gamma comes later.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Colour(pub [f32; 4]);

pub const BLACK: Colour = Colour([0.0; 4]);

impl Colour {
    pub fn dimmed(self, share: f64) -> Self {
        Self(self.0.map(|level| level * share as f32))
    }

    /// A straight line from red to green has half the light in its middle. This way keeps it up.
    #[inline]
    pub fn towards(self, other: Self, share: f64) -> Self {
        let between = |from: f32, to: f32| from + (to - from) * share as f32;
        let straight = Self(from_fn(|colour| between(self.0[colour], other.0[colour])));
        let peak = straight.0.into_iter().fold(f32::EPSILON, greater);
        let wanted = between(self.strength(), other.strength());
        straight.dimmed((wanted / greater(straight.strength(), peak * wanted).max(f32::EPSILON)).into())
    }

    /// The square root of its light, near enough.
    fn strength(self) -> f32 {
        self.0.iter().map(|level| level * level).sum::<f32>().sqrt()
    }

    /// For pixels that have no white.
    pub fn without_white(self) -> Self {
        let [red, green, blue, white] = self.0;
        Self([red + white, green + white, blue + white, 0.0].map(|level| level.min(1.0)))
    }
}

/// Quicker than `max`, which looks for NaN.
fn greater(one: f32, other: f32) -> f32 {
    if one > other { one } else { other }
}

/// One colour or more.
#[derive(Clone, Copy)]
pub struct Palette<'a>(pub &'a [Colour]);

impl Palette<'_> {
    pub fn count(self) -> f64 {
        self.0.len() as f64
    }

    /// Counting round and round.
    #[inline]
    pub fn nth(self, number: i64) -> Colour {
        self.0[number.rem_euclid(self.0.len() as i64) as usize]
    }

    /// The same, but a single colour takes turns with black.
    #[inline]
    pub fn in_turn(self, number: i64) -> Colour {
        if self.0.len() == 1 && number & 1 == 1 { BLACK } else { self.nth(number) }
    }

    /// From the first colour at 0 to the last at 1.
    #[inline]
    pub fn ramp(self, share: f64) -> Colour {
        let last = self.0.len() - 1;
        let (number, part) = split(share.clamp(0.0, 1.0) * last as f64);
        self.0[number as usize].towards(self.0[last.min(number as usize + 1)], part)
    }

    /// Through all colours and back to the first, once in each turn.
    #[inline]
    pub fn ring(self, turns: f64) -> Colour {
        let (number, part) = split(split(turns).1 * self.count());
        let or_first = |number: usize| *self.0.get(number).unwrap_or(&self.0[0]);
        or_first(number as usize).towards(or_first(number as usize + 1), part)
    }
}

/// A pixel's channels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    pub has_white: bool,
    /// Whether each colour is two channels, coarse then fine.
    pub wide: bool,
}

impl Input {
    pub fn channels(self) -> usize {
        (3 + usize::from(self.has_white)) << usize::from(self.wide)
    }

    pub fn read(self, pixel: &[u8]) -> Colour {
        let mut levels = [0.0; 4];
        for (level, channels) in levels.iter_mut().zip(pixel.chunks_exact(1 + usize::from(self.wide))) {
            // An 8-bit level counts as both bytes, so that 255 is full.
            *level = f32::from(u16::from_be_bytes([channels[0], channels[channels.len() - 1]])) / 65535.0;
        }
        Colour(levels)
    }

    pub fn write(self, colours: &[Colour], level: f32) -> Vec<u8> {
        let narrow = |colour: Colour| colour.0.map(|each| (each * level * 255.0 + 0.5) as u8);
        let wide = |colour: Colour| colour.0.map(|each| ((each * level * 65535.0 + 0.5) as u16).to_be_bytes());
        let mut channels = vec![0; colours.len() * self.channels()];
        match (self.wide, self.has_white) {
            (false, false) => fill::<3>(&mut channels, colours, |to, each| to.copy_from_slice(&narrow(each)[..3])),
            (false, true) => fill::<4>(&mut channels, colours, |to, each| to.copy_from_slice(&narrow(each))),
            (true, false) => {
                fill::<6>(&mut channels, colours, |to, each| to.copy_from_slice(wide(each)[..3].as_flattened()))
            }
            (true, true) => fill::<8>(&mut channels, colours, |to, each| to.copy_from_slice(wide(each).as_flattened())),
        }
        channels
    }
}

/// With the size known, each copy is a move or two and not a call.
fn fill<const CHANNELS: usize>(channels: &mut [u8], colours: &[Colour], write: impl Fn(&mut [u8], Colour)) {
    channels.chunks_exact_mut(CHANNELS).zip(colours).for_each(|(pixel, &colour)| write(pixel, colour));
}
