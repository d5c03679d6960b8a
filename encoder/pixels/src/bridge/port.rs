//! A bridge's serial port as whole messages, with no call that waits without limit.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::time::Duration;

use pixelnode_link::framing::{Receiver, encoded_bytes};
use pixelnode_link::message::{MAX_REQUEST_BYTES, OtherVersion, Request, Status};

pub struct Port {
    device: File,
    outgoing: Vec<u8>,
    incoming: Receiver<[u8; 256]>,
}

impl Port {
    /// `device` must be raw and non-blocking.
    pub fn new(device: OwnedFd) -> Self {
        let outgoing = vec![0; encoded_bytes(MAX_REQUEST_BYTES)];
        Self { device: device.into(), outgoing, incoming: Receiver::new([0; 256]) }
    }

    /// Fails if the device takes nothing for `patience`.
    pub fn write(&mut self, tag: u16, request: Request, patience: Duration) -> io::Result<()> {
        let mut rest = request.encode(tag, &mut self.outgoing);
        while !rest.is_empty() {
            match (&self.device).write(rest) {
                Ok(taken) => rest = &rest[taken..],
                Err(error) if !is_passing(&error) => return Err(error),
                Err(_) if is_ready(&self.device, libc::POLLOUT, patience)? => {}
                Err(_) => return Err(io::Error::from_raw_os_error(libc::ETIMEDOUT)),
            }
        }
        Ok(())
    }

    /// The newest status among the bytes that come next, if any come within `patience`.
    pub fn read(&mut self, patience: Duration) -> io::Result<Option<Result<Status, OtherVersion>>> {
        if !is_ready(&self.device, libc::POLLIN, patience)? {
            return Ok(None);
        }
        let mut bytes = [0; 1024];
        let mut stream = match (&self.device).read(&mut bytes) {
            Ok(0) => return Err(io::Error::from_raw_os_error(libc::EIO)), // a terminal that has hung up
            Ok(length) => &bytes[..length],
            Err(error) if is_passing(&error) => return Ok(None),
            Err(error) => return Err(error),
        };
        let (incoming, mut newest) = (&mut self.incoming, None);
        while let Some(outcome) = incoming.take(&mut stream) {
            newest = outcome.ok().and_then(|length| Status::parse(&incoming.buffer[..length])).or(newest);
        }
        Ok(newest)
    }
}

impl Drop for Port {
    /// Drops what is unsent, for which closing the port would wait.
    fn drop(&mut self) {
        // SAFETY: the descriptor is open, and the call touches no memory.
        unsafe { libc::tcflush(self.device.as_raw_fd(), libc::TCOFLUSH) };
    }
}

/// True also after a signal, so that the caller tries again.
fn is_ready(device: &File, events: libc::c_short, patience: Duration) -> io::Result<bool> {
    let mut wanted = libc::pollfd { fd: device.as_raw_fd(), events, revents: 0 };
    let patience_ms = patience.as_micros().div_ceil(1000).try_into().unwrap_or(libc::c_int::MAX);
    // SAFETY: `wanted` is the one entry that the call is told of, and outlives it.
    match unsafe { libc::poll(&mut wanted, 1, patience_ms) } {
        ..0 if is_passing(&io::Error::last_os_error()) => Ok(true),
        ..0 => Err(io::Error::last_os_error()),
        ready => Ok(ready > 0),
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
