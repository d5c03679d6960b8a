//! Requests to a bridge, each with its tag, and the statuses that answer them.

use std::io;
use std::os::fd::OwnedFd;
use std::time::{Duration, Instant, SystemTime};

use pixelnode_link::message::{OtherVersion, Request, Status};

use super::Heard;
use super::port::Port;

/// A question is asked this often before the board counts as silent, as it or its answer may have been damaged.
const ASKINGS: u32 = 8;

pub struct Connection {
    pub patience: Duration,
    pub heard: Heard,
    port: Option<Port>,
    tag: u16,
    /// The board counts errors from power-on, also in what other programs sent it.
    first: Option<Status>,
    latest: Option<Status>,
}

impl Connection {
    pub fn new(device: OwnedFd, patience: Duration) -> Self {
        // The board may still hold a status for the last process, whose tags must not pass for ours.
        let tag = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_micros() as u16;
        Self { patience, heard: Heard::default(), port: Some(Port::new(device)), tag, first: None, latest: None }
    }

    pub fn close(&mut self) {
        self.port = None;
    }

    /// Closes the port on a thread of its own, as the kernel may take 30 s over one that has stalled.
    pub fn abandon(&mut self) {
        let port = self.port.take();
        let _ = std::thread::Builder::new().spawn(move || drop(port));
    }

    /// Returns the request's tag.
    pub fn write(&mut self, request: Request) -> io::Result<u16> {
        self.tag = self.tag.wrapping_add(1);
        // Never one that the board holds already, or a frame that was lost would seem to have arrived.
        while self.latest.is_some_and(|status| status.held.contains(&self.tag)) {
            self.tag = self.tag.wrapping_add(1);
        }
        let (tag, patience) = (self.tag, self.patience);
        self.port()?.write(tag, request, patience).map(|()| tag)
    }

    /// Waits for a status that is no older than `tag` and satisfies `is_final`, and asks `again` meanwhile.
    pub fn insist(
        &mut self,
        tag: u16,
        deadline: Instant,
        again: Request,
        is_final: impl Fn(&Status) -> bool,
    ) -> io::Result<Status> {
        let mut ask_at = Instant::now() + self.patience / ASKINGS;
        loop {
            let now = Instant::now();
            if now >= deadline {
                return Err(io::Error::from_raw_os_error(libc::ETIMEDOUT));
            } else if now >= ask_at {
                self.write(again)?;
                ask_at = Instant::now() + self.patience / ASKINGS;
            } else if let Some(status) = self.read(ask_at.min(deadline) - now)? {
                if status.answered.wrapping_sub(tag) <= self.tag.wrapping_sub(tag) {
                    self.note(status);
                    if is_final(&status) {
                        return Ok(status);
                    }
                }
            }
        }
    }

    fn read(&mut self, patience: Duration) -> io::Result<Option<Status>> {
        self.port()?.read(patience)?.transpose().map_err(|OtherVersion(version)| {
            self.heard.other_version = Some(version);
            io::Error::from_raw_os_error(libc::EPROTONOSUPPORT)
        })
    }

    fn note(&mut self, status: Status) {
        let first = *self.first.get_or_insert(status);
        self.heard.errors = (status.damaged.wrapping_sub(first.damaged), status.refused.wrapping_sub(first.refused));
        self.latest = Some(status);
    }

    fn port(&mut self) -> io::Result<&mut Port> {
        self.port.as_mut().ok_or_else(|| io::Error::from_raw_os_error(libc::EIO))
    }
}
