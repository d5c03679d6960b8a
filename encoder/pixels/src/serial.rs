//! A serial port that never queues, and the transport for a board with one output.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::serial_framing::Protocol;
use crate::transport::{Frame, Transport};

/// How late a frame may leave before the port counts as stalled.
const STALL: Duration = Duration::from_millis(500);
const QUEUE_POLL: Duration = Duration::from_micros(250);
/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u32 = 10;

pub struct Port {
    baud: u32,
    /// Or the errno that ended it, which every later write gets.
    file: Mutex<Result<File, i32>>,
}

impl Port {
    /// `device` is non-blocking and set to `baud`.
    pub fn new(device: OwnedFd, baud: u32) -> Self {
        Self { baud: baud.max(1), file: Mutex::new(Ok(device.into())) }
    }

    pub fn time_for(&self, bytes: usize) -> Duration {
        Duration::from_secs(bytes as u64) * BITS_PER_BYTE / self.baud
    }

    /// Returns when the bytes have left. Any error closes the port.
    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let mut state = self.file.lock().unwrap();
        let file = state.as_ref().map_err(|&errno| io::Error::from_raw_os_error(errno))?;
        let result = write_paced(file, bytes, Instant::now() + self.time_for(bytes.len()));
        if let Err(error) = &result {
            if queued_bytes(file).is_ok_and(|queued| queued > 0) {
                // Or closing would wait 30 s for them. SAFETY: a plain call on an open descriptor.
                unsafe { libc::tcflush(file.as_raw_fd(), libc::TCOFLUSH) };
            }
            *state = Err(error.raw_os_error().unwrap_or(libc::EIO));
        }
        result
    }

    /// Holds the line low, or lets it go. The kernel begins a break only when all that was written has left.
    pub fn set_break(&self, is_on: bool) -> io::Result<()> {
        let state = self.file.lock().unwrap();
        let file = state.as_ref().map_err(|&errno| io::Error::from_raw_os_error(errno))?;
        let request = if is_on { libc::TIOCSBRK } else { libc::TIOCCBRK };
        // SAFETY: the descriptor is open, and the call touches no memory.
        while unsafe { libc::ioctl(file.as_raw_fd(), request as _) } < 0 {
            let error = io::Error::last_os_error();
            if error.kind() != ErrorKind::Interrupted {
                return Err(error);
            }
        }
        Ok(())
    }

    /// Gives up the descriptor, and with it the port's lock, however many transports still refer to it.
    pub fn close(&self) {
        let mut state = self.file.lock().unwrap();
        if state.is_ok() {
            *state = Err(libc::EIO);
        }
    }
}

/// An adapter's own buffer is invisible, so this waits both for `gone_at` and for the kernel's queue to empty.
fn write_paced(mut file: &File, mut bytes: &[u8], gone_at: Instant) -> io::Result<()> {
    let time_left = || {
        (gone_at + STALL).checked_duration_since(Instant::now()).ok_or(io::Error::from_raw_os_error(libc::ETIMEDOUT))
    };
    discard_input(file);
    while !bytes.is_empty() {
        match file.write(bytes) {
            Ok(written @ 1..) => bytes = &bytes[written..],
            Err(error) if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => return Err(error),
            _ => wait_for_room(file, time_left()?),
        }
    }
    sleep_until(gone_at);
    while queued_bytes(file)? > 0 {
        sleep(time_left()?.min(QUEUE_POLL));
    }
    Ok(())
}

/// A board whose greetings and statistics nobody reads may block on them. Bounded, as one may never stop.
fn discard_input(mut file: &File) {
    let mut scrap = [0; 4096];
    for _ in 0..16 {
        if !matches!(file.read(&mut scrap), Ok(1..)) {
            return;
        }
    }
}

fn wait_for_room(file: &File, patience: Duration) {
    let mut wanted = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLOUT, revents: 0 };
    // SAFETY: one valid pollfd. The next write reports whatever went wrong.
    unsafe { libc::poll(&mut wanted, 1, patience.as_millis() as libc::c_int + 1) };
}

fn queued_bytes(file: &File) -> io::Result<libc::c_int> {
    let mut queued: libc::c_int = 0;
    // SAFETY: the kernel writes one int.
    match unsafe { libc::ioctl(file.as_raw_fd(), libc::TIOCOUTQ as _, &mut queued) } {
        ..0 => Err(io::Error::last_os_error()),
        _ => Ok(queued),
    }
}

pub(crate) fn sleep_until(moment: Instant) {
    sleep(moment.saturating_duration_since(Instant::now()));
}

pub struct SingleOutput {
    port: Arc<Port>,
    protocol: Protocol,
    /// The least time from one frame's start to the next.
    period: Duration,
    packet: Mutex<Vec<u8>>,
}

impl SingleOutput {
    pub fn new(port: Arc<Port>, protocol: Protocol, period: Duration) -> Self {
        Self { port, protocol, period, packet: Mutex::default() }
    }
}

impl Transport for SingleOutput {
    fn send(&self, frames: &[Frame]) -> io::Result<()> {
        let mut packet = self.packet.lock().unwrap();
        packet.clear();
        self.protocol.frame(frames[0].bytes, &mut packet).map_err(io::Error::other)?;
        self.port.write(&packet)?;
        // Counted from the frame's real end, because the board begins to draw only then.
        sleep(self.period.saturating_sub(self.port.time_for(packet.len())));
        Ok(())
    }

    fn lag(&self) -> Duration {
        self.period
    }
}
