use std::os::fd::RawFd;

use pixelnode_core::datagrams::{self, Peer};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyTuple};

use crate::recorder::Recorder;

#[pyclass]
pub struct Inbox {
    inbox: datagrams::Inbox,
    recorder: Py<Recorder>,
    /// A burst comes from one sender, so its datagrams share one Python object.
    last_peer: Option<(Peer, Py<PyTuple>)>,
}

#[pymethods]
impl Inbox {
    #[classattr]
    const BATCH: usize = datagrams::BATCH;

    #[new]
    fn new(longest: usize, port: u16, recorder: Py<Recorder>) -> Self {
        Self { inbox: datagrams::Inbox::new(longest, port), recorder, last_peer: None }
    }

    fn receive<'py>(&mut self, py: Python<'py>, fd: RawFd) -> PyResult<Bound<'py, PyList>> {
        let received = PyList::empty(py);
        let datagrams = self.inbox.receive(fd, &mut self.recorder.try_borrow_mut(py)?.0)?;
        for (payload, peer) in datagrams {
            let (_, sender) = match &mut self.last_peer {
                Some(last) if last.0 == peer => last,
                last => {
                    let sender = (peer.address.to_string(), peer.port, peer.interface).into_pyobject(py)?;
                    last.insert((peer, sender.unbind()))
                }
            };
            received.append((PyBytes::new(py, payload), &*sender))?;
        }
        Ok(received)
    }
}
