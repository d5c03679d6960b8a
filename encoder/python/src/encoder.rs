use std::collections::HashMap;
use std::hint::black_box;
use std::time::Instant;

use pixelnode_pixels::Invalid;
use pixelnode_pixels::clocked::Packing;
use pixelnode_pixels::colour::{self, ChipGamma, Curve, NULL_PIXEL, PerColour};
use pixelnode_pixels::encoder::{self, Picture::Live};
use pixelnode_pixels::power::{Limiter, Supply};
use pixelnode_pixels::symbols::Symbols;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// Colours that the chip lacks may be left out.
fn per_colour(figures: &[f64]) -> PerColour {
    std::array::from_fn(|colour| figures.get(colour).copied().unwrap_or_default())
}

/// `outputs.pipeline.Run`.
#[derive(FromPyObject)]
struct Run {
    sources: Vec<Option<u32>>,
    gammas: Vec<f64>,
    wide: bool,
    derive_white: bool,
    gains: Vec<f64>,
    draws: Vec<f64>,
    order: String,
}

/// `outputs.pipeline.Layout`.
#[derive(FromPyObject)]
struct Layout {
    channels: usize,
    runs: Vec<Run>,
}

impl Layout {
    /// Runs share their curves, since one for 16-bit input takes 128 KiB.
    fn compile(self, curves: &mut HashMap<(u64, bool), Curve>) -> encoder::Layout {
        let mut curve = |gamma: f64, wide| {
            curves.entry((gamma.to_bits(), wide)).or_insert_with(|| colour::curve(gamma, wide)).clone()
        };
        let runs = self.runs.into_iter().map(|run| colour::Run {
            sources: run.sources.iter().map(|source| source.unwrap_or(NULL_PIXEL)).collect(),
            curves: run.gammas.iter().map(|&gamma| curve(gamma, run.wide)).collect(),
            wide: run.wide,
            derive_white: run.derive_white,
            gains: per_colour(&run.gains),
            draws: per_colour(&run.draws),
            order: run.order.chars().map(|colour| "RGBWC".find(colour).unwrap_or(usize::MAX)).collect(),
        });
        encoder::Layout { channels: self.channels, runs: runs.collect() }
    }
}

/// `outputs.pipeline.SingleWire` or `Clocked`.
#[derive(FromPyObject)]
enum Kind {
    SingleWire { symbols: (usize, usize, usize), idle_high: bool, idle_bytes: usize, wide: bool },
    Clocked { start: Vec<u8>, packing: String, end: Vec<u8> },
}

impl Kind {
    fn compile(self) -> Result<encoder::Kind, Invalid> {
        Ok(match self {
            Self::SingleWire { symbols: (width, zero_high, one_high), idle_high, idle_bytes, wide } => {
                let symbols = Symbols::new(width, zero_high, one_high, idle_high)?;
                encoder::Kind::SingleWire { symbols, idle_bytes, wide }
            }
            Self::Clocked { start, packing, end } => {
                let packing = match packing.as_str() {
                    "plain" => Packing::Plain,
                    "brightness" => Packing::Brightness,
                    "fine_brightness" => Packing::FineBrightness,
                    "gains" => Packing::Gains,
                    "high_bit" => Packing::HighBit,
                    "checked" => Packing::Checked,
                    _ => return Err("there is no such packing"),
                };
                encoder::Kind::Clocked { start, packing, end }
            }
        })
    }
}

/// `outputs.pipeline.Framing`.
#[derive(FromPyObject)]
struct Framing {
    /// None for raw channels.
    coding: Option<Kind>,
    series_leds: bool,
    own_gamma: bool,
    dither_bits: u32,
    fading: Vec<usize>,
}

/// `outputs.pipeline.Trim`.
#[derive(FromPyObject)]
pub struct Trim {
    header: Vec<u8>,
    gains: Vec<f64>,
    lit_ma: Vec<f64>,
}

impl Trim {
    pub fn compile(self) -> PyResult<encoder::Trim> {
        encoder::Trim::new(&self.header, per_colour(&self.gains), per_colour(&self.lit_ma))
            .map_err(PyValueError::new_err)
    }
}

#[pyclass]
pub struct Encoder(Option<encoder::Encoder>);

const TAKEN: &str = "an output has taken this encoder";

impl Encoder {
    pub fn take(&mut self) -> PyResult<encoder::Encoder> {
        self.0.take().ok_or_else(|| PyValueError::new_err(TAKEN))
    }

    fn shoot(&self, channels: &[u8], scale: f64, phase: usize) -> PyResult<(&encoder::Encoder, encoder::Shot)> {
        let encoder = self.0.as_ref().ok_or_else(|| PyValueError::new_err(TAKEN))?;
        if encoder.channels(Live) != channels.len() {
            return Err(PyValueError::new_err(format!("a frame has {} channels", encoder.channels(Live))));
        }
        Ok((encoder, encoder::Shot { scale, phase, ..encoder.shot(channels.to_vec()) }))
    }
}

#[pymethods]
impl Encoder {
    #[classattr]
    const OWN_GAMMA: f64 = ChipGamma::OWN_EXPONENT;

    #[new]
    fn new(framing: Framing, trim: Trim, live: Layout, pattern: Layout) -> PyResult<Self> {
        let Framing { coding, series_leds, own_gamma, dither_bits, fading } = framing;
        let chip_gamma = if own_gamma { ChipGamma::Own } else { ChipGamma::Linear };
        let (trim, curves) = (trim.compile()?, &mut HashMap::new());
        coding
            .map_or(Ok(encoder::Kind::Raw { fading }), Kind::compile)
            .map(|kind| encoder::Framing { kind, series_leds, chip_gamma, dither_bits })
            .and_then(|framing| encoder::Encoder::new(framing, trim, live.compile(curves), pattern.compile(curves)))
            .map(|encoder| Self(Some(encoder)))
            .map_err(PyValueError::new_err)
    }

    #[pyo3(signature = (channels, phase = 0))]
    fn encode<'py>(&self, py: Python<'py>, channels: &[u8], phase: usize) -> PyResult<Bound<'py, PyBytes>> {
        let (encoder, shot) = self.shoot(channels, 1.0, phase)?;
        let mut line = encoder.new_line();
        encoder.encode(&shot, &mut line);
        Ok(PyBytes::new(py, line.transfer()))
    }

    #[pyo3(signature = (channels, repeats, budget_ma = None))]
    fn time_ns(&self, channels: &[u8], repeats: u32, budget_ma: Option<f64>) -> PyResult<f64> {
        let (encoder, mut shot) = self.shoot(channels, 1.0, 0)?;
        let tap = |budget_ma| Supply::new(budget_ma).tap(0, 1.0, encoder.framing.chip_gamma);
        let limiter = Limiter(budget_ma.into_iter().map(tap).collect());
        let mut line = encoder.new_line();
        let began = Instant::now();
        for _ in 0..repeats {
            shot.scale = limiter.scale();
            let draw = encoder.encode(black_box(&shot), black_box(&mut line));
            limiter.grant(&limiter.ask(draw.asked_ma, Instant::now()));
        }
        Ok(began.elapsed().as_nanos() as f64 / f64::from(repeats))
    }
}
