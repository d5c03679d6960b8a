use std::sync::Arc;

use pixelnode_pixels::dmx;
use pyo3::prelude::*;

use crate::serial::SerialLink;
use crate::transport::Transport;

#[pyclass(extends = Transport, frozen)]
pub struct DmxWidget {
    widget: Arc<dmx::Widget>,
    #[pyo3(get)]
    ports: Vec<u8>,
}

#[pymethods]
impl DmxWidget {
    #[classattr]
    const FRAME_S: f64 = dmx::FRAME.as_secs_f64();

    #[new]
    fn new(link: &SerialLink, ports: Vec<u8>) -> PyClassInitializer<Self> {
        let widget = Arc::new(dmx::Widget::new(link.0.clone()));
        PyClassInitializer::from(Transport(widget.clone())).add_subclass(Self { widget, ports })
    }

    fn set_lanes(&self, lanes: Vec<usize>) {
        self.widget.set_labels(lanes.into_iter().map(|lane| self.ports.get(lane).copied()).collect());
    }
}

#[pyclass(extends = Transport, frozen)]
pub struct DmxUart;

#[pymethods]
impl DmxUart {
    #[classattr]
    const FRAME_S: f64 = dmx::UART_FRAME.as_secs_f64();

    #[new]
    fn new(link: &SerialLink) -> PyClassInitializer<Self> {
        Transport::of(dmx::Uart(link.0.clone())).add_subclass(Self)
    }
}
