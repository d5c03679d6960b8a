//! The node's end of the link to our own firmware. It has no thread: its lanes' threads take turns at the port.

mod lane;
mod port;

use std::io;
use std::os::fd::OwnedFd;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant, SystemTime};

pub use lane::BridgeLane;
pub use pixelnode_link as link;
use pixelnode_link::MAX_LANE_BYTES;
use pixelnode_link::message::{OtherVersion, Request, Status};
use port::Port;

/// A question is asked this often before the board counts as silent, as it or its answer may have been damaged.
const ASKINGS: u32 = 8;

#[derive(Default)]
struct Shared {
    /// The port, until the first error closes it for all lanes: a replugged board gets its old name only then.
    port: Option<Arc<Port>>,
    errno: i32,
    other_version: Option<u8>,
    tag: u16,
    status: Option<Status>,
    reading: bool,
    lanes: lane::Company,
}

impl Shared {
    fn port(&self) -> io::Result<Arc<Port>> {
        self.port.clone().ok_or_else(|| io::Error::from_raw_os_error(self.errno))
    }

    /// Never one that the board holds already, or a frame that was lost would seem to have arrived.
    fn next_tag(&mut self) -> u16 {
        self.tag = self.tag.wrapping_add(1);
        if self.status.is_some_and(|status| status.held.contains(&self.tag)) { self.next_tag() } else { self.tag }
    }
}

pub struct Bridge {
    shared: Mutex<Shared>,
    changed: Condvar,
    /// How long the board may leave the node without an answer.
    patience: Duration,
}

impl Bridge {
    pub fn new(device: OwnedFd, patience: Duration) -> Self {
        // The board may still hold a status for the last process, whose tags must not pass for ours.
        let tag = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_micros() as u16;
        let shared = Shared { port: Some(Arc::new(Port::new(device))), tag, ..Shared::default() };
        Self { shared: Mutex::new(shared), changed: Condvar::new(), patience }
    }

    /// Sends `filler`, which the board checks and drops, and waits for a status. Lights nothing.
    pub fn query(&self, filler: &[u8]) -> io::Result<Status> {
        let mut parts = filler.chunks(MAX_LANE_BYTES);
        let mut tag = self.write(Request::Query { filler: parts.next().unwrap_or_default() })?;
        for filler in parts {
            tag = self.write(Request::Query { filler })?;
        }
        let ask_again = || self.write(Request::Query { filler: &[] }).map(drop);
        self.insist(tag, Instant::now() + self.patience, ask_again, |_| true)
    }

    /// The board's last word, even after the link has failed.
    pub fn status(&self) -> Option<Status> {
        self.lock().status
    }

    /// The version of a board that was refused for it.
    pub fn other_version(&self) -> Option<u8> {
        self.lock().other_version
    }

    pub fn is_open(&self) -> bool {
        self.lock().port.is_some()
    }

    pub fn close(&self) {
        let port = self.take_port(libc::EIO);
        port.inspect(|port| port.discard());
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap()
    }

    fn take_port(&self, errno: i32) -> Option<Arc<Port>> {
        let mut shared = self.lock();
        let port = shared.port.take()?;
        shared.errno = errno;
        self.changed.notify_all();
        Some(port)
    }

    /// Ends the link for all lanes, and returns the error that first did so.
    fn fail(&self, error: io::Error) -> io::Error {
        if let Some(port) = self.take_port(error.raw_os_error().unwrap_or(libc::EIO)) {
            // On a thread of its own, as the kernel may take 30 s to close a stalled port. It waits for the lanes
            // that are still in a call, so that none of them is the one to close it.
            let _ = std::thread::Builder::new().spawn(move || {
                while Arc::strong_count(&port) > 1 {
                    std::thread::sleep(Duration::from_millis(5));
                }
                port.discard();
            });
        }
        io::Error::from_raw_os_error(self.lock().errno)
    }

    /// Returns the request's tag. Tags reach the board in their order.
    fn write(&self, request: Request) -> io::Result<u16> {
        let port = self.lock().port()?;
        let next_tag = || {
            let mut shared = self.lock();
            shared.port().map(|_| shared.next_tag())
        };
        port.write(next_tag, request, self.patience).map_err(|error| self.fail(error))
    }

    /// Waits for a status that is no older than `tag` and satisfies `is_final`. Fails the link at `deadline`.
    fn insist(
        &self,
        tag: u16,
        deadline: Instant,
        ask_again: impl Fn() -> io::Result<()>,
        is_final: impl Fn(&Status) -> bool,
    ) -> io::Result<Status> {
        let mut ask_at = Instant::now() + self.patience / ASKINGS;
        let mut shared = self.lock();
        loop {
            let is_later = |status: &Status| status.answered.wrapping_sub(tag) <= shared.tag.wrapping_sub(tag);
            if let Some(status) = shared.status.filter(|status| is_later(status) && is_final(status)) {
                return Ok(status);
            }
            let now = Instant::now();
            if now >= ask_at.min(deadline) {
                drop(shared);
                if now >= deadline {
                    return Err(self.fail(io::Error::from_raw_os_error(libc::ETIMEDOUT)));
                }
                ask_again()?;
                ask_at = Instant::now() + self.patience / ASKINGS;
                shared = self.lock();
            } else {
                shared = self.listen(shared, ask_at.min(deadline) - now)?;
            }
        }
    }

    /// Reads the port for all lanes, or waits for the lane that does.
    fn listen<'a>(&'a self, mut shared: MutexGuard<'a, Shared>, time: Duration) -> io::Result<MutexGuard<'a, Shared>> {
        let port = shared.port()?;
        if shared.reading {
            return Ok(self.changed.wait_timeout(shared, time).unwrap().0);
        }
        shared.reading = true;
        drop(shared);
        let heard = port.read(time).map_err(|error| self.fail(error))?;
        let mut shared = self.lock();
        shared.reading = false;
        self.changed.notify_all();
        match heard {
            Some(Ok(status)) => shared.status = Some(status),
            Some(Err(OtherVersion(version))) => {
                shared.other_version = Some(version);
                drop(shared);
                return Err(self.fail(io::Error::from_raw_os_error(libc::EPROTONOSUPPORT)));
            }
            None => {}
        }
        Ok(shared)
    }
}
