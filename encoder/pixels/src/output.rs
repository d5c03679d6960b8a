//! One data line: a newest-frame mailbox that anyone fills, and the loop that its thread runs.

use std::io;
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::Invalid;
use crate::cadence::Cadence;
use crate::encoder::{Encoder, Line, Picture, Shot, Trim};
use crate::power::Limiter;
use crate::tally::{Counts, Second, Tally};
use crate::transport::{Transport, sent_nothing};

/// Between the frames of a fade, or of a power limit's recovery.
const STEP: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Black,
    /// Leaves the pixels lit, for another output to take the wire.
    HandOver,
}

struct Mailbox {
    channels: Vec<u8>,
    /// A picture that is shown in place of `channels`.
    pattern: Option<Vec<u8>>,
    trim: Trim,
    /// When `channels` began to fade, and how long that takes.
    fade: Option<(Instant, Duration)>,
    /// Since when a frame has been waiting.
    fresh: Option<Instant>,
    ending: Option<Ending>,
    cadence: Cadence,
    tally: Tally,
}

impl Mailbox {
    fn live_trim(&self) -> Trim {
        // Squared, as the eye sees an even fall in light hang and then drop.
        let left = |(began, length): (Instant, Duration)| 1.0 - began.elapsed().div_duration_f64(length).min(1.0);
        self.fade.map_or(self.trim, |fade| self.trim.dimmed(left(fade).powi(2)))
    }
}

/// The last frame, as its thread remembers it.
struct Sent {
    began: Instant,
    took: Duration,
    trim: Trim,
    scale: f64,
    lit: bool,
}

pub struct Output {
    encoder: Encoder,
    limiter: Limiter,
    refresh: Duration,
    mailbox: Mutex<Mailbox>,
    news: Condvar,
    shot: Mutex<Shot>,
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
            ending: None,
            cadence: Cadence::default(),
            tally: Tally::default(),
        });
        Self { shot: Mutex::new(encoder.shot(black)), encoder, limiter, refresh, mailbox, news: Condvar::new() }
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
            self.announce(mailbox);
        }
    }

    /// Applies to the live picture, with its next frame or as soon as none is due.
    pub fn set_trim(&self, trim: Trim) -> Result<(), Invalid> {
        if trim.header().len() != self.encoder.trim.header().len() {
            return Err("a header cannot change its length");
        }
        self.mailbox.lock().unwrap().trim = trim;
        self.news.notify_one();
        Ok(())
    }

    /// Fades the last frame to black, unless `show` brings a new one.
    pub fn fade_out(&self, length: Duration) {
        self.mailbox.lock().unwrap().fade.get_or_insert((Instant::now(), length));
        self.news.notify_one();
    }

    /// Shows a pattern in place of what `show` brings, until it is called with none.
    pub fn take_over(&self, pattern: Option<Vec<u8>>) -> Result<(), Invalid> {
        if pattern.as_ref().is_some_and(|pattern| pattern.len() != self.encoder.channels(Picture::Pattern)) {
            return Err("the pattern has the wrong length");
        }
        let mut mailbox = self.mailbox.lock().unwrap();
        if mailbox.pattern != pattern {
            mailbox.pattern = pattern;
            self.announce(mailbox);
        }
        Ok(())
    }

    /// Makes `play` return.
    pub fn stop(&self, ending: Ending) {
        let mut mailbox = self.mailbox.lock().unwrap();
        mailbox.ending = Some(ending);
        self.announce(mailbox);
    }

    fn announce(&self, mut mailbox: MutexGuard<Mailbox>) {
        mailbox.fresh.get_or_insert_with(Instant::now);
        drop(mailbox);
        self.news.notify_one();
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

    /// Sends the newest frame at once, calls `on_lit`, and goes on until `stop` or the transport's first error.
    pub fn play(&self, transport: &dyn Transport, on_lit: impl FnOnce()) -> io::Result<()> {
        let (mut line, mut on_lit) = (self.encoder.new_line(), Some(on_lit));
        let mut mailbox = self.mailbox.lock().unwrap();
        while mailbox.ending != Some(Ending::HandOver) {
            let is_last = mailbox.ending.is_some();
            let sent = self.send(mailbox, &mut line, transport)?;
            if let Some(on_lit) = on_lit.take() {
                on_lit();
            }
            if is_last {
                break;
            }
            mailbox = self.wait(&sent);
        }
        self.limiter.ended();
        Ok(())
    }

    fn send(&self, mut mailbox: MutexGuard<Mailbox>, line: &mut Line, transport: &dyn Transport) -> io::Result<Sent> {
        let mut shot = self.shot.lock().unwrap();
        let trim = mailbox.live_trim();
        (shot.kind, shot.trim) =
            if mailbox.pattern.is_some() { (Picture::Pattern, self.encoder.trim) } else { (Picture::Live, trim) };
        shot.picture.clone_from(mailbox.pattern.as_ref().unwrap_or(&mailbox.channels));
        if mailbox.ending.is_some() {
            shot.picture.fill(0);
        }
        let came = mailbox.fresh.take().unwrap_or_else(Instant::now);
        drop(mailbox);

        // The scale rarely has to fall, so one pass nearly always does.
        (shot.scale, shot.phase) = (self.limiter.scale(), shot.phase.wrapping_add(1));
        let (mut draw, mut scale) = (self.encoder.encode(&shot, line), shot.scale);
        drop(shot);
        let granted = self.limiter.grant(draw.asked_ma, came);
        if granted < scale {
            let mut shot = self.shot.lock().unwrap();
            (shot.scale, scale) = (granted, granted);
            draw = self.encoder.encode(&shot, line);
        }

        let began = Instant::now();
        transport.send(line.transfer()).inspect_err(|error| self.limiter.failed(!sent_nothing(error)))?;
        let ended = Instant::now();
        self.limiter.sent(draw.sent_ma, ended + transport.lag());
        let lit = draw.asked_ma > 0.0;
        self.mailbox.lock().unwrap().tally.send(ended, draw.sent_ma, if lit { scale } else { 1.0 });
        Ok(Sent { began, took: ended - began, trim, scale, lit })
    }

    /// Until there is a new frame, a refresh is due, or the old frame should look different and the wire is free.
    fn wait(&self, sent: &Sent) -> MutexGuard<'_, Mailbox> {
        let dithers = sent.lit && self.encoder.framing.dither_bits > 0;
        let limited = sent.lit && !self.limiter.0.is_empty();
        let refresh_at = sent.began + self.refresh;
        let mut look_at = sent.began + if dithers { Duration::ZERO } else { STEP };
        let mut mailbox = self.mailbox.lock().unwrap();
        while mailbox.fresh.is_none() {
            let now = Instant::now();
            let changed = dithers || mailbox.live_trim() != sent.trim;
            // Another chain on the supply may change the scale at any time, so a limited line keeps looking.
            let free_at = (changed || limited).then(|| mailbox.cadence.free_from(look_at.max(now), sent.took));
            let wake_at = free_at.map_or(refresh_at, |free_at| free_at.min(refresh_at));
            if now < wake_at {
                mailbox = self.news.wait_timeout(mailbox, wake_at - now).unwrap().0;
            } else if changed || now >= refresh_at || self.limiter.scale() != sent.scale {
                break;
            } else {
                look_at = now + STEP;
            }
        }
        mailbox
    }
}
