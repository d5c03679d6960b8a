use std::net::{IpAddr, SocketAddr};
use std::time::{Instant, SystemTime};

use pixelnode_udp::recorder;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// Only the event loop's thread uses it, so it needs no lock.
#[pyclass]
pub struct Recorder(pub recorder::Recorder);

#[pymethods]
impl Recorder {
    #[new]
    fn new() -> Self {
        Self(recorder::Recorder::new(Instant::now()))
    }

    fn record(&mut self, source: (String, u16), destination: (String, u16), payload: &[u8]) -> PyResult<()> {
        let end = |(address, port): (String, u16)| address.parse::<IpAddr>().map(|ip| SocketAddr::new(ip, port));
        self.0.record(Instant::now(), end(source)?, end(destination)?, payload);
        Ok(())
    }

    fn recording(&self) -> Recording {
        Recording(self.0.recording(Instant::now(), SystemTime::now()))
    }
}

#[pyclass]
pub struct Recording(recorder::Recording);

#[pymethods]
impl Recording {
    fn read<'py>(&mut self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &py.detach(|| self.0.find(|piece| !piece.is_empty())).unwrap_or_default())
    }
}
