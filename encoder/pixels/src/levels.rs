//! The pass over a run's pixels: from channels to the levels on the wire, adding up their current on the way.

use crate::colour::{COLD_WHITE, ChipGamma, MAX_COLOURS, NULL_PIXEL, PerColour, Run, WHITE};

/// What a run's levels depend on besides its picture. Arrays go by place on the wire.
pub struct Exposure {
    /// The highest level: 127, 255 or 65535.
    pub top: u16,
    pub chip_gamma: ChipGamma,
    /// Shares of the light, as `scale` is.
    pub gains: PerColour,
    pub series_leds: bool,
    /// The power limit's factor.
    pub scale: f64,
    /// What is added to successive pixels before the fraction is cut off, in 65536ths of a level.
    pub biases: [u16; 16],
}

/// Sums of levels for each place on the wire, weighted by their LEDs' draws. With LEDs in series, the first has each
/// pixel's brightest instead. A chip's own gamma only lowers the current, by a curve that is not known, so it is left out.
#[derive(Default)]
pub struct Sums {
    /// Before the power limit and the rounding.
    pub asked: PerColour,
    pub sent: PerColour,
}

/// Takes each pixel's levels in wire order.
pub trait Sink {
    fn put<const PLACES: usize>(&mut self, run: &Run, levels: [u16; PLACES]);
}

pub fn pass(run: &Run, picture: &[u8], exposure: &Exposure, sums: &mut Sums, sink: &mut impl Sink) {
    match (run.order.len(), exposure.series_leds) {
        (3, false) => choose_reader::<3, false>(run, picture, exposure, sums, sink),
        (3, true) => choose_reader::<3, true>(run, picture, exposure, sums, sink),
        (4, false) => choose_reader::<4, false>(run, picture, exposure, sums, sink),
        (4, true) => choose_reader::<4, true>(run, picture, exposure, sums, sink),
        (_, false) => choose_reader::<5, false>(run, picture, exposure, sums, sink),
        (_, true) => choose_reader::<5, true>(run, picture, exposure, sums, sink),
    }
}

/// The loop is compiled once for each way to read a pixel, so that the common one has no choices in it.
fn choose_reader<const PLACES: usize, const SERIES: bool>(
    run: &Run,
    picture: &[u8],
    exposure: &Exposure,
    sums: &mut Sums,
    sink: &mut impl Sink,
) {
    let order: [usize; PLACES] = std::array::from_fn(|place| run.order[place]);
    if !run.wide && !run.derive_white && run.curves.len() >= PLACES {
        let curves = order.map(|colour| run.curves[colour].first_chunk::<256>().expect("the run was checked"));
        assert!(order.iter().all(|&colour| colour < PLACES)); // here, and so not for each pixel
        let read = move |at: usize| {
            let pixel = &picture[at..at + PLACES];
            std::array::from_fn(|place| curves[place][usize::from(pixel[order[place]])].into())
        };
        return expose::<PLACES, SERIES>(run, read, exposure, sums, sink);
    }
    let read = |at: usize| {
        let mut light = [0; MAX_COLOURS];
        for (colour, curve) in run.curves.iter().enumerate() {
            light[colour] = curve[match run.wide {
                true => usize::from(picture[at + 2 * colour]) << 8 | usize::from(picture[at + 2 * colour + 1]),
                false => usize::from(picture[at + colour]),
            }];
        }
        if PLACES > COLD_WHITE && run.curves.len() <= COLD_WHITE {
            light[COLD_WHITE] = light[WHITE];
        }
        if run.derive_white {
            let common = light[0].min(light[1]).min(light[2]);
            (0..WHITE).for_each(|colour| light[colour] = exposure.chip_gamma.less(light[colour], common));
            (WHITE..PLACES).for_each(|colour| light[colour] = light[colour].max(common));
        }
        std::array::from_fn(|place| light[order[place]].into())
    };
    expose::<PLACES, SERIES>(run, read, exposure, sums, sink);
}

#[inline(never)]
fn expose<const PLACES: usize, const SERIES: bool>(
    run: &Run,
    read: impl Fn(usize) -> [u64; PLACES],
    exposure: &Exposure,
    sums: &mut Sums,
    sink: &mut impl Sink,
) {
    const ONE: f64 = (1u64 << 32) as f64;
    // Levels for one unit of light: 0 to 1.
    let gains: [f64; PLACES] = std::array::from_fn(|place| {
        exposure.chip_gamma.level(run.gains[run.order[place]] * exposure.gains[place]) * f64::from(exposure.top)
            / 65535.0
    });
    let scale = exposure.chip_gamma.level(exposure.scale);
    let factors = gains.map(|gain| (gain * scale * ONE) as u64);
    let unscaled = gains.map(|gain| (gain * ONE).ceil() as u64);
    let biases = exposure.biases.map(|bias| u64::from(bias) << 16);
    // Light in the upper half and levels in the lower, to spare registers. A run's 2^16 pixels overflow neither.
    let mut totals = [0u64; PLACES];
    for (pixel, &source) in run.sources.iter().enumerate() {
        let light = if source == NULL_PIXEL { [0; PLACES] } else { read(source as usize) };
        // Light is 0 to 65535 and its factor 0 to 2^32, so this is the level with 32 bits of fraction, rounded once.
        let levels: [u64; PLACES] =
            std::array::from_fn(|place| (light[place] * factors[place] + biases[pixel % 16]) >> 32);
        if SERIES {
            totals[0] += levels.into_iter().fold(0, u64::max);
            totals[1] += (0..PLACES).map(|place| light[place] * unscaled[place]).fold(0, u64::max);
        } else {
            (0..PLACES).for_each(|place| totals[place] += light[place] << 32 | levels[place]);
        }
        sink.put(run, levels.map(|level| level as u16));
    }
    if SERIES {
        sums.sent[0] += totals[0] as f64;
        sums.asked[0] += totals[1] as f64 / ONE;
    } else {
        for place in 0..PLACES {
            let draw = run.draws[run.order[place]];
            sums.sent[place] += f64::from(totals[place] as u32) * draw;
            sums.asked[place] += (totals[place] >> 32) as f64 * gains[place] * draw;
        }
    }
}
