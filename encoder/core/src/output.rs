//! One output: a newest-frame mailbox that anyone fills, and the loop that its thread runs.

use std::collections::VecDeque;
use std::io;
use std::sync::{Condvar, Mutex};
use std::time::{Duration, Instant};

use crate::encoder::Encoder;
use crate::transport::Transport;

/// More frames than any chip takes in a second.
const MAX_FPS: usize = 8192;
const SECOND: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// Frames put on the wire, repeats too.
    pub sent: u64,
    /// Frames that a newer one replaced before the wire was free.
    pub skipped: u64,
    /// Frames sent in the last second.
    pub fps: usize,
}

struct Mailbox {
    channels: Vec<u8>,
    fresh: bool,
    stopping: bool,
    counts: Counts,
    sent_at: VecDeque<Instant>,
}

impl Mailbox {
    fn count_sent(&mut self, now: Instant) {
        while self.sent_at.len() == MAX_FPS || self.sent_at.front().is_some_and(|&at| now - at > SECOND) {
            self.sent_at.pop_front();
        }
        self.sent_at.push_back(now);
        self.counts.sent += 1;
    }
}

/// What only the output's thread touches.
struct Stage {
    encoder: Encoder,
    channels: Vec<u8>,
    began: Instant,
}

pub struct Output {
    refresh: Duration,
    mailbox: Mutex<Mailbox>,
    news: Condvar,
    stage: Mutex<Stage>,
}

impl Output {
    /// Starts black. With nothing new, a frame is repeated `refresh` after the last one began.
    pub fn new(encoder: Encoder, refresh: Duration) -> Self {
        let black = vec![0; encoder.channels()];
        let mailbox = Mailbox {
            channels: black.clone(),
            fresh: false,
            stopping: false,
            counts: Counts::default(),
            sent_at: VecDeque::with_capacity(MAX_FPS),
        };
        let stage = Stage { encoder, channels: black, began: Instant::now() };
        Self { refresh, mailbox: Mutex::new(mailbox), news: Condvar::new(), stage: Mutex::new(stage) }
    }

    /// Makes `channels` the next frame, in place of any that still waits. Never waits for the wire.
    pub fn show(&self, channels: &[u8]) {
        let mut mailbox = self.mailbox.lock().unwrap();
        mailbox.channels.copy_from_slice(channels);
        mailbox.counts.skipped += u64::from(mailbox.fresh);
        mailbox.fresh = true;
        drop(mailbox);
        self.news.notify_one();
    }

    /// Makes `play` send black and return.
    pub fn stop(&self) {
        self.mailbox.lock().unwrap().stopping = true;
        self.news.notify_one();
    }

    pub fn counts(&self) -> Counts {
        let mailbox = self.mailbox.lock().unwrap();
        let now = Instant::now();
        Counts { fps: mailbox.sent_at.iter().filter(|&&at| now - at <= SECOND).count(), ..mailbox.counts }
    }

    /// Sends the newest frame at once, calls `on_lit`, and goes on until `stop` or the transport's first error.
    pub fn play(&self, transport: &dyn Transport, on_lit: impl FnOnce()) -> io::Result<()> {
        let mut stage = self.stage.lock().unwrap();
        let mut going = self.send_next(&mut stage, transport, Duration::ZERO)?;
        on_lit();
        while going {
            let patience = self.refresh.saturating_sub(stage.began.elapsed());
            going = self.send_next(&mut stage, transport, patience)?;
        }
        Ok(())
    }

    /// Waits up to `patience` for a new frame and sends it, or else the old one. False after the closing black.
    fn send_next(&self, stage: &mut Stage, transport: &dyn Transport, patience: Duration) -> io::Result<bool> {
        let mailbox = self.mailbox.lock().unwrap();
        let (mut mailbox, _) = self.news.wait_timeout_while(mailbox, patience, |m| !m.fresh && !m.stopping).unwrap();
        if std::mem::take(&mut mailbox.fresh) {
            std::mem::swap(&mut mailbox.channels, &mut stage.channels);
        }
        let stopping = mailbox.stopping;
        drop(mailbox);
        if stopping {
            stage.channels.fill(0);
        }
        stage.began = Instant::now();
        transport.send(stage.encoder.encode(&stage.channels))?;
        self.mailbox.lock().unwrap().count_sent(Instant::now());
        Ok(!stopping)
    }
}
