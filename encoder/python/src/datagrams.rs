use std::os::fd::RawFd;
use std::time::Duration;

use pixelnode_udp::datagrams::{self, Peer};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyTuple};

use crate::recorder::Recorder;

#[pyclass]
pub struct Inbox {
    fd: RawFd,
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
    fn new(fd: RawFd, longest: usize, port: u16, recorder: Py<Recorder>) -> Self {
        Self { fd, inbox: datagrams::Inbox::new(longest, port), recorder, last_peer: None }
    }

    fn read<'py>(&mut self, py: Python<'py>, patience_us: u64) -> PyResult<Bound<'py, PyList>> {
        let (batch, fd) = (PyList::empty(py), self.fd);
        if patience_us > 0 && !py.detach(|| datagrams::wait(fd, Duration::from_micros(patience_us))) {
            return Ok(batch);
        }
        for (payload, peer) in self.inbox.receive(fd, &mut self.recorder.try_borrow_mut(py)?.0)? {
            let (_, sender) = match &mut self.last_peer {
                Some(last) if last.0 == peer => last,
                last => {
                    let sender =
                        (peer.address.to_string(), peer.port, peer.interface, peer.by_multicast).into_pyobject(py)?;
                    last.insert((peer, sender.unbind()))
                }
            };
            batch.append((PyBytes::new(py, payload), &*sender))?;
        }
        Ok(batch)
    }
}
