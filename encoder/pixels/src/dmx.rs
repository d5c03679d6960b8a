//! DMX512 from a serial port: through a widget that times the line, or by a UART, whose break the host makes.

use std::io;
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::serial::{Port, sleep_until};
use crate::transport::{Change, Frame, Transport};

const SLOTS: usize = 512;
/// E1.11 asks for 92 and 12 µs at least. Oversleeping is legal, up to a second.
const BREAK: Duration = Duration::from_micros(120);
const MARK: Duration = Duration::from_micros(16);
/// The start code and the slots: 11 bits each, at 250 kbit/s.
const DATA: Duration = Duration::from_micros(44 * (1 + SLOTS as u64));
/// An adapter begins to send a little after the write, and a break must not cut its last slot.
const SPARE: Duration = Duration::from_micros(500);

pub const FRAME: Duration = BREAK.saturating_add(MARK).saturating_add(DATA);
pub const UART_FRAME: Duration = FRAME.saturating_add(SPARE);

/// The start code, and always all slots: some fixtures cannot follow the rate of short frames.
fn packet(levels: &[u8]) -> [u8; 1 + SLOTS] {
    let mut packet = [0; 1 + SLOTS];
    packet[1..].iter_mut().zip(levels).for_each(|(slot, &level)| *slot = level);
    packet
}

/// An Enttec USB Pro, or one like it. It acknowledges nothing, so frames are paced to its line.
pub struct Widget {
    port: Arc<Port>,
    /// For each lane, the label that sends to its port; none if the widget lacks that port.
    labels: Mutex<Vec<Option<u8>>>,
}

impl Widget {
    pub fn new(port: Arc<Port>) -> Self {
        Self { port, labels: Mutex::default() }
    }

    pub fn set_labels(&self, labels: Vec<Option<u8>>) {
        *self.labels.lock().unwrap() = labels;
    }
}

impl Transport for Widget {
    fn send(&self, frames: &[Frame]) -> io::Result<()> {
        let (began, mut messages) = (Instant::now(), Vec::new());
        for (frame, label) in frames.iter().zip(&*self.labels.lock().unwrap()) {
            if let Some(label) = label.filter(|_| frame.change != Change::None) {
                let [low, high] = (1 + SLOTS as u16).to_le_bytes();
                messages.extend([0x7E, label, low, high]);
                messages.extend(packet(frame.bytes));
                messages.push(0xE7);
            }
        }
        self.port.write(&messages)?;
        sleep_until(began + FRAME);
        Ok(())
    }
}

/// A port that is set to 250,000 baud with two stop bits.
pub struct Uart(pub Arc<Port>);

impl Transport for Uart {
    fn send(&self, frames: &[Frame]) -> io::Result<()> {
        self.0.set_break(true)?;
        sleep(BREAK);
        self.0.set_break(false)?;
        sleep(MARK);
        let began = Instant::now();
        self.0.write(&packet(frames[0].bytes))?;
        sleep_until(began + DATA + SPARE);
        Ok(())
    }
}
