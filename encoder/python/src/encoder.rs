use std::hint::black_box;
use std::time::Instant;

use pixelnode_core::{encoder, symbols::Symbols};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

#[pyclass]
pub struct Encoder(Option<encoder::Encoder>);

const TAKEN: &str = "an output has taken this encoder";

impl Encoder {
    pub fn take(&mut self) -> PyResult<encoder::Encoder> {
        self.0.take().ok_or_else(|| PyValueError::new_err(TAKEN))
    }

    fn for_frame(&mut self, channels: &[u8]) -> PyResult<&mut encoder::Encoder> {
        let encoder = self.0.as_mut().ok_or_else(|| PyValueError::new_err(TAKEN))?;
        if encoder.channels() != channels.len() {
            return Err(PyValueError::new_err(format!("a frame has {} channels", encoder.channels())));
        }
        Ok(encoder)
    }
}

#[pymethods]
impl Encoder {
    #[new]
    fn new(
        symbols: (usize, usize, usize),
        idle_bytes: usize,
        header: &[u8],
        pixels: usize,
        order: [usize; 3],
        curve: [u8; 256],
    ) -> PyResult<Self> {
        Symbols::new(symbols.0, symbols.1, symbols.2)
            .and_then(|symbols| encoder::Encoder::new(symbols, idle_bytes, header, pixels, order, curve))
            .map(|encoder| Self(Some(encoder)))
            .map_err(PyValueError::new_err)
    }

    fn encode<'py>(&mut self, py: Python<'py>, channels: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, self.for_frame(channels)?.encode(channels)))
    }

    fn time_ns(&mut self, channels: &[u8], repeats: u32) -> PyResult<f64> {
        let encoder = self.for_frame(channels)?;
        let began = Instant::now();
        for _ in 0..repeats {
            black_box(encoder.encode(black_box(channels)));
        }
        Ok(began.elapsed().as_nanos() as f64 / f64::from(repeats))
    }
}
