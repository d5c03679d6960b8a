//! A scene on a canvas: for any moment, a picture.

use std::sync::Arc;

use crate::Invalid;
use crate::canvas::{Canvas, PixelString};
use crate::colour::{BLACK, Colour, Input, Palette};
use crate::effects::{Effect, Frame};
use crate::position::{Direction, Pixel, ends};

pub struct Look {
    pub effect: &'static Effect,
    /// For strings with no white channel, with one, and with two.
    pub colours: [Palette; 3],
    pub speed: f64,
    pub size: f64,
    /// None is forward, or on a matrix the effect's own.
    pub direction: Option<Direction>,
}

pub enum Content {
    Effect(Arc<Look>),
    /// Of a string that may have had another length or input. Its last pixel stands for any further ones.
    Levels(Vec<u8>, Input),
}

enum Layer {
    Still(Vec<u8>),
    Moving(Drawing),
}

struct Drawing {
    look: Arc<Look>,
    level: f32,
    pixels: Vec<Pixel>,
    length: f64,
    breadth: f64,
}

impl Drawing {
    fn new(look: Arc<Look>, level: f32, string: &PixelString) -> Self {
        let usual = if string.points.is_matrix() { look.effect.on_matrix } else { Direction::Forward };
        let pixels = string.points.facing(look.direction.unwrap_or(usual));
        let length = f64::from(ends(pixels.iter().map(|pixel| pixel.along)).1) + 1.0;
        let breadth = ends(pixels.iter().map(|pixel| pixel.across)).1.into();
        Self { look, level, pixels, length, breadth }
    }

    fn channels(&self, string: &PixelString, time_s: f64) -> Vec<u8> {
        let look = &self.look;
        let frame = Frame {
            time_s: time_s * look.speed,
            colours: &look.colours[string.input.whites],
            size: look.size,
            length: self.length,
            breadth: self.breadth,
            seed: string.seed,
            pixels: &self.pixels,
        };
        string.input.write(&(look.effect.draw)(&frame), self.level)
    }
}

pub struct Renderer {
    canvas: Arc<Canvas>,
    layers: Vec<Option<Layer>>,
}

impl Renderer {
    /// For each of the canvas's strings, what it shows and at which level, 0 to 1.
    pub fn new(canvas: Arc<Canvas>, contents: Vec<Option<(Content, f32)>>) -> Result<Self, Invalid> {
        if contents.len() != canvas.strings.len() {
            return Err("each string needs a look, or none");
        }
        let layers = (contents.into_iter().zip(&canvas.strings))
            .map(|(content, string)| content.map(|(content, level)| layer(content, level, string)))
            .collect();
        Ok(Self { canvas, layers })
    }

    pub fn moves(&self) -> bool {
        self.layers.iter().any(|layer| matches!(layer, Some(Layer::Moving(_))))
    }

    /// The first string is drawn last, so that it shows where strings share channels.
    pub fn render(&self, time_s: f64) -> Vec<u8> {
        let mut picture = vec![0; self.canvas.size];
        for (layer, string) in self.layers.iter().zip(&self.canvas.strings).rev() {
            match layer {
                Some(Layer::Still(channels)) => string.scatter(channels, &mut picture),
                Some(Layer::Moving(drawing)) => string.scatter(&drawing.channels(string, time_s), &mut picture),
                None => {}
            }
        }
        picture
    }
}

fn layer(content: Content, level: f32, string: &PixelString) -> Layer {
    match content {
        Content::Effect(look) => {
            let moves = look.effect.moves() && look.speed > 0.0 && level > 0.0;
            let drawing = Drawing::new(look, level, string);
            if moves { Layer::Moving(drawing) } else { Layer::Still(drawing.channels(string, 0.0)) }
        }
        Content::Levels(levels, input) => {
            let fitted = |colour: Colour| colour.with_whites(input.whites, string.input.whites);
            let mut colours: Vec<_> =
                levels.chunks_exact(input.channels()).map(|pixel| fitted(input.read(pixel))).collect();
            colours.resize(string.points.0.len(), *colours.last().unwrap_or(&BLACK));
            Layer::Still(string.input.write(&colours, level))
        }
    }
}
