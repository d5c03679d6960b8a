//! The effects. Each is one function and one row of `EFFECTS`, and keeps nothing from frame to frame.
//!
//! Time and all that grows with it is an f64, which after a year still tells nanoseconds apart.

use crate::colour::{Colour, Palette};
use crate::noise::{Noise, chance, ease, split, swell};
use crate::position::{Direction, Pixel};

/// One string at one moment.
pub struct Frame<'a> {
    /// Already multiplied by the look's speed.
    pub time_s: f64,
    pub colours: &'a Palette,
    /// 1 is the effect's usual size.
    pub size: f64,
    /// In pixels, along the direction.
    pub length: f64,
    /// From side to side, which on a plain string is 0.
    pub breadth: f64,
    pub seed: u32,
    pub pixels: &'a [Pixel],
}

impl Frame<'_> {
    /// Takes each pixel's colour from how far along and how far across it is.
    fn each(&self, colour: impl Fn(f64, f64) -> Colour) -> Vec<Colour> {
        self.pixels.iter().map(|pixel| colour(pixel.along.into(), pixel.across.into())).collect()
    }

    fn all(&self, colour: Colour) -> Vec<Colour> {
        vec![colour; self.pixels.len()]
    }

    /// One of several layers of noise. `beats` and `drift` (in cells) are for each second.
    fn noise(&self, layer: u32, cell: [f64; 2], beats: f64, drift: f64) -> Noise {
        Noise::new(self.seed ^ layer, [self.length, self.breadth], cell, beats * self.time_s, drift * self.time_s)
    }

    /// A size in pixels. Anything smaller than one would fall between them.
    fn sized(&self, usual: f64) -> f64 {
        (usual * self.size).max(1.0)
    }
}

pub struct Effect {
    pub name: &'static str,
    pub about: &'static str,
    /// The keys of a look that change it, besides `level`.
    pub uses: &'static [&'static str],
    /// As the settings write them.
    pub colours: &'static [&'static str],
    pub on_matrix: Direction,
    pub draw: fn(&Frame) -> Vec<Colour>,
}

impl Effect {
    pub fn named(name: &str) -> Option<&'static Self> {
        EFFECTS.iter().find(|effect| effect.name == name)
    }

    pub fn moves(&self) -> bool {
        self.uses.contains(&"speed")
    }
}

const STILL: &[&str] = &["colours", "size", "direction"];
const AS_ONE: &[&str] = &["colours", "speed"];
const SCATTERED: &[&str] = &["colours", "speed", "size"];
const TRAVELLING: &[&str] = &["colours", "speed", "size", "direction"];
const HUES: &[&str] = &["#ff0000", "#ffb000", "#00ff00", "#00c0ff", "#0000ff", "#d000ff"];

#[rustfmt::skip]
pub static EFFECTS: &[Effect] = &[
    Effect { name: "solid", draw: solid, uses: STILL, on_matrix: Direction::Right, colours: &["2700K"],
        about: "One steady colour. Several take turns, pixel by pixel." },
    Effect { name: "gradient", draw: gradient, uses: STILL, on_matrix: Direction::Up,
        colours: &["#ff9020", "#ff2060", "#5020ff"],
        about: "A steady blend from the first colour to the last." },
    Effect { name: "breathe", draw: breathe, uses: AS_ONE, on_matrix: Direction::Right, colours: &["2700K"],
        about: "Sinks and swells every 6 s, each time in the next colour." },
    Effect { name: "colour cycle", draw: colour_cycle, uses: AS_ONE, on_matrix: Direction::Right, colours: HUES,
        about: "All pixels fade together to the next colour, every 5 s." },
    Effect { name: "rainbow", draw: rainbow, uses: TRAVELLING, on_matrix: Direction::Right, colours: HUES,
        about: "All colours side by side, travelling past in 12 s." },
    Effect { name: "chase", draw: chase, uses: TRAVELLING, on_matrix: Direction::Right, colours: &["2700K"],
        about: "Blocks of 4 pixels march along. A single colour has dark gaps." },
    Effect { name: "comet", draw: comet, uses: TRAVELLING, on_matrix: Direction::Right, colours: &["#60c0ff"],
        about: "A bright head with a fading tail crosses in 4 s, each in the next colour." },
    Effect { name: "wipe", draw: wipe, uses: TRAVELLING, on_matrix: Direction::Right, colours: &["#ff8020", "#2060ff"],
        about: "Each colour sweeps over the last, every 4 s. A single colour takes turns with black." },
    Effect { name: "twinkle", draw: twinkle, uses: SCATTERED, on_matrix: Direction::Right, colours: &["2700K", "4000K"],
        about: "Single pixels light up and die away, over a faint glow of the first colour." },
    Effect { name: "candle", draw: candle, uses: SCATTERED, on_matrix: Direction::Right, colours: &["#ff6010", "#ff9c38"],
        about: "A flame every 12 pixels, calm with a gust now and then. It sinks towards the first colour." },
    Effect { name: "fire", draw: fire, uses: TRAVELLING, on_matrix: Direction::Up,
        colours: &["#c01000", "#ff4800", "#ff9010", "#ffd060"],
        about: "Flames rise from the start. The last colour is the hottest." },
    Effect { name: "noise", draw: clouds, uses: TRAVELLING, on_matrix: Direction::Right,
        colours: &["#4010c0", "#0040ff", "#00b0c0", "#40ff90"],
        about: "Slow clouds of colour that drift and never repeat." },
];

fn solid(frame: &Frame) -> Vec<Colour> {
    let block = frame.sized(1.0);
    frame.each(|along, _| frame.colours.nth(((along + 0.5) / block) as i64))
}

