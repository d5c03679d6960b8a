//! What an output has sent, kept as it goes, so that no one need sample it.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// More frames than any chip takes in a second.
const MAX_FPS: usize = 8192;
const SECOND: Duration = Duration::from_secs(1);
const HISTORY_S: usize = 60;

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// Frames put on the wire, repeats too.
    pub sent: u64,
    /// Frames that a newer one replaced before the wire was free.
    pub skipped: u64,
    /// Frames sent in the last second.
    pub fps: usize,
    /// Since the last frame ended, or else since the start.
    pub silent_s: f64,
    /// The last frame's current without the idle current, and the power limit's scale on it.
    pub lit_ma: f64,
    pub scale: f64,
}

/// One second: its frames, how many were skipped, and its highest current.
pub type Second = (u32, u32, f32);

#[derive(Clone)]
pub struct Tally {
    counts: Counts,
    began: Instant,
    sent_at: VecDeque<Instant>,
    /// By their number since `began`, in a ring.
    seconds: [(u64, Second); HISTORY_S + 1],
}

impl Default for Tally {
    fn default() -> Self {
        let counts = Counts { scale: 1.0, ..Counts::default() };
        Self {
            counts,
            began: Instant::now(),
            sent_at: VecDeque::with_capacity(64),
            seconds: [Default::default(); HISTORY_S + 1],
        }
    }
}

impl Tally {
    fn second(&mut self, now: Instant) -> &mut Second {
        let number = (now - self.began).as_secs();
        let slot = &mut self.seconds[number as usize % (HISTORY_S + 1)];
        if slot.0 != number {
            *slot = (number, Second::default());
        }
        &mut slot.1
    }

    pub fn skip(&mut self, now: Instant) {
        self.counts.skipped += 1;
        self.second(now).1 += 1;
    }

    pub fn send(&mut self, now: Instant, lit_ma: f64, scale: f64) {
        while self.sent_at.len() == MAX_FPS || self.sent_at.front().is_some_and(|&at| now - at > SECOND) {
            self.sent_at.pop_front();
        }
        self.sent_at.push_back(now);
        self.counts = Counts { sent: self.counts.sent + 1, lit_ma, scale, ..self.counts };
        let second = self.second(now);
        (second.0, second.2) = (second.0 + 1, second.2.max(lit_ma as f32));
    }

    pub fn counts(&self, now: Instant) -> Counts {
        let fps = self.sent_at.iter().filter(|&&at| now - at <= SECOND).count();
        Counts { fps, silent_s: (now - *self.sent_at.back().unwrap_or(&self.began)).as_secs_f64(), ..self.counts }
    }

    /// The last whole seconds, oldest first. One with no frame keeps the current of the one before.
    pub fn history(&self, now: Instant, seconds: usize) -> Vec<Second> {
        let (current, mut lit_ma) = ((now - self.began).as_secs(), 0.0);
        let first = current.saturating_sub(seconds.min(HISTORY_S) as u64);
        (first..current)
            .map(|number| {
                let (stored, (sent, skipped, peak_ma)) = self.seconds[number as usize % (HISTORY_S + 1)];
                let (sent, skipped) = if stored == number { (sent, skipped) } else { (0, 0) };
                lit_ma = if sent > 0 { peak_ma } else { lit_ma };
                (sent, skipped, lit_ma)
            })
            .collect()
    }
}
