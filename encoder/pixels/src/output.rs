//! An output's newest-frame mailbox, which anyone fills and its device's thread empties.

use std::sync::{Mutex, MutexGuard};
use std::thread::Thread;
use std::time::{Duration, Instant};

use crate::Invalid;
use crate::cadence::Cadence;
use crate::encoder::{Encoder, Picture, Shot, Trim};
use crate::lane::Wire;
use crate::power::Limiter;
use crate::tally::{Counts, Second, Tally};

pub(crate) struct Mailbox {
    pub channels: Vec<u8>,
    /// A picture that is shown in place of `channels`.
    pub pattern: Option<Vec<u8>>,
    trim: Trim,
    /// When `channels` began to fade, and how long that takes.
    fade: Option<(Instant, Duration)>,
    /// Since when a frame has been waiting.
    pub fresh: Option<Instant>,
    /// When it last got a frame, a trim or a fade that is not yet sent.
    pub news_at: Option<Instant>,
    pub is_dark: bool,
    pub cadence: Cadence,
    pub tally: Tally,
    /// Its device's.
    pub thread: Option<Thread>,
}

impl Mailbox {
    pub fn live_trim(&self) -> Trim {
        // Squared, as the eye sees an even fall in light hang and then drop.
        let left = |(began, length): (Instant, Duration)| 1.0 - began.elapsed().div_duration_f64(length).min(1.0);
        self.fade.map_or(self.trim, |fade| self.trim.dimmed(left(fade).powi(2)))
    }
}

pub struct Output {
    pub(crate) encoder: Encoder,
    pub(crate) limiter: Limiter,
    pub(crate) refresh: Duration,
    pub(crate) mailbox: Mutex<Mailbox>,
    pub(crate) shot: Mutex<Shot>,
    pub(crate) wire: Mutex<Wire>,
}

impl Output {
    /// Starts black. With nothing new, a frame is repeated `refresh` after the last one began.
    pub fn new(encoder: Encoder, limiter: Limiter, refresh: Duration) -> Self {
        let black = vec![0; encoder.channels(Picture::Live)];
        let mailbox = Mutex::new(Mailbox {
            channels: black.clone(),
            pattern: None,
            trim: encoder.trim,
            fade: None,
            fresh: None,
            news_at: None,
            is_dark: false,
            cadence: Cadence::default(),
            tally: Tally::default(),
            thread: None,
        });
        let (shot, wire) = (Mutex::new(encoder.shot(black)), Mutex::new(Wire::new(encoder.new_line())));
        Self { encoder, limiter, refresh, mailbox, shot, wire }
    }

    /// Makes `parts`, joined, the next frame, in place of any that still waits. Never waits for the wire.
    pub fn show<'a>(&self, parts: impl IntoIterator<Item = &'a [u8]>) {
        let mut mailbox = self.mailbox.lock().unwrap();
        mailbox.channels.clear();
        parts.into_iter().for_each(|part| mailbox.channels.extend_from_slice(part));
        mailbox.fade = None;
        if mailbox.pattern.is_none() {
            let now = Instant::now();
            mailbox.cadence.note(now);
            if mailbox.fresh.is_some() {
                mailbox.tally.skip(now);
            }
            announce_frame(mailbox, now);
        }
    }

    /// Applies to the live picture, with its next frame or as soon as none is due.
    pub fn set_trim(&self, trim: Trim) -> Result<(), Invalid> {
        if trim.header().len() != self.encoder.trim.header().len() {
            return Err("a header cannot change its length");
        }
        let mut mailbox = self.mailbox.lock().unwrap();
        if mailbox.trim != trim {
            mailbox.trim = trim;
            announce(mailbox, Instant::now());
        }
        Ok(())
    }

    /// Fades the last frame to black, unless `show` brings a new one.
    pub fn fade_out(&self, length: Duration) {
        let (mut mailbox, now) = (self.mailbox.lock().unwrap(), Instant::now());
        mailbox.fade.get_or_insert((now, length));
        announce(mailbox, now);
    }

    /// Shows a pattern in place of what `show` brings, until it is called with none.
    pub fn take_over(&self, pattern: Option<Vec<u8>>) -> Result<(), Invalid> {
        if pattern.as_ref().is_some_and(|pattern| pattern.len() != self.encoder.channels(Picture::Pattern)) {
            return Err("the pattern has the wrong length");
        }
        let mut mailbox = self.mailbox.lock().unwrap();
        if mailbox.pattern != pattern {
            mailbox.pattern = pattern;
            announce_frame(mailbox, Instant::now());
        }
        Ok(())
    }

    /// Every frame from now on is black.
    pub fn go_dark(&self) {
        let mut mailbox = self.mailbox.lock().unwrap();
        mailbox.is_dark = true;
        announce_frame(mailbox, Instant::now());
    }

    /// It has sent its last frame.
    pub fn end(&self) {
        self.limiter.ended();
    }

    pub fn set_share(&self, share: f64) {
        self.limiter.set_share(share);
    }

    pub fn leave_supplies(&self) {
        self.limiter.leave();
    }

    pub fn counts(&self) -> Counts {
        self.mailbox.lock().unwrap().tally.counts(Instant::now())
    }

    pub fn history(&self, seconds: usize) -> Vec<Second> {
        self.mailbox.lock().unwrap().tally.history(Instant::now(), seconds)
    }

    /// Takes over the figures of the output that this one replaces and, if it reads the same channels, its picture.
    pub fn continue_from(&self, old: &Self, same_channels: bool) {
        let (old, mut mailbox) = (old.mailbox.lock().unwrap(), self.mailbox.lock().unwrap());
        mailbox.tally = old.tally.clone();
        if same_channels && old.channels.len() == mailbox.channels.len() {
            (mailbox.channels, mailbox.fade) = (old.channels.clone(), old.fade);
        }
    }

    /// The latest frame's levels, worked out again on the caller's thread: the wire pays nothing for being watched.
    pub fn preview(&self) -> Vec<u8> {
        let shot = self.shot.lock().unwrap().clone();
        self.encoder.preview(&shot)
    }
}

fn announce_frame(mut mailbox: MutexGuard<Mailbox>, now: Instant) {
    mailbox.fresh.get_or_insert(now);
    announce(mailbox, now);
}

fn announce(mut mailbox: MutexGuard<Mailbox>, now: Instant) {
    mailbox.news_at = Some(now);
    let thread = mailbox.thread.clone();
    drop(mailbox);
    thread.iter().for_each(Thread::unpark);
}
