use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pixelnode_pixels::encoder::Picture;
use pixelnode_pixels::{output, power, tally};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::encoder::{Encoder, Trim};

#[pyclass(frozen, get_all)]
pub struct Counts {
    sent: u64,
    skipped: u64,
    fps: usize,
    silent_s: f64,
    lit_ma: f64,
    scale: f64,
}

#[pyclass(frozen)]
pub struct Supply(Arc<power::Supply>);

#[pymethods]
impl Supply {
    #[new]
    fn new(budget_ma: f64) -> Self {
        Self(power::Supply::new(budget_ma))
    }

    fn set_budget(&self, budget_ma: f64) {
        self.0.set_budget(budget_ma);
    }

    fn set_outputs(&self, outputs: Vec<u64>) {
        self.0.set_outputs(&outputs);
    }
}

fn ranges(reads: Vec<(usize, usize)>, channels: usize) -> PyResult<Vec<Range<usize>>> {
    let reads: Vec<_> = reads.into_iter().map(|(start, stop)| start..stop).collect();
    if reads.iter().any(Range::is_empty) || reads.iter().map(Range::len).sum::<usize>() != channels {
        return Err(PyValueError::new_err("the ranges must add up to the encoder's picture"));
    }
    Ok(reads)
}

#[pyclass(frozen)]
pub struct Output {
    pub output: output::Output,
    reads: Mutex<Vec<Range<usize>>>,
}

#[pymethods]
impl Output {
    #[new]
    #[pyo3(signature = (encoder, reads, refresh_ms, supplies = Vec::new()))]
    fn new(
        encoder: &mut Encoder,
        reads: Vec<(usize, usize)>,
        refresh_ms: u64,
        supplies: Vec<(PyRef<Supply>, u64, f64)>,
    ) -> PyResult<Self> {
        let encoder = encoder.take()?;
        let reads = Mutex::new(ranges(reads, encoder.channels(Picture::Live))?);
        let taps =
            supplies.iter().map(|(supply, output, share)| supply.0.tap(*output, *share, encoder.framing.chip_gamma));
        let limiter = power::Limiter(taps.collect());
        Ok(Self { output: output::Output::new(encoder, limiter, Duration::from_millis(refresh_ms)), reads })
    }

    fn set_reads(&self, reads: Vec<(usize, usize)>) -> PyResult<()> {
        let mut own = self.reads.lock().unwrap();
        *own = ranges(reads, own.iter().map(Range::len).sum())?;
        Ok(())
    }

    fn show(&self, space: &Bound<'_, PyByteArray>) -> PyResult<()> {
        // SAFETY: the GIL is held and no Python code runs while the bytes are borrowed.
        let space = unsafe { space.as_bytes() };
        let reads = self.reads.lock().unwrap();
        if reads.iter().any(|channels| channels.end > space.len()) {
            return Err(PyValueError::new_err("the channel space is too short"));
        }
        self.output.show(reads.iter().map(|channels| &space[channels.clone()]));
        Ok(())
    }

    fn fade_out(&self, length_ms: u64) {
        self.output.fade_out(Duration::from_millis(length_ms));
    }

    fn set_trim(&self, trim: Trim) -> PyResult<()> {
        self.output.set_trim(trim.compile()?).map_err(PyValueError::new_err)
    }

    fn take_over(&self, pattern: Option<&[u8]>) -> PyResult<()> {
        self.output.take_over(pattern.map(<[u8]>::to_vec)).map_err(PyValueError::new_err)
    }

    fn preview<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.output.preview())
    }

    fn go_dark(&self) {
        self.output.go_dark();
    }

    fn end(&self) {
        self.output.end();
    }

    fn history(&self, seconds: usize) -> Vec<tally::Second> {
        self.output.history(seconds)
    }

    fn continue_from(&self, old: &Self, same_channels: bool) {
        if !std::ptr::eq(self, old) {
            self.output.continue_from(&old.output, same_channels);
        }
    }

    fn set_share(&self, share: f64) {
        self.output.set_share(share);
    }

    fn leave_supplies(&self) {
        self.output.leave_supplies();
    }

    fn counts(&self) -> Counts {
        let tally::Counts { sent, skipped, fps, silent_s, lit_ma, scale } = self.output.counts();
        Counts { sent, skipped, fps, silent_s, lit_ma, scale }
    }
}
