//! One lane of a bridge as a transport, and how it keeps in step with the others.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pixelnode_link::message::{Lane, Request, Status};
use pixelnode_link::{LANES, MAX_LANE_BYTES, lanes_in};

use super::Bridge;
use crate::Invalid;
use crate::transport::Transport;

/// How long a show waits for one more lane. The frames that are already written cross USB meanwhile.
const GATHER: Duration = Duration::from_millis(3);
/// Between the 100 ms of a 10 fps stream and the 130 ms after which an output repeats itself.
const REPEAT: Duration = Duration::from_millis(115);
/// A lane that has left stays in use for this long, so that the board keeps refreshing all the lanes of a node that
/// has shut down, and not only the last to go.
const LINGER: Duration = Duration::from_secs(3);

/// What the lanes know of each other. Each mask has a bit for each lane.
#[derive(Default)]
pub struct Company {
    joined: u8,
    left: [Option<Instant>; LANES],
    /// Lanes that are writing a frame, and those whose frame is written and waits for a show.
    writing: u8,
    written: u8,
    last_written: Option<Instant>,
    /// What the board holds for each lane, and when that last began on the wire.
    held: [Option<(Lane, usize, Instant)>; LANES],
}

impl Company {
    fn in_use(&self) -> u8 {
        let lingering = (0..LANES).filter(|&lane| self.left[lane].is_some_and(|at| at.elapsed() < LINGER));
        lingering.fold(self.joined, |mask, lane| mask | 1 << lane)
    }

    /// The lengths of the lanes that the board plays together with `lane`, and when each last had a frame begin.
    fn alongside(&self, lane: Lane) -> impl Iterator<Item = (usize, Instant)> {
        let held = lanes_in(self.joined).filter_map(|index| self.held[index]);
        held.filter(move |(other, ..)| other.timing == lane.timing).map(|(_, bytes, began)| (bytes, began))
    }
}

pub struct BridgeLane {
    bridge: Arc<Bridge>,
    lane: Lane,
    /// How long before the wire is free the next frame must be on its way.
    lead: Duration,
    last: Mutex<Option<(Vec<u8>, Instant)>>,
}

impl BridgeLane {
    pub fn join(bridge: Arc<Bridge>, lane: Lane, lead: Duration) -> Result<Self, Invalid> {
        if !lane.is_valid() {
            return Err("the bridge has no such lane or timing");
        }
        let mut shared = bridge.lock();
        if shared.lanes.joined >> lane.index & 1 == 1 {
            return Err("the lane is taken");
        }
        shared.lanes.joined |= 1 << lane.index;
        shared.lanes.held[usize::from(lane.index)] = None;
        drop(shared);
        Ok(Self { bridge, lane, lead, last: Mutex::default() })
    }

    /// Frees the lane for another. Call it once, after the last `send`.
    pub fn leave(&self) {
        let lanes = &mut self.bridge.lock().lanes;
        lanes.joined &= !self.bit();
        lanes.left[usize::from(self.lane.index)] = Some(Instant::now());
    }

    fn bit(&self) -> u8 {
        1 << self.lane.index
    }

    /// Writes a frame, and sees to one show for all the lanes that have come with it. Returns the frame's tag.
    fn post(&self, frame: &[u8]) -> io::Result<u16> {
        let bridge = &*self.bridge;
        bridge.lock().lanes.writing |= self.bit();
        let tag = bridge.write(Request::Lane(self.lane, frame))?;
        let mut shared = bridge.lock();
        shared.lanes.writing &= !self.bit();
        shared.lanes.written |= self.bit();
        let written_at = Instant::now();
        shared.lanes.last_written = Some(written_at);
        // The show is up to the last lane to come.
        while shared.lanes.writing == 0 && shared.lanes.last_written == Some(written_at) {
            let left = GATHER.saturating_sub(written_at.elapsed());
            if left.is_zero() || shared.lanes.joined & !shared.lanes.written == 0 {
                shared.lanes.written = 0;
                drop(shared);
                return self.show().map(|()| tag);
            }
            shared = bridge.changed.wait_timeout(shared, left).unwrap().0;
        }
        bridge.changed.notify_all();
        Ok(tag)
    }

    fn show(&self) -> io::Result<()> {
        let in_use = self.bridge.lock().lanes.in_use();
        self.bridge.write(Request::Show { in_use }).map(drop)
    }

    /// The time of a frame on the wire, which the longest lane sets.
    fn wire_time(&self, bytes: usize) -> Duration {
        let longest = self.bridge.lock().lanes.alongside(self.lane).map(|(bytes, _)| bytes).fold(bytes, usize::max);
        Duration::from_micros((self.lane.timing.bits_us(longest) + u32::from(self.lane.timing.reset_us)).into())
    }

    /// Whether another lane's frame has just carried this one's along. A repeat would then only delay that lane.
    fn was_just_repeated(&self) -> bool {
        let shared = self.bridge.lock();
        let Some((.., own)) = shared.lanes.held[usize::from(self.lane.index)] else { return false };
        let is_recent = |began: Instant| began > own + GATHER && began.elapsed() < REPEAT;
        shared.port.is_some() && shared.lanes.alongside(self.lane).any(|(_, began)| is_recent(began))
    }

    /// Returns when the frame has begun on the wire. One that was damaged on the way is sent again.
    fn deliver(&self, frame: &[u8]) -> io::Result<()> {
        let index = usize::from(self.lane.index);
        let deadline = Instant::now() + self.bridge.patience + self.wire_time(frame.len());
        loop {
            let tag = self.post(frame)?;
            let is_final = |status: &Status| status.held[index] != tag || status.waiting & self.bit() == 0;
            if self.bridge.insist(tag, deadline, || self.show(), is_final)?.held[index] == tag {
                self.bridge.lock().lanes.held[index] = Some((self.lane, frame.len(), Instant::now()));
                return Ok(());
            }
            if Instant::now() >= deadline {
                return Err(self.bridge.fail(io::Error::from_raw_os_error(libc::EBADMSG)));
            }
        }
    }
}

impl Transport for BridgeLane {
    fn send(&self, frame: &[u8]) -> io::Result<()> {
        if !(1..=MAX_LANE_BYTES).contains(&frame.len()) {
            return Err(io::Error::from_raw_os_error(libc::EMSGSIZE));
        }
        let mut last = self.last.lock().unwrap();
        let is_repeat = last.as_ref().is_some_and(|(sent, at)| at.elapsed() > REPEAT && sent == frame);
        let (sent, at) = last.get_or_insert_with(|| (Vec::new(), Instant::now()));
        *at = Instant::now();
        if is_repeat && self.was_just_repeated() {
            return Ok(());
        }
        frame.clone_into(sent);
        self.deliver(frame)?;
        // A frame that left any sooner would only grow old on the board.
        std::thread::sleep(self.wire_time(frame.len()).saturating_sub(self.lead));
        Ok(())
    }

    fn lag(&self) -> Duration {
        self.lead
    }
}
