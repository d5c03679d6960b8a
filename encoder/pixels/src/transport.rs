//! Ways to put finished frames on a wire.

use std::io;
use std::num::NonZeroUsize;
use std::os::fd::{AsRawFd, OwnedFd};
use std::sync::Mutex;
use std::time::Duration;

/// Why a lane is in a transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// Only because another lane is. A device that holds its lanes' frames need not be given this one again.
    None,
    /// It is the same as before, but has not been sent for a while.
    Refresh,
    New,
}

pub struct Frame<'a> {
    pub bytes: &'a [u8],
    pub change: Change,
}

pub trait Transport: Send + Sync {
    /// Gets a frame for each of its lanes, and plays them all, each unbroken or not at all. Returns when the wire can
    /// take the next.
    fn send(&self, frames: &[Frame]) -> io::Result<()>;

    /// The longest that the pixels may take to latch a frame after `send` has returned.
    fn lag(&self) -> Duration {
        Duration::ZERO
    }
}

/// After any other error, the frame may have reached the pixels all the same.
pub fn sent_nothing(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EMSGSIZE | libc::ESHUTDOWN | libc::ENODEV))
}

/// A spidev node that is already set to the right mode.
pub struct Spidev {
    pub device: OwnedFd,
    pub speed_hz: u32,
    /// A longer frame leaves in several transfers, which only a clocked chip can bear.
    pub longest_transfer: NonZeroUsize,
    /// How long the clock rests after a frame, for a chip that latches by that.
    pub pause_us: u16,
}

const SPI_IOC_MESSAGE_1: u32 = 0x4020_6B00;

/// `struct spi_ioc_transfer` of linux/spi/spidev.h.
#[repr(C)]
struct SpiTransfer {
    tx_buf: u64,
    rx_buf: u64,
    len: u32,
    speed_hz: u32,
    delay_usecs: u16,
    defaults: [u8; 6],
}

impl Spidev {
    fn transfer(&self, bytes: &[u8]) -> io::Result<()> {
        let len = u32::try_from(bytes.len()).map_err(|_| io::Error::from_raw_os_error(libc::EMSGSIZE))?;
        // The speed goes with each transfer, because everyone who has the node open shares its default.
        let (tx_buf, speed_hz, delay_usecs) = (bytes.as_ptr() as u64, self.speed_hz, self.pause_us);
        let transfer = SpiTransfer { tx_buf, rx_buf: 0, len, speed_hz, delay_usecs, defaults: [0; 6] };
        // SAFETY: the kernel only reads `transfer` and `len` of `bytes`, and both outlive the call.
        match unsafe { libc::ioctl(self.device.as_raw_fd(), SPI_IOC_MESSAGE_1 as _, &transfer) } {
            ..0 => Err(io::Error::last_os_error()),
            _ => Ok(()),
        }
    }
}

impl Transport for Spidev {
    fn send(&self, frames: &[Frame]) -> io::Result<()> {
        frames[0].bytes.chunks(self.longest_transfer.get()).try_for_each(|part| self.transfer(part))
    }
}

/// No hardware: takes a frame's time on the wire, and keeps the last one to be looked at.
pub struct Virtual {
    clock_hz: f64,
    pause: Duration,
    last: Mutex<Vec<u8>>,
}

impl Virtual {
    pub fn new(clock_hz: f64, pause: Duration) -> Self {
        Self { clock_hz, pause, last: Mutex::default() }
    }

    pub fn last_frame(&self) -> Vec<u8> {
        self.last.lock().unwrap().clone()
    }
}

impl Transport for Virtual {
    fn send(&self, frames: &[Frame]) -> io::Result<()> {
        let frame = frames[0].bytes;
        std::thread::sleep(Duration::from_secs_f64(8.0 * frame.len() as f64 / self.clock_hz) + self.pause);
        frame.clone_into(&mut self.last.lock().unwrap());
        Ok(())
    }
}
