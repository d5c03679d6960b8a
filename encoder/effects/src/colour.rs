//! Colours as input levels, and as the channels that carry them.

use std::array::from_fn;

use crate::Invalid;
use crate::noise::{cut, rounded, split};

/// Red, green, blue, white and cold white, each 0 to 1. They are levels as a console sends them: gamma comes later.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Colour(pub [f32; 5]);

pub const BLACK: Colour = Colour([0.0; 5]);

impl Colour {
    #[inline]
    pub fn dimmed(self, share: f64) -> Self {
        Self(self.0.map(|level| level * share as f32))
    }

    /// A straight line from red to green has half the light in its middle. This way keeps it up.
    #[inline]
    pub fn towards(self, other: Self, share: f64) -> Self {
        if share <= 0.0 || share >= 1.0 {
            return if share <= 0.0 { self } else { other };
        }
        let straight = self.straight_to(other, share as f32);
        let peak = straight.0.into_iter().fold(f32::EPSILON, greater);
        let wanted = self.strength() + (other.strength() - self.strength()) * share as f32;
        straight.dimmed((wanted / greater(straight.strength(), peak * wanted).max(f32::EPSILON)).into())
    }

    #[inline]
    fn straight_to(self, other: Self, share: f32) -> Self {
        Self(from_fn(|colour| self.0[colour] + (other.0[colour] - self.0[colour]) * share))
    }

    /// The square root of its light, near enough.
    fn strength(self) -> f32 {
        self.0.iter().map(|level| level * level).sum::<f32>().sqrt()
    }

    /// From pixels that have so many whites, for pixels that have so many.
    pub fn with_whites(self, from: usize, to: usize) -> Self {
        let [red, green, blue, warm, cold] = self.0;
        let white = warm.max(cold);
        match to {
            0 => Self([red + white, green + white, blue + white, 0.0, 0.0].map(|level| level.min(1.0))),
            _ if to == from => self,
            _ => Self([red, green, blue, white, white]),
        }
    }
}

/// Quicker than `max`, which looks for NaN.
fn greater(one: f32, other: f32) -> f32 {
    if one > other { one } else { other }
}

/// One colour or more, with the way from each to the next worked out beforehand.
#[derive(Clone)]
pub struct Palette {
    colours: Vec<Colour>,
    way: Vec<Colour>,
}

impl Palette {
    /// From one colour to the next. Between two steps the way is straight.
    const STEPS: usize = 16;

    pub fn new(colours: Vec<Colour>) -> Result<Self, Invalid> {
        let nth = |number: usize| colours[number % colours.len()];
        let step = |at| {
            nth(at / Self::STEPS).towards(nth(at / Self::STEPS + 1), (at % Self::STEPS) as f64 / Self::STEPS as f64)
        };
        if colours.is_empty() {
            return Err("a look needs a colour");
        }
        Ok(Self { way: (0..colours.len() * Self::STEPS + 2).map(step).collect(), colours })
    }

    pub fn count(&self) -> f64 {
        self.colours.len() as f64
    }

    /// Counting round and round.
    #[inline]
    pub fn nth(&self, number: i64) -> Colour {
        self.colours[number.rem_euclid(self.colours.len() as i64) as usize]
    }

    /// The same, but a single colour takes turns with black.
    #[inline]
    pub fn in_turn(&self, number: i64) -> Colour {
        if self.colours.len() == 1 && number & 1 == 1 { BLACK } else { self.nth(number) }
    }

    /// From the first colour at 0 to the last at 1.
    #[inline]
    pub fn ramp(&self, share: f64) -> Colour {
        self.on_the_way(share.clamp(0.0, 1.0) as f32 * ((self.colours.len() - 1) * Self::STEPS) as f32)
    }

    /// Through all colours and back to the first, once in each turn.
    #[inline]
    pub fn ring(&self, turns: f64) -> Colour {
        self.on_the_way(split(turns).1 as f32 * (self.colours.len() * Self::STEPS) as f32)
    }

    #[inline]
    fn on_the_way(&self, steps: f32) -> Colour {
        let (step, part) = cut(steps);
        self.way[step].straight_to(self.way[step + 1], part)
    }
}

/// A pixel's channels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    /// None, one, or warm and cold.
    pub whites: usize,
    /// Whether each colour is two channels, coarse then fine.
    pub wide: bool,
}

impl Input {
    pub fn channels(self) -> usize {
        (3 + self.whites) << usize::from(self.wide)
    }

    pub fn read(self, pixel: &[u8]) -> Colour {
        let mut levels = [0.0; 5];
        for (level, channels) in levels.iter_mut().zip(pixel.chunks_exact(1 + usize::from(self.wide))) {
            // An 8-bit level counts as both bytes, so that 255 is full.
            *level = f32::from(u16::from_be_bytes([channels[0], channels[channels.len() - 1]])) / 65535.0;
        }
        Colour(levels)
    }

    pub fn write(self, colours: &[Colour], level: f32) -> Vec<u8> {
        let top = if self.wide { 65535.0 } else { 255.0 };
        // In passes of their own, each of which the compiler can do several levels at a time.
        let shares: Vec<[f32; 5]> = colours.iter().map(|colour| colour.0).collect();
        let levels = shares.as_flattened().iter().map(|share| rounded((share * level).clamp(0.0, 1.0) * top));
        let five: Vec<u8> = if self.wide {
            levels.map(|level| (level as u16).to_be_bytes()).collect::<Vec<_>>().into_flattened()
        } else {
            levels.map(|level| level as u8).collect()
        };
        match (self.whites, self.wide) {
            (0, false) => first::<3>(&five, 5),
            (0, true) => first::<6>(&five, 10),
            (1, false) => first::<4>(&five, 5),
            (1, true) => first::<8>(&five, 10),
            _ => five,
        }
    }
}

/// The first channels of each pixel. With their count known, each copy is a move or two and not a call.
fn first<const KEPT: usize>(channels: &[u8], of: usize) -> Vec<u8> {
    let mut kept = vec![0; channels.len() / of * KEPT];
    kept.chunks_exact_mut(KEPT).zip(channels.chunks_exact(of)).for_each(|(to, from)| to.copy_from_slice(&from[..KEPT]));
    kept
}
