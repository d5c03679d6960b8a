//! Where a pixel is, as an effect sees it: how far along the look's direction, and how far across.

use std::str::FromStr;

use crate::Invalid;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
    Right,
    Left,
    Up,
    Down,
    Outward,
    Inward,
}

impl FromStr for Direction {
    type Err = Invalid;

    fn from_str(name: &str) -> Result<Self, Invalid> {
        Ok(match name {
            "forward" => Self::Forward,
            "backward" => Self::Backward,
            "right" => Self::Right,
            "left" => Self::Left,
            "up" => Self::Up,
            "down" => Self::Down,
            "outward" => Self::Outward,
            "inward" => Self::Inward,
            _ => return Err("there is no such direction"),
        })
    }
}

/// In pixels. `along` is 0 where the effect begins, and `across` at one side.
#[derive(Clone, Copy, Debug)]
pub struct Pixel {
    pub along: f32,
    pub across: f32,
}

/// A string's pixels, in the order of its channels. The unit is the distance between two; y counts downwards.
pub struct Points(pub Vec<[f32; 2]>);

impl Points {
    pub fn is_matrix(&self) -> bool {
        self.varies(0) && self.varies(1)
    }

    /// A string that has no height takes up as forward, and one with no width right, as it may hang any way.
    pub fn facing(&self, direction: Direction) -> Vec<Pixel> {
        use Direction::*;
        let each = |place: &dyn Fn(f32, f32) -> Pixel| self.0.iter().map(|&[x, y]| place(x, y)).collect();
        let mut pixels: Vec<Pixel> = match direction {
            Right | Left if self.varies(0) => each(&|x, y| Pixel { along: x, across: y }),
            Up | Down if self.varies(1) => each(&|x, y| Pixel { along: -y, across: x }),
            Outward | Inward => {
                let [(left, right), (top, bottom)] = [0, 1].map(|axis| ends(self.0.iter().map(|point| point[axis])));
                let half_round = (bottom - top).min(right - left);
                each(&|x, y| {
                    let (x, y) = (x - (left + right) / 2.0, y - (top + bottom) / 2.0);
                    let radius = (x * x + y * y).sqrt();
                    // The same to the left and the right, so that there is no seam.
                    Pixel { along: radius, across: half_round / 2.0 * (1.0 + y / radius.max(0.5)) }
                })
            }
            _ => (0..self.0.len()).map(|number| Pixel { along: number as f32, across: 0.0 }).collect(),
        };
        let (first, last) = ends(pixels.iter().map(|pixel| pixel.along));
        let (side, _) = ends(pixels.iter().map(|pixel| pixel.across));
        let runs_back = matches!(direction, Backward | Left | Down | Inward);
        for pixel in &mut pixels {
            pixel.across -= side;
            pixel.along = if runs_back { last - pixel.along } else { pixel.along - first };
        }
        pixels
    }

    fn varies(&self, axis: usize) -> bool {
        self.0.iter().any(|point| point[axis] != self.0[0][axis])
    }
}

pub fn ends(numbers: impl Iterator<Item = f32>) -> (f32, f32) {
    numbers.fold((f32::MAX, f32::MIN), |(least, most), number| (least.min(number), most.max(number)))
}
