use std::net::IpAddr;
use std::os::fd::RawFd;
use std::time::Duration;

use pixelnode_udp::cutting;
use pixelnode_udp::datagrams::{self, Peer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyTuple};

use crate::recorder::Recorder;

type Pieces<'py> = (Bound<'py, PyBytes>, u8, Bound<'py, PyBytes>);

#[pyclass(frozen)]
pub struct Cut(cutting::Cut);

#[pymethods]
impl Cut {
    #[new]
    fn new(sequence_at: usize, header_bytes: usize) -> PyResult<Self> {
        let cut = (sequence_at < header_bytes).then_some(Self(cutting::Cut { sequence_at, header_bytes }));
        cut.ok_or_else(|| PyValueError::new_err("the sequence number must lie in the header"))
    }

    fn apart<'py>(&self, py: Python<'py>, datagram: &[u8], address: &str) -> PyResult<Pieces<'py>> {
        Ok(pieces(py, &self.0, datagram, address.parse()?, &mut Vec::new()))
    }

    fn together<'py>(&self, py: Python<'py>, envelope: &[u8], sequence: u8, body: &[u8]) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.0.together(envelope, sequence, body))
    }
}

fn pieces<'py>(
    py: Python<'py>,
    cut: &cutting::Cut,
    datagram: &[u8],
    from: IpAddr,
    envelope: &mut Vec<u8>,
) -> Pieces<'py> {
    let (sequence, body) = cut.apart(datagram, from, envelope);
    (PyBytes::new(py, envelope), sequence, PyBytes::new(py, body))
}

#[pyclass]
pub struct Inbox {
    fd: RawFd,
    inbox: datagrams::Inbox,
    cut: cutting::Cut,
    envelope: Vec<u8>,
    recorder: Py<Recorder>,
    /// A burst comes from one sender, so its datagrams share one Python object.
    last_peer: Option<(Peer, Py<PyTuple>)>,
}

#[pymethods]
impl Inbox {
    #[classattr]
    const BATCH: usize = datagrams::BATCH;

    #[new]
    fn new(fd: RawFd, longest: usize, port: u16, cut: &Cut, recorder: Py<Recorder>) -> Self {
        let inbox = datagrams::Inbox::new(longest, port);
        Self { fd, inbox, cut: cut.0, envelope: Vec::new(), recorder, last_peer: None }
    }

    fn read<'py>(&mut self, py: Python<'py>, patience_us: u64) -> PyResult<Bound<'py, PyList>> {
        let (batch, fd) = (PyList::empty(py), self.fd);
        if patience_us > 0 && !py.detach(|| datagrams::wait(fd, Duration::from_micros(patience_us))) {
            return Ok(batch);
        }
        for (datagram, peer) in self.inbox.receive(fd, &mut self.recorder.try_borrow_mut(py)?.0)? {
            let (_, origin) = match &mut self.last_peer {
                Some(last) if last.0 == peer => last,
                last => {
                    let origin = (peer.address.to_string(), peer.port, peer.interface, peer.by_multicast);
                    last.insert((peer, origin.into_pyobject(py)?.unbind()))
                }
            };
            let (envelope, sequence, body) = pieces(py, &self.cut, datagram, peer.address, &mut self.envelope);
            batch.append((envelope, sequence, body, &*origin))?;
        }
        Ok(batch)
    }
}
