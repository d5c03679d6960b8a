use std::mem::take;
use std::net::IpAddr;

use pixelnode_pixels::routine::{self, Progress, Stream};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

type StreamTuple = (String, Vec<u8>, u8, usize, usize, usize, Vec<usize>);

#[pyclass]
pub struct Routine {
    routine: routine::Routine,
    space: Py<PyByteArray>,
    shows: Vec<Py<PyAny>>,
    whole: Vec<usize>,
}

impl Routine {
    pub fn take_from(&mut self, py: Python<'_>, datagram: &[u8], sender: IpAddr, now: f64) -> PyResult<bool> {
        // SAFETY: the GIL is held and no Python code runs while the bytes are borrowed.
        let space = unsafe { self.space.bind(py).as_bytes_mut() };
        let is_taken = self.routine.take(datagram, sender, now, space, &mut self.whole);
        for frame in self.whole.drain(..) {
            self.shows[frame].call1(py, (&self.space,))?;
        }
        Ok(is_taken)
    }
}

#[pymethods]
impl Routine {
    #[new]
    fn new(space: Py<PyByteArray>) -> Self {
        Self { routine: routine::Routine::default(), space, shows: Vec::new(), whole: Vec::new() }
    }

    fn begin(&mut self, sequence_at: usize, streams: Vec<StreamTuple>, shows: Vec<Py<PyAny>>) -> PyResult<()> {
        let stream = |(sender, envelope, sequence, datagram_bytes, start, stop, frames): StreamTuple| {
            let (sender, channels) = (sender.parse().ok()?, start..stop);
            Some(Stream { sender, envelope, sequence, datagram_bytes, channels, frames, progress: (0, 0.0) })
        };
        let streams: Option<_> = streams.into_iter().map(stream).collect();
        self.routine = (streams.and_then(|streams| routine::Routine::new(sequence_at, streams, shows.len())))
            .ok_or_else(|| PyValueError::new_err("a stream has a bad address, length or frame"))?;
        self.shows = shows;
        Ok(())
    }

    fn take(&mut self, py: Python<'_>, datagram: &[u8], sender: &str, now: f64) -> PyResult<bool> {
        self.take_from(py, datagram, sender.parse()?, now)
    }

    #[getter]
    pub fn is_open(&self) -> bool {
        self.routine.is_open()
    }

    fn end(&mut self) -> (Vec<Progress>, Vec<Progress>) {
        self.shows.clear();
        take(&mut self.routine).progress()
    }
}
