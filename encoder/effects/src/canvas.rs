//! A node's strings: where their pixels are, and where their channels lie in a picture.

use std::ops::Range;

use crate::Invalid;
use crate::colour::Input;
use crate::position::Points;

pub struct PixelString {
    /// Its channels' places in the picture, in order. A pixel, even one level, may lie in two runs.
    pub runs: Vec<Range<usize>>,
    pub input: Input,
    pub points: Points,
    /// So that two strings do not twinkle alike.
    pub seed: u32,
    /// With this, its points are the display's, and need not be 1 apart.
    pub part: Option<Part>,
}

/// A string as a part of a prop.
#[derive(Clone, Copy)]
pub struct Part {
    pub prop: usize,
    pub first_pixel: usize,
    /// The usual distance between two of the prop's pixels.
    pub pitch: f32,
    /// Whether the prop's pixels fill an area. An arch has a height too, but its effects run along it.
    pub is_matrix: bool,
}

impl PixelString {
    pub(crate) fn scatter(&self, mut channels: &[u8], picture: &mut [u8]) {
        for run in &self.runs {
            let (these, rest) = channels.split_at(run.len());
            picture[run.clone()].copy_from_slice(these);
            channels = rest;
        }
    }
}

pub struct Canvas {
    pub(crate) size: usize,
    pub(crate) strings: Vec<PixelString>,
}

impl Canvas {
    pub fn new(size: usize, strings: Vec<PixelString>) -> Result<Self, Invalid> {
        let fits = |string: &PixelString| {
            string.runs.iter().all(|run| run.start <= run.end && run.end <= size)
                && string.runs.iter().map(Range::len).sum::<usize>() == string.points.0.len() * string.input.channels()
                && string.points.0.as_flattened().iter().all(|number| number.is_finite())
                && string.part.is_none_or(|part| part.pitch.is_normal())
        };
        if strings.iter().all(fits) { Ok(Self { size, strings }) } else { Err("a string does not fit its channels") }
    }

    /// A crossfade: `before` at 0, `after` at 1. The two channels of a 16-bit level move as one number.
    pub fn mix(&self, before: &[u8], after: &[u8], share: f64) -> Result<Vec<u8>, Invalid> {
        if (before.len(), after.len()) != (self.size, self.size) {
            return Err("a picture is of another plan");
        }
        let weight = (share.clamp(0.0, 1.0) * 65536.0) as u32;
        // At most 65535 × 65536 + 32768, which fits.
        let between = |from: u32, to: u32| (from * (65536 - weight) + to * weight + 32768) >> 16;
        let mut mixed: Vec<u8> =
            before.iter().zip(after).map(|(&from, &to)| between(from.into(), to.into()) as u8).collect();
        for string in self.strings.iter().rev().filter(|string| string.input.wide) {
            let mut places = string.runs.iter().cloned().flatten();
            while let (Some(coarse), Some(fine)) = (places.next(), places.next()) {
                let level = |picture: &[u8]| u16::from_be_bytes([picture[coarse], picture[fine]]).into();
                [mixed[coarse], mixed[fine]] = (between(level(before), level(after)) as u16).to_be_bytes();
            }
        }
        Ok(mixed)
    }
}
