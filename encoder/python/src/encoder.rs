use std::collections::HashMap;
use std::hint::black_box;
use std::time::Instant;

use pixelnode_core::colour::{self, Curve, NULL_PIXEL};
use pixelnode_core::encoder::{self, Framing, Picture::Live};
use pixelnode_core::symbols::Symbols;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// `outputs.pipeline.Run`.
#[derive(FromPyObject)]
struct Run {
    sources: Vec<Option<u32>>,
    gammas: Vec<f64>,
    wide: bool,
    derive_white: bool,
    gains: [f64; 4],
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
            gains: run.gains,
            order: run.order.chars().map(|colour| "RGBW".find(colour).unwrap_or(usize::MAX)).collect(),
        });
        encoder::Layout { channels: self.channels, runs: runs.collect() }
    }
}

#[pyclass]
pub struct Encoder(Option<encoder::Encoder>);

const TAKEN: &str = "an output has taken this encoder";

impl Encoder {
    pub fn take(&mut self) -> PyResult<encoder::Encoder> {
        self.0.take().ok_or_else(|| PyValueError::new_err(TAKEN))
    }

    fn for_frame(&mut self, channels: &[u8]) -> PyResult<&mut encoder::Encoder> {
        let encoder = self.0.as_mut().ok_or_else(|| PyValueError::new_err(TAKEN))?;
        if encoder.channels(Live) != channels.len() {
            return Err(PyValueError::new_err(format!("a frame has {} channels", encoder.channels(Live))));
        }
        Ok(encoder)
    }
}

#[pymethods]
impl Encoder {
    #[new]
    fn new(
        symbols: (usize, usize, usize, bool),
        idle_bytes: usize,
        header: Vec<u8>,
        wide: bool,
        live: Layout,
        pattern: Layout,
    ) -> PyResult<Self> {
        let curves = &mut HashMap::new();
        Symbols::new(symbols.0, symbols.1, symbols.2, symbols.3)
            .map(|symbols| Framing { symbols, idle_bytes, header, wide })
            .and_then(|framing| encoder::Encoder::new(framing, live.compile(curves), pattern.compile(curves)))
            .map(|encoder| Self(Some(encoder)))
            .map_err(PyValueError::new_err)
    }

    fn encode<'py>(&mut self, py: Python<'py>, channels: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, self.for_frame(channels)?.encode(Live, channels, 1.0)))
    }

    fn time_ns(&mut self, channels: &[u8], repeats: u32) -> PyResult<f64> {
        let encoder = self.for_frame(channels)?;
        let began = Instant::now();
        for _ in 0..repeats {
            black_box(encoder.encode(Live, black_box(channels), 1.0));
        }
        Ok(began.elapsed().as_nanos() as f64 / f64::from(repeats))
    }
}
