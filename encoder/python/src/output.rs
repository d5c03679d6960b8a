use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use pixelnode_pixels::encoder::Picture;
use pixelnode_pixels::output::{self, Ending};
use pixelnode_pixels::{power, tally};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::encoder::{Encoder, Trim};
use crate::os_error;
use crate::transport::Transport;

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

    fn set_chains(&self, chains: Vec<u64>) {
        self.0.set_chains(&chains);
    }
}

#[pyclass(frozen)]
pub struct Output {
    output: output::Output,
    reads: Vec<Range<usize>>,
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
        let reads: Vec<_> = reads.into_iter().map(|(start, stop)| start..stop).collect();
        if !reads.is_sorted_by(|a, b| a.end <= b.start)
            || reads.iter().map(Range::len).sum::<usize>() != encoder.channels(Picture::Live)
        {
            return Err(PyValueError::new_err("the ranges must be in order, and add up to the encoder's picture"));
        }
        let taps =
            supplies.iter().map(|(supply, chain, share)| supply.0.tap(*chain, *share, encoder.framing.chip_gamma));
        let limiter = power::Limiter(taps.collect());
        Ok(Self { output: output::Output::new(encoder, limiter, Duration::from_millis(refresh_ms)), reads })
    }

    fn show(&self, space: &Bound<'_, PyByteArray>) -> PyResult<()> {
        // SAFETY: the GIL is held and no Python code runs while the bytes are borrowed.
        let space = unsafe { space.as_bytes() };
        if self.reads.last().is_some_and(|last| last.end > space.len()) {
            return Err(PyValueError::new_err("the channel space is too short"));
        }
        self.output.show(self.reads.iter().map(|channels| &space[channels.clone()]));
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

    fn play(&self, py: Python<'_>, transport: &Transport, on_lit: Py<PyAny>) -> PyResult<()> {
        let mut told = Ok(());
        py.detach(|| self.output.play(&*transport.0, || told = Python::attach(|py| on_lit.call0(py).map(drop))))
            .map_err(os_error)?;
        told
    }

    fn stop(&self) {
        self.output.stop(Ending::Black);
    }

    fn hand_over(&self) {
        self.output.stop(Ending::HandOver);
    }

    fn history(&self, seconds: usize) -> Vec<tally::Second> {
        self.output.history(seconds)
    }

    fn continue_from(&self, old: &Self) {
        if !std::ptr::eq(self, old) {
            self.output.continue_from(&old.output, self.reads == old.reads);
        }
    }

    fn leave_supplies(&self) {
        self.output.leave_supplies();
    }

    fn counts(&self) -> Counts {
        let tally::Counts { sent, skipped, fps, silent_s, lit_ma, scale } = self.output.counts();
        Counts { sent, skipped, fps, silent_s, lit_ma, scale }
    }
}
