use std::ops::Range;
use std::time::Duration;

use pixelnode_core::encoder::Picture;
use pixelnode_core::output;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::encoder::Encoder;
use crate::os_error;
use crate::transport::Transport;

#[pyclass(frozen, get_all)]
pub struct Counts {
    sent: u64,
    skipped: u64,
    fps: usize,
}

#[pyclass(frozen)]
pub struct Output {
    output: output::Output,
    reads: Vec<Range<usize>>,
    pattern_channels: usize,
}

#[pymethods]
impl Output {
    #[new]
    fn new(encoder: &mut Encoder, reads: Vec<(usize, usize)>, refresh_ms: u64) -> PyResult<Self> {
        let encoder = encoder.take()?;
        let reads: Vec<_> = reads.into_iter().map(|(start, stop)| start..stop).collect();
        if !reads.is_sorted_by(|a, b| a.end <= b.start)
            || reads.iter().map(Range::len).sum::<usize>() != encoder.channels(Picture::Live)
        {
            return Err(PyValueError::new_err("the ranges must be in order, and add up to the encoder's picture"));
        }
        let pattern_channels = encoder.channels(Picture::Pattern);
        Ok(Self { output: output::Output::new(encoder, Duration::from_millis(refresh_ms)), reads, pattern_channels })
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

    fn take_over(&self, picture: Option<&[u8]>) -> PyResult<()> {
        if picture.is_some_and(|picture| picture.len() != self.pattern_channels) {
            return Err(PyValueError::new_err("the picture has the wrong length"));
        }
        self.output.take_over(picture.map(<[u8]>::to_vec));
        Ok(())
    }

    fn play(&self, py: Python<'_>, transport: &Transport, on_lit: Py<PyAny>) -> PyResult<()> {
        let mut told = Ok(());
        py.detach(|| self.output.play(&*transport.0, || told = Python::attach(|py| on_lit.call0(py).map(drop))))
            .map_err(os_error)?;
        told
    }

    fn stop(&self) {
        self.output.stop();
    }

    fn counts(&self) -> Counts {
        let output::Counts { sent, skipped, fps } = self.output.counts();
        Counts { sent, skipped, fps }
    }
}
