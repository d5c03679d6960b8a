use std::os::fd::RawFd;
use std::time::Duration;

use pixelnode_udp::datagrams::{self, Peer};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyTuple};

use crate::recorder::Recorder;
use crate::routine::Routine;

/// How long the rest of a frame is waited for, before the rules get it and set their timer.
const LINGER: Duration = Duration::from_micros(500);
/// Before the event loop has its turn, whatever still waits.
const MOST_BATCHES: usize = 16;

#[pyclass]
pub struct Inbox {
    inbox: datagrams::Inbox,
    recorder: Py<Recorder>,
    routine: Py<Routine>,
    /// A burst comes from one sender, so its datagrams share one Python object.
    last_peer: Option<(Peer, Py<PyTuple>)>,
}

impl Inbox {
    /// One batch, of which the routine takes all that it can until the first that it cannot. Gives the batch's size.
    fn read(&mut self, fd: RawFd, rest: &Bound<'_, PyList>) -> PyResult<usize> {
        let py = rest.py();
        let datagrams = self.inbox.receive(fd, &mut self.recorder.try_borrow_mut(py)?.0)?;
        let (count, now, mut routine) = (datagrams.len(), datagrams::monotonic_s(), self.routine.try_borrow_mut(py)?);
        for (payload, peer) in datagrams {
            if rest.is_empty() && routine.take_from(py, payload, peer.address, now)? {
                continue;
            }
            let (_, sender) = match &mut self.last_peer {
                Some(last) if last.0 == peer => last,
                last => {
                    let sender = (peer.address.to_string(), peer.port, peer.interface).into_pyobject(py)?;
                    last.insert((peer, sender.unbind()))
                }
            };
            rest.append((PyBytes::new(py, payload), &*sender))?;
        }
        Ok(count)
    }
}

#[pymethods]
impl Inbox {
    #[new]
    fn new(longest: usize, port: u16, recorder: Py<Recorder>, routine: Py<Routine>) -> Self {
        Self { inbox: datagrams::Inbox::new(longest, port), recorder, routine, last_peer: None }
    }

    fn serve(&mut self, fd: RawFd, rules: &Bound<'_, PyAny>) -> PyResult<()> {
        let py = rules.py();
        for _ in 0..MOST_BATCHES {
            let rest = PyList::empty(py);
            let is_full = self.read(fd, &rest)? == datagrams::BATCH;
            let is_open = rest.is_empty() && self.routine.try_borrow(py)?.is_open();
            let has_more = is_open && py.detach(|| datagrams::wait(fd, LINGER));
            if !rest.is_empty() || (is_open && !has_more) {
                rules.call1((rest,))?;
            }
            if !(is_full || has_more) {
                break;
            }
        }
        Ok(())
    }
}
