use std::os::fd::RawFd;
use std::sync::Arc;
use std::time::Duration;

use pixelnode_pixels::serial::{Port, SingleOutput};
use pixelnode_pixels::serial_expander::{self, Lane};
use pixelnode_pixels::serial_framing::Protocol;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::os_error;
use crate::transport::{Transport, duplicate};

#[pyclass(frozen)]
pub struct SerialLink(pub Arc<Port>);

#[pymethods]
impl SerialLink {
    #[new]
    fn new(fd: RawFd, baud: u32) -> PyResult<Self> {
        Ok(Self(Arc::new(Port::new(duplicate(fd)?, baud))))
    }

    fn single_output(&self, protocol: &str, colours: u8, period_us: u64) -> PyResult<Transport> {
        let protocol = match (protocol, colours) {
            ("adalight", 3) => Protocol::Adalight,
            ("awa", 3) => Protocol::Awa,
            ("awa", 4) => Protocol::AwaRgbw,
            ("tpm2", 3) => Protocol::Tpm2,
            _ => return Err(PyValueError::new_err("no such protocol for that many colours")),
        };
        Ok(Transport(Arc::new(SingleOutput::new(self.0.clone(), protocol, Duration::from_micros(period_us)))))
    }

    fn write(&self, py: Python<'_>, data: &[u8]) -> PyResult<()> {
        py.detach(|| self.0.write(data)).map_err(os_error)
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| self.0.close());
    }
}

#[pyclass(extends = Transport, frozen)]
pub struct Expander(Arc<serial_expander::Expander>);

#[pymethods]
impl Expander {
    #[new]
    fn new(link: &SerialLink) -> PyClassInitializer<Self> {
        let expander = Arc::new(serial_expander::Expander::new(link.0.clone()));
        PyClassInitializer::from(Transport(expander.clone())).add_subclass(Self(expander))
    }

    fn set_lanes(&self, lanes: Vec<(u8, u8, u64)>) {
        let lane =
            |(channel, colours, drawing_us)| Lane { channel, colours, drawing: Duration::from_micros(drawing_us) };
        self.0.set_lanes(lanes.into_iter().map(lane).collect());
    }
}
