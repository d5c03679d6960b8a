//! A Raspberry Pi 5's PIO block: state machines that are set up already, each of which plays a frame from one buffer.

use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use crate::pio_words::{Strand, interleave};
use crate::transport::{Frame, Transport};

pub const PINS: u8 = 28;
/// The most that the calls of drivers before February 2025 take.
pub const SMALL_BUFFER_BYTES: usize = 65_532;
/// `send` returns this long before the wire is free, so that the next frame is ready when it is.
const LEAD: Duration = Duration::from_millis(1);
/// For the DMA to start after its call has returned, or for the FIFO to drain after the DMA has ended.
const SLACK: Duration = Duration::from_micros(60);

pub struct Lane {
    /// Which of a transfer's frames it gets.
    pub frame: usize,
    /// Counted from its machine's first pin.
    pub pin: u8,
    pub delay_bytes: usize,
}

pub struct Machine {
    pub device: OwnedFd,
    pub number: u16,
    pub buffer_bytes: usize,
    pub bit: Duration,
    pub reset: Duration,
    pub lanes: Vec<Lane>,
}

/// `rp1_pio_sm_xfer_data_args` with a `u16`, and `rp1_pio_sm_xfer_data32_args` with a `u32`.
#[repr(C)]
struct Xfer<Length> {
    machine: u16,
    direction: u16,
    bytes: Length,
    data: *const u32,
}

/// Today's driver returns once a frame is queued, and older ones when its DMA has ended. Only their timing tells.
#[derive(Default)]
struct Habit {
    returns_early: AtomicBool,
    long_calls: AtomicU64,
}

impl Habit {
    /// One long call may only have been a thread that was held up.
    const PROOF: u64 = 3;

    /// Notes a call, and says whether its frame has left.
    fn has_waited(&self, call: Duration, wire: Duration) -> bool {
        if !self.may_wait(wire) {
            return false;
        }
        if call < wire * 3 / 4 {
            self.returns_early.store(true, Relaxed);
            return false;
        }
        self.long_calls.fetch_add(1, Relaxed) >= Self::PROOF
    }

    /// A short frame tells nothing, as the call alone may take as long.
    fn may_wait(&self, wire: Duration) -> bool {
        wire >= LEAD && !self.returns_early.load(Relaxed)
    }
}

struct Player {
    machine: Machine,
    words: Vec<u32>,
    wire: Duration,
}

impl Player {
    fn load(&mut self, frames: &[Frame]) -> io::Result<()> {
        let strand =
            |lane: &Lane| Strand { pin: lane.pin, delay_bytes: lane.delay_bytes, bytes: frames[lane.frame].bytes };
        let strands: Vec<_> = self.machine.lanes.iter().map(strand).collect();
        interleave(&strands, &mut self.words);
        self.wire = self.machine.bit * 8 * strands.iter().map(Strand::end).max().unwrap_or(0) as u32;
        // The driver would send more in parts, with a gap that latches half a frame.
        if 4 * self.words.len() > self.machine.buffer_bytes {
            return Err(io::Error::from_raw_os_error(libc::EMSGSIZE));
        }
        Ok(())
    }

    /// Returns the time by which the pixels will have latched.
    fn play(&self, habit: &Habit) -> io::Result<Instant> {
        let (began, bytes) = (Instant::now(), 4 * self.words.len());
        if bytes <= SMALL_BUFFER_BYTES { self.transfer(1, bytes as u16) } else { self.transfer(2, bytes as u32) }?;
        let returned = Instant::now();
        let left = if habit.has_waited(returned - began, self.wire) { Duration::ZERO } else { self.wire };
        Ok(returned + left + SLACK + self.machine.reset)
    }

    fn transfer<Length>(&self, call: u32, bytes: Length) -> io::Result<()> {
        let mut xfer = Xfer { machine: self.machine.number, direction: 0, bytes, data: self.words.as_ptr() };
        let request = 0x4000_6600 | (size_of_val(&xfer) as u32) << 16 | call;
        // SAFETY: the kernel copies `bytes` of `words` before it returns, and writes to nothing but `xfer`.
        while unsafe { libc::ioctl(self.machine.device.as_raw_fd(), request as _, &mut xfer) } < 0 {
            let error = io::Error::last_os_error();
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct Block {
    turns: Vec<Vec<Player>>,
    free_at: Option<Instant>,
    habit: Habit,
}

#[derive(Default)]
pub struct Pio(Mutex<Block>);

impl Pio {
    /// The machines of a turn play at once, and the turns one after the other. Those before finish their frame first.
    pub fn set_turns(&self, turns: Vec<Vec<Machine>>) {
        let player = |machine| Player { machine, words: Vec::new(), wire: Duration::ZERO };
        let mut block = self.0.lock().unwrap();
        sleep_until(block.free_at);
        block.turns = turns.into_iter().map(|turn| turn.into_iter().map(player).collect()).collect();
    }
}

impl Transport for Pio {
    fn send(&self, frames: &[Frame]) -> io::Result<()> {
        let Block { turns, free_at, habit } = &mut *self.0.lock().unwrap();
        turns.iter_mut().flatten().try_for_each(|player| player.load(frames))?;
        for turn in turns {
            sleep_until(*free_at);
            let results = play_together(turn, habit);
            // Also after an error, so that the other machines are not stopped in the middle of a frame.
            *free_at = results.iter().flatten().copied().max();
            results.into_iter().try_for_each(|result| result.map(drop))?;
        }
        sleep_until(free_at.and_then(|at| at.checked_sub(LEAD)));
        Ok(())
    }

    fn lag(&self) -> Duration {
        LEAD
    }
}

/// A call that may last as long as its frame gets a thread, unless it is the last.
fn play_together(players: &[Player], habit: &Habit) -> Vec<io::Result<Instant>> {
    thread::scope(|scope| {
        let (mut results, mut threads, count) = (Vec::new(), Vec::new(), players.len());
        for (index, player) in players.iter().enumerate() {
            if !habit.may_wait(player.wire) || index + 1 == count {
                results.push(player.play(habit));
            } else {
                threads.push(scope.spawn(|| player.play(habit)));
            }
        }
        results.extend(threads.into_iter().map(|thread| thread.join().unwrap()));
        results
    })
}

fn sleep_until(time: Option<Instant>) {
    if let Some(time) = time {
        thread::sleep(time.saturating_duration_since(Instant::now()));
    }
}
