//! Pixelblaze Output Expanders: many lanes share one link and one draw.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::serial::{Port, sleep_until};
use crate::serial_framing::{expander_draw, expander_levels};
use crate::transport::{Change, Frame, Transport};

#[derive(Clone, Copy)]
pub struct Lane {
    pub channel: u8,
    pub colours: u8,
    /// The board's time for its pixels and their latch.
    pub drawing: Duration,
}

#[derive(Default)]
struct State {
    lanes: Vec<Lane>,
    records: Vec<u8>,
    /// How long a draw lasts. It never shrinks: a board goes on drawing a lane that has left.
    drawing: Duration,
    /// The link's time for the longest lane's levels so far.
    longest: Duration,
    drawn_at: Option<Instant>,
}

pub struct Expander {
    port: Arc<Port>,
    state: Mutex<State>,
}

impl Expander {
    pub fn new(port: Arc<Port>) -> Self {
        Self { port, state: Mutex::default() }
    }

    /// The lanes whose frames `send` gets from now on.
    pub fn set_lanes(&self, lanes: Vec<Lane>) {
        let mut state = self.state.lock().unwrap();
        state.drawing = lanes.iter().map(|lane| lane.drawing).fold(state.drawing, Duration::max);
        state.lanes = lanes;
    }
}

impl Transport for Expander {
    fn send(&self, frames: &[Frame]) -> io::Result<()> {
        let state = &mut *self.state.lock().unwrap();
        let mut longest = Duration::ZERO;
        state.records.clear();
        // Refreshes too: nothing tells of a record that was damaged on the way.
        for (lane, frame) in state.lanes.iter().zip(frames).filter(|(_, frame)| frame.change != Change::None) {
            expander_levels(lane.channel, lane.colours, frame.bytes, &mut state.records).map_err(io::Error::other)?;
            longest = longest.max(self.port.time_for(frame.bytes.len()));
        }
        expander_draw(&mut state.records);
        state.longest = state.longest.max(longest);

        // A board has one buffer and drops a draw while it draws. Records that are no quicker than the rest of the
        // last draw neither overtake it nor end before it.
        if let Some(drawn_at) = state.drawn_at {
            sleep_until(drawn_at + state.drawing.saturating_sub(longest));
        }
        self.port.write(&state.records)?;
        // Most of that wait is spent here, before the next frames are chosen.
        sleep_until(*state.drawn_at.insert(Instant::now()) + state.drawing.saturating_sub(state.longest));
        Ok(())
    }

    fn lag(&self) -> Duration {
        self.state.lock().unwrap().drawing
    }
}
