use std::num::NonZeroUsize;
use std::os::fd::{BorrowedFd, OwnedFd, RawFd};
use std::sync::Arc;
use std::time::Duration;

use pixelnode_pixels::transport;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

#[pyclass(subclass, frozen)]
pub struct Transport(pub Arc<dyn transport::Transport>);

impl Transport {
    pub fn of(transport: impl transport::Transport + 'static) -> PyClassInitializer<Self> {
        Self(Arc::new(transport)).into()
    }
}

/// A copy of a descriptor, so that Python may close its own whenever it likes.
pub fn duplicate(fd: RawFd) -> PyResult<OwnedFd> {
    if fd < 0 {
        return Err(PyValueError::new_err("not a file descriptor"));
    }
    // SAFETY: it is only borrowed for `dup`, which refuses a closed one.
    Ok(unsafe { BorrowedFd::borrow_raw(fd) }.try_clone_to_owned()?)
}

#[pyclass(extends = Transport, frozen)]
pub struct Spidev;

#[pymethods]
impl Spidev {
    #[new]
    #[pyo3(signature = (fd, speed_hz, longest_transfer = None, pause_us = 0))]
    fn new(
        fd: RawFd,
        speed_hz: u32,
        longest_transfer: Option<NonZeroUsize>,
        pause_us: u16,
    ) -> PyResult<PyClassInitializer<Self>> {
        let (device, longest_transfer) = (duplicate(fd)?, longest_transfer.unwrap_or(NonZeroUsize::MAX));
        Ok(Transport::of(transport::Spidev { device, speed_hz, longest_transfer, pause_us }).add_subclass(Self))
    }
}

/// A transport written in Python, which gets one finished buffer a frame.
#[pyclass(extends = Transport, frozen)]
pub struct Callback;

struct Callable(Py<PyAny>);

impl transport::Transport for Callable {
    fn send(&self, frames: &[transport::Frame]) -> std::io::Result<()> {
        // The exception travels inside the io::Error, and `play` raises it again.
        Python::attach(|py| self.0.call1(py, (PyBytes::new(py, frames[0].bytes),)).map(drop))
            .map_err(std::io::Error::other)
    }
}

#[pymethods]
impl Callback {
    #[new]
    fn new(send: Py<PyAny>) -> PyClassInitializer<Self> {
        Transport::of(Callable(send)).add_subclass(Self)
    }
}

#[pyclass(extends = Transport, frozen)]
pub struct Virtual(Arc<transport::Virtual>);

#[pymethods]
impl Virtual {
    #[new]
    #[pyo3(signature = (clock_hz, pause_us = 0))]
    fn new(clock_hz: f64, pause_us: u64) -> PyClassInitializer<Self> {
        let wire = Arc::new(transport::Virtual::new(clock_hz, Duration::from_micros(pause_us)));
        PyClassInitializer::from(Transport(wire.clone())).add_subclass(Self(wire))
    }

    fn last_frame<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.0.last_frame())
    }
}
