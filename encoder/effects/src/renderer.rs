//! A scene on a canvas: for any moment, a picture.

use std::collections::HashMap;
use std::sync::Arc;

use crate::Invalid;
use crate::canvas::{Canvas, PixelString};
use crate::colour::{BLACK, Colour, Input, Palette};
use crate::effects::{Effect, Frame};
use crate::position::{Direction, Pixel, Points, ends};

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
    seed: u32,
}

/// The strings that a look treats as one picture.
#[derive(PartialEq, Eq, Hash)]
enum Scope {
    String(usize),
    Prop(usize),
    Display,
}

impl Scope {
    fn of(look: &Look, number: usize, string: &PixelString) -> Self {
        match (string.part, look.direction) {
            (None, _) => Self::String(number),
            (Some(part), None | Some(Direction::Forward | Direction::Backward)) => Self::Prop(part.prop),
            _ => Self::Display,
        }
    }
}

impl Drawing {
    /// One for each string. Together they make one picture.
    fn across(look: &Arc<Look>, strings: &[&PixelString]) -> Vec<Self> {
        let pitches = strings.iter().flat_map(|each| each.points.0.iter().map(|_| each.part.map_or(1.0, |p| p.pitch)));
        let (sum, count) = pitches.fold((0.0, 0.0), |(sum, count), pitch| (sum + f64::from(pitch), count + 1.0));
        let all = strings.iter().flat_map(|string| &string.points.0);
        let points = Points(all.map(|point| point.map(|each| each / (sum / count) as f32)).collect());
        let is_matrix = points.is_matrix() && strings[0].part.is_none_or(|part| part.is_matrix);
        let usual = if is_matrix { look.effect.on_matrix } else { Direction::Forward };
        let pixels = points.facing(look.direction.unwrap_or(usual));
        let length = f64::from(ends(pixels.iter().map(|pixel| pixel.along)).1) + 1.0;
        let breadth = ends(pixels.iter().map(|pixel| pixel.across)).1.into();
        let (seed, mut rest) = (strings[0].seed, pixels.into_iter());
        let own = |string: &&PixelString| rest.by_ref().take(string.points.0.len()).collect();
        strings
            .iter()
            .map(own)
            .map(|pixels| Self { look: look.clone(), level: 1.0, pixels, length, breadth, seed })
            .collect()
    }

    fn channels(&self, string: &PixelString, time_s: f64) -> Vec<u8> {
        let look = &self.look;
        let frame = Frame {
            time_s: time_s * look.speed,
            colours: &look.colours[string.input.whites],
            size: look.size,
            length: self.length,
            breadth: self.breadth,
            seed: self.seed,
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
        let mut drawings = drawings(&canvas.strings, &contents);
        let layers = (contents.into_iter().zip(&canvas.strings).enumerate())
            .map(|(number, (content, string))| {
                content.map(|(content, level)| layer(content, level, string, drawings.remove(&number)))
            })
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

/// By the strings' numbers.
fn drawings(strings: &[PixelString], contents: &[Option<(Content, f32)>]) -> HashMap<usize, Drawing> {
    let mut pictures = HashMap::<_, (_, Vec<usize>)>::new();
    for (number, content) in contents.iter().enumerate() {
        if let Some((Content::Effect(look), _)) = content {
            let key = (Arc::as_ptr(look), Scope::of(look, number, &strings[number]));
            pictures.entry(key).or_insert((look, Vec::new())).1.push(number);
        }
    }
    let draw = |(look, mut numbers): (_, Vec<usize>)| {
        numbers.sort_by_key(|&number| strings[number].part.map(|part| (part.prop, part.first_pixel)));
        let drawings = Drawing::across(look, &numbers.iter().map(|&number| &strings[number]).collect::<Vec<_>>());
        numbers.into_iter().zip(drawings)
    };
    pictures.into_values().flat_map(draw).collect()
}

fn layer(content: Content, level: f32, string: &PixelString, drawing: Option<Drawing>) -> Layer {
    match content {
        Content::Effect(look) => {
            let moves = look.effect.moves() && look.speed > 0.0 && level > 0.0;
            let drawing = Drawing { level, ..drawing.expect("each effect has one") };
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