/// If it is shorter than the string it runs back and forth, with no seam.
fn gradient(frame: &Frame) -> Vec<Colour> {
    let there_and_back = 2.0 * frame.sized(frame.length - 1.0);
    frame.each(|along, _| frame.colours.ramp(1.0 - (2.0 * split(along / there_and_back).1 - 1.0).abs()))
}

/// It begins full, so that a scene is seen at once, and changes colour while it is low.
fn breathe(frame: &Frame) -> Vec<Colour> {
    let (breath, part) = split(frame.time_s / 6.0);
    let colour = frame.colours.nth(breath).towards(frame.colours.nth(breath + 1), ease((part - 0.35) / 0.3));
    frame.all(colour.dimmed(1.0 - 0.75 * swell(part)))
}

fn colour_cycle(frame: &Frame) -> Vec<Colour> {
    let (step, part) = split(frame.time_s / 5.0);
    frame.all(frame.colours.nth(step).towards(frame.colours.nth(step + 1), ease(part)))
}

fn rainbow(frame: &Frame) -> Vec<Colour> {
    let (per_pixel, turns) = (frame.sized(frame.length).recip(), frame.time_s / 12.0);
    frame.each(|along, _| frame.colours.ring(along * per_pixel - turns))
}

/// A block's edge takes one pixel to pass, so that it glides.
fn chase(frame: &Frame) -> Vec<Colour> {
    let block = frame.sized(4.0);
    frame.each(|along, _| {
        let (number, part) = split(along / block - 1.5 * frame.time_s);
        let (this, edge) = (frame.colours.in_turn(number), (part - 1.0) * block + 1.0);
        if edge > 0.0 { this.towards(frame.colours.in_turn(number + 1), edge) } else { this }
    })
}

/// The next one enters as a head leaves, so the string is never dark.
fn comet(frame: &Frame) -> Vec<Colour> {
    let tail = frame.sized((0.35 * frame.length).max(4.0));
    // On a long string the head passes many pixels in a frame, and a sharp one would flicker.
    let nose = (frame.length / 60.0).max(1.0);
    let apart = frame.length.max(nose + tail);
    frame.each(|along, _| {
        let (number, part) = split((frame.time_s / 4.0 * frame.length + nose - along) / apart);
        let behind = part * apart - nose;
        let left = (1.0 - behind / tail).max(0.0);
        frame.colours.nth(number).dimmed(if behind < 0.0 { ease(1.0 + behind / nose) } else { left * left.sqrt() })
    })
}

/// It sweeps for 3 s and rests for 1 s.
fn wipe(frame: &Frame) -> Vec<Colour> {
    let (number, part) = split(frame.time_s / 4.0);
    let edge = frame.sized((0.08 * frame.length).max(2.0));
    let front = (part / 0.75).min(1.0) * (frame.length - 1.0 + edge);
    let (old, new) = (frame.colours.in_turn(number - 1), frame.colours.in_turn(number));
    frame.each(|along, _| old.towards(new, ease((front - along) / edge)))
}

/// Each star has a beat of its own, and on each beat may light: quickly up, and slowly down.
fn twinkle(frame: &Frame) -> Vec<Colour> {
    let (per_pixel, glow) = (frame.sized(1.0).recip(), frame.colours.nth(0).dimmed(0.16));
    frame.each(|along, across| {
        let (x, y) = (split((along + 0.5) * per_pixel).0, split((across + 0.5) * per_pixel).0);
        let own = chance(frame.seed, x, y, -1);
        let (beat, part) = split(frame.time_s * (0.3 + 0.3 * own) + 1000.0 * own);
        let luck = chance(frame.seed, x, y, beat) / 0.4;
        if luck >= 1.0 {
            return glow;
        }
        let (number, peak) = split(luck * frame.colours.count());
        let shape = ease(part / 0.2) * ease((1.0 - part) / 0.8);
        glow.towards(frame.colours.nth(number), shape * (0.6 + 0.4 * peak))
    })
}

fn candle(frame: &Frame) -> Vec<Colour> {
    let cell = [frame.sized(12.0); 2];
    let (gusts, flickers) = (frame.noise(0, cell, 0.6, 0.0), frame.noise(1, cell, 7.0, 0.0));
    frame.each(|along, across| {
        let gust = gusts.at(along, across);
        let sunk = 0.15 * gust + (0.14 + 0.6 * gust * gust * gust) * flickers.at(along, across);
        frame.colours.ramp(1.1 - 1.8 * sunk).dimmed(1.0 - 0.8 * sunk)
    })
}

/// Two sizes of eddy rise through heat that falls off with height.
fn fire(frame: &Frame) -> Vec<Colour> {
    let height = frame.sized(frame.length);
    let large = frame.noise(0, [height / 2.5, height / 5.0], 0.9, 1.9);
    let small = frame.noise(1, [height / 7.0, height / 11.0], 1.7, 6.1);
    let per_height = height.recip();
    frame.each(|along, across| {
        let up = along * per_height;
        let eddy = 0.8 * large.at(along, across) + 0.45 * small.at(along, across) - 0.625;
        let heat = 0.9 - 0.95 * up + (0.45 + 0.55 * up) * eddy;
        frame.colours.ramp(1.25 * heat - 0.25).dimmed(ease(3.0 * heat))
    })
}

fn clouds(frame: &Frame) -> Vec<Colour> {
    let cell = frame.sized((frame.length / 3.0).clamp(8.0, 40.0));
    let (large, small) = (frame.noise(0, [cell; 2], 0.15, 0.06), frame.noise(1, [cell / 2.3; 2], 0.23, 0.2));
    frame.each(|along, across| frame.colours.ramp(1.1 * large.at(along, across) + 0.4 * small.at(along, across) - 0.25))
}
