//! One output: a newest-frame mailbox that anyone fills, and the loop that its thread runs.

use std::collections::VecDeque;
use std::io;
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::encoder::{Encoder, Picture};
use crate::transport::Transport;

/// More frames than any chip takes in a second.
const MAX_FPS: usize = 8192;
const FADE_STEP: Duration = Duration::from_millis(20);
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
    /// A picture that is shown in place of `channels`.
    takeover: Option<Vec<u8>>,
    /// When `channels` began to fade, and how long that takes.
    fade: Option<(Instant, Duration)>,
    fresh: bool,
    stopping: bool,
    counts: Counts,
    sent_at: VecDeque<Instant>,
}

impl Mailbox {
    /// Copies out what the wire should show now, and returns its kind and its level.
    fn collect(&mut self, picture: &mut Vec<u8>) -> (Picture, f64) {
        self.fresh = false;
        picture.clone_from(self.takeover.as_ref().unwrap_or(&self.channels));
        match (&self.takeover, self.fade) {
            (Some(_), _) => (Picture::Pattern, 1.0),
            (None, None) => (Picture::Live, 1.0),
            // Squared, as the eye sees an even fall in light hang and then drop.
            (None, Some((began, length))) => {
                (Picture::Live, (1.0 - began.elapsed().div_duration_f64(length).min(1.0)).powi(2))
            }
        }
    }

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
    fading: bool,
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
        let black = vec![0; encoder.channels(Picture::Live)];
        let mailbox = Mailbox {
            channels: black.clone(),
            takeover: None,
            fade: None,
            fresh: false,
            stopping: false,
            counts: Counts::default(),
            sent_at: VecDeque::with_capacity(MAX_FPS),
        };
        let stage = Stage { encoder, channels: black, began: Instant::now(), fading: false };
        Self { refresh, mailbox: Mutex::new(mailbox), news: Condvar::new(), stage: Mutex::new(stage) }
    }

    /// Makes `parts`, joined, the next frame, in place of any that still waits. Never waits for the wire.
    pub fn show<'a>(&self, parts: impl IntoIterator<Item = &'a [u8]>) {
        let mut mailbox = self.mailbox.lock().unwrap();
        mailbox.channels.clear();
        parts.into_iter().for_each(|part| mailbox.channels.extend_from_slice(part));
        mailbox.fade = None;
        if mailbox.takeover.is_none() {
            mailbox.counts.skipped += u64::from(mailbox.fresh);
            self.announce(mailbox);
        }
    }

    /// Fades the last frame to black, unless `show` brings a new one.
    pub fn fade_out(&self, length: Duration) {
        let mut mailbox = self.mailbox.lock().unwrap();
        mailbox.fade.get_or_insert((Instant::now(), length));
        self.announce(mailbox);
    }

    /// Shows a picture in place of what `show` brings, until it is called with none.
    pub fn take_over(&self, picture: Option<Vec<u8>>) {
        let mut mailbox = self.mailbox.lock().unwrap();
        if mailbox.takeover != picture {
            mailbox.takeover = picture;
            self.announce(mailbox);
        }
    }

    fn announce(&self, mut mailbox: MutexGuard<Mailbox>) {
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
            let patience = if stage.fading { FADE_STEP } else { self.refresh }.saturating_sub(stage.began.elapsed());
            going = self.send_next(&mut stage, transport, patience)?;
        }
        Ok(())
    }

    /// Waits up to `patience` for a new frame and sends it, or else the old one. False after the closing black.
    fn send_next(&self, stage: &mut Stage, transport: &dyn Transport, patience: Duration) -> io::Result<bool> {
        let mailbox = self.mailbox.lock().unwrap();
        let (mut mailbox, _) = self.news.wait_timeout_while(mailbox, patience, |m| !m.fresh && !m.stopping).unwrap();
        let (kind, level) = mailbox.collect(&mut stage.channels);
        stage.fading = mailbox.fade.is_some() && kind == Picture::Live && level > 0.0;
        let stopping = mailbox.stopping;
        drop(mailbox);
        stage.began = Instant::now();
        transport.send(stage.encoder.encode(kind, &stage.channels, if stopping { 0.0 } else { level }))?;
        self.mailbox.lock().unwrap().count_sent(Instant::now());
        Ok(!stopping)
    }
}
