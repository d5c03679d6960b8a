use pixelnode_pixels::{device, output};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::os_error;
use crate::output::Output;
use crate::transport::Transport;

#[pyclass(frozen)]
pub struct Device(device::Device);

#[pymethods]
impl Device {
    #[new]
    fn new() -> Self {
        Self(device::Device::default())
    }

    fn play(&self, py: Python<'_>, transport: &Transport, outputs: Vec<Py<Output>>, on_lit: Py<PyAny>) -> PyResult<()> {
        let (outputs, mut told) = (lanes(&outputs)?, Ok(()));
        py.detach(|| self.0.play(&*transport.0, &outputs, || told = Python::attach(|py| on_lit.call0(py).map(drop))))
            .map_err(os_error)?;
        told
    }

    fn interrupt(&self) {
        self.0.interrupt();
    }

    #[staticmethod]
    fn send(py: Python<'_>, transport: &Transport, outputs: Vec<Py<Output>>) -> PyResult<()> {
        let outputs = lanes(&outputs)?;
        py.detach(|| device::send(&*transport.0, &outputs)).map_err(os_error)
    }
}

fn lanes(outputs: &[Py<Output>]) -> PyResult<Vec<&output::Output>> {
    match outputs {
        [] => Err(PyValueError::new_err("a device needs an output")),
        _ => Ok(outputs.iter().map(|each| &each.get().output).collect()),
    }
}
