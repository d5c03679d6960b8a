//! Learns when a stream's next frame is due, so that frames of our own never stand in its way.

use std::time::{Duration, Instant};

const JITTER: Duration = Duration::from_millis(2);
/// A longer pause is a break in the stream, and not its rate.
const SLOWEST: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Cadence {
    last: Option<Instant>,
    intervals: [Option<Duration>; 8],
}

impl Cadence {
    pub fn note(&mut self, now: Instant) {
        self.intervals.rotate_right(1);
        self.intervals[0] = self.last.replace(now).map(|last| now - last).filter(|&interval| interval < SLOWEST);
    }

    /// The first time from `start` on at which the wire can be taken for `length`.
    pub fn free_from(&self, start: Instant, length: Duration) -> Instant {
        let intervals = self.intervals.iter().flatten();
        match (self.last, intervals.clone().min(), intervals.max()) {
            (Some(last), Some(&shortest), Some(&longest)) if start + length + JITTER > last + shortest => {
                start.max(last + longest + longest / 4 + JITTER)
            }
            _ => start,
        }
    }
}
