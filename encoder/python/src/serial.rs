use std::os::fd::RawFd;
use std::sync::Arc;
use std::time::Duration;

use pixelnode_pixels::serial::{Chain, Port};
use pixelnode_pixels::serial_expander::{Expander, Lane};
use pixelnode_pixels::serial_framing::Protocol;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::os_error;
use crate::transport::{Transport, duplicate};

#[pyclass(frozen)]
pub struct SerialLink {
    port: Arc<Port>,
    expander: Arc<Expander>,
}

#[pymethods]
impl SerialLink {
    #[new]
    fn new(fd: RawFd, baud: u32) -> PyResult<Self> {
        let port = Arc::new(Port::new(duplicate(fd)?, baud));
        Ok(Self { expander: Arc::new(Expander::new(port.clone())), port })
    }

    fn chain(&self, protocol: &str, colours: u8, period_us: u64) -> PyResult<Transport> {
        let protocol = match (protocol, colours) {
            ("adalight", 3) => Protocol::Adalight,
            ("awa", 3) => Protocol::Awa,
            ("awa", 4) => Protocol::AwaRgbw,
            ("tpm2", 3) => Protocol::Tpm2,
            _ => return Err(PyValueError::new_err("no such protocol for that many colours")),
        };
        Ok(Transport(Arc::new(Chain::new(self.port.clone(), protocol, Duration::from_micros(period_us)))))
    }

    fn expander_lane(&self, channel: u8, colours: u8, drawing_us: u64) -> Transport {
        Transport(Arc::new(Lane::new(self.expander.clone(), channel, colours, Duration::from_micros(drawing_us))))
    }

    fn write(&self, py: Python<'_>, data: &[u8]) -> PyResult<()> {
        py.detach(|| self.port.write(data)).map_err(os_error)
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| self.port.close());
    }
}
