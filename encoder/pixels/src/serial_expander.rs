//! Pixelblaze Output Expanders: many lanes, each with its own thread, share one link and one draw.
//!
//! A lane adds its record to the next batch. The first to find the link free sends that batch for everyone.

use std::io;
use std::sync::{Arc, Condvar, Mutex};
use std::time::{Duration, Instant};

use crate::serial::{Port, sleep_until};
use crate::serial_framing::{expander_draw, expander_levels};
use crate::transport::Transport;

/// How long a batch waits for lanes that have nothing yet. A console's universes come well within it.
const GATHER: Duration = Duration::from_millis(4);

#[derive(Default)]
struct Batch {
    records: Vec<u8>,
    lanes: usize,
    /// The link's time for the longest lane's levels.
    longest: Duration,
}

#[derive(Default)]
struct State {
    lanes: usize,
    /// How long a draw lasts. It never shrinks: a board goes on drawing a lane that has left.
    drawing: Duration,
    /// The largest `Batch::longest` so far.
    longest: Duration,
    drawn_at: Option<Instant>,
    next: Batch,
    /// Batches taken from `next`, and batches that have left.
    taken: u64,
    sent: u64,
    sending: bool,
    errno: Option<i32>,
}

pub struct Expander {
    port: Arc<Port>,
    state: Mutex<State>,
    news: Condvar,
}

impl Expander {
    pub fn new(port: Arc<Port>) -> Self {
        Self { port, state: Mutex::default(), news: Condvar::new() }
    }

    fn send_batch(&self) {
        let state = self.state.lock().unwrap();
        let (mut state, _) = self.news.wait_timeout_while(state, GATHER, |s| s.next.lanes < s.lanes).unwrap();
        let mut batch = std::mem::take(&mut state.next);
        state.taken += 1;
        state.longest = state.longest.max(batch.longest);
        let (drawing, longest, drawn_at) = (state.drawing, state.longest, state.drawn_at);
        drop(state);

        // A board has one buffer and drops a draw while it draws. A batch that is no quicker than the rest of the
        // last draw neither overtakes it nor ends before it.
        if let Some(drawn_at) = drawn_at {
            sleep_until(drawn_at + drawing.saturating_sub(batch.longest));
        }
        expander_draw(&mut batch.records);
        let result = self.port.write(&batch.records);
        let drawn_at = Instant::now();
        // Most of that wait is spent here, before the lanes choose their next frames.
        sleep_until(drawn_at + drawing.saturating_sub(longest));

        let mut state = self.state.lock().unwrap();
        match result {
            Ok(()) => state.sent += 1,
            Err(error) => state.errno = error.raw_os_error().or(Some(libc::EIO)),
        }
        (state.drawn_at, state.sending) = (Some(drawn_at), false);
        self.news.notify_all();
    }
}

pub struct Lane {
    expander: Arc<Expander>,
    channel: u8,
    colours: u8,
}

impl Lane {
    /// `drawing` is the board's time for this lane's pixels and their latch.
    pub fn new(expander: Arc<Expander>, channel: u8, colours: u8, drawing: Duration) -> Self {
        let mut state = expander.state.lock().unwrap();
        state.lanes += 1;
        state.drawing = state.drawing.max(drawing);
        drop(state);
        Self { expander, channel, colours }
    }
}

impl Drop for Lane {
    fn drop(&mut self) {
        self.expander.state.lock().unwrap().lanes -= 1;
        self.expander.news.notify_all();
    }
}

impl Transport for Lane {
    fn send(&self, frame: &[u8]) -> io::Result<()> {
        let Expander { port, state: shared, news } = &*self.expander;
        let mut state = shared.lock().unwrap();
        expander_levels(self.channel, self.colours, frame, &mut state.next.records).map_err(io::Error::other)?;
        state.next.lanes += 1;
        state.next.longest = state.next.longest.max(port.time_for(frame.len()));
        if state.next.lanes >= state.lanes {
            news.notify_all();
        }
        let batch = state.taken;
        while state.sent <= batch {
            if let Some(errno) = state.errno {
                return Err(io::Error::from_raw_os_error(errno));
            } else if state.sending {
                state = news.wait(state).unwrap();
            } else {
                state.sending = true;
                drop(state);
                self.expander.send_batch();
                state = shared.lock().unwrap();
            }
        }
        Ok(())
    }

    fn lag(&self) -> Duration {
        self.expander.state.lock().unwrap().drawing
    }
}
