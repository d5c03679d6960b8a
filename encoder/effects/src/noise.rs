//! Chance with no state: the same arguments give the same number, on every machine.

/// The whole part, rounded down, and what is left: 0 to 1. `floor` is a call on many processors.
#[inline]
pub fn split(number: f64) -> (i64, f64) {
    let whole = number as i64 - i64::from(number < (number as i64) as f64);
    (whole, number - whole as f64)
}

/// From 0 to 1 with a gentle start and end, and level beyond.
#[inline]
pub fn ease(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// From 0 up to 1 and back, as `share` goes from 0 to 1.
#[inline]
pub fn swell(share: f64) -> f64 {
    ease(1.0 - (2.0 * share - 1.0).abs())
}

/// Evenly spread from 0 to 1.
#[inline]
pub fn chance(seed: u32, a: i64, b: i64, c: i64) -> f64 {
    let spread = |number: i64, odd: u64| (number as u64).wrapping_mul(odd);
    let mixed = spread(a, 0x9e37_79b9_7f4a_7c15)
        .wrapping_add(spread(b, 0xc2b2_ae3d_27d4_eb4f))
        .wrapping_add(spread(c, 0x1656_67b1_9e37_79f9))
        .wrapping_add(spread(i64::from(seed) + 1, 0xd6e8_feb8_6659_fd93));
    f64::from(((mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32) / 4_294_967_296.0
}

/// Smooth chance over a string at one moment: 0 to 1, and mostly near the middle.
///
/// It is a lattice whose knots each wander in their own time. They are worked out once a frame, and not for each pixel.
pub struct Noise {
    knots: Vec<f32>,
    counts: [usize; 2],
    per_pixel: [f32; 2],
    shift: f32,
}

impl Noise {
    /// Beyond so many knots it repeats. Each is a power of two.
    const MOST: [usize; 2] = [1024, 64];

    /// `extent` and `cell` are in pixels, along and across. A knot takes a new value in each unit of `time`.
    /// `drift` is how many cells the whole has moved along.
    pub fn new(seed: u32, extent: [f64; 2], cell: [f64; 2], time: f64, drift: f64) -> Self {
        let per_pixel = cell.map(|pixels| pixels.max(1.0).recip());
        let needed = [0, 1].map(|axis| ((extent[axis] * per_pixel[axis]) as usize + 3).min(Self::MOST[axis]));
        let (counts, (first, shift)) = (needed.map(usize::next_power_of_two), split(-drift));
        let mut knots = vec![0.0; counts[0] * counts[1]];
        let rows = if extent[1] > 0.0 { needed[1] } else { 1 };
        for (row, y) in knots.chunks_exact_mut(counts[0]).take(rows).zip(0..) {
            for (knot, x) in row[..needed[0]].iter_mut().zip(first..) {
                let (beat, part) = split(time + chance(seed, x, y, -1));
                let (from, to) = (chance(seed, x, y, beat), chance(seed, x, y, beat + 1));
                *knot = (from + (to - from) * ease(part)) as f32;
            }
        }
        Self { knots, counts, per_pixel: per_pixel.map(|each| each as f32), shift: shift as f32 }
    }

    #[inline]
    pub fn at(&self, along: f64, across: f64) -> f64 {
        let place = |cells: f32| {
            let (whole, part) = cut(cells);
            (whole, part * part * (3.0 - 2.0 * part))
        };
        let (x, right) = place(along as f32 * self.per_pixel[0] + self.shift);
        let [columns, rows] = self.counts;
        let line = |y: usize| {
            let knot = |x: usize| self.knots[(y & (rows - 1)) * columns + (x & (columns - 1))];
            knot(x) + (knot(x + 1) - knot(x)) * right
        };
        if across == 0.0 {
            return line(0).into();
        }
        let (y, down) = place(across as f32 * self.per_pixel[1]);
        (line(y) + (line(y + 1) - line(y)) * down).into()
    }
}

/// The nearest whole number, of one from 0 to 2²². Adding 1.5 × 2²³ leaves it in the low bits, with no cast's checks.
#[inline]
pub fn rounded(number: f32) -> u32 {
    (number + 12_582_912.0).to_bits() & 0x3f_ffff
}

/// As `split`, for a small number that is not negative. A whole number may come as the one before, and 1.
#[inline]
pub fn cut(number: f32) -> (usize, f32) {
    let whole = rounded(number - 0.5);
    (whole as usize, number - whole as f32)
}
