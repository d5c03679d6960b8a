//! An output as its device's thread sees it: from its mailbox to the frame for the next transfer.

use std::io;
use std::sync::MutexGuard;
use std::time::{Duration, Instant};

use crate::encoder::{Draw, Kind, Line, Picture, Trim};
use crate::output::{Mailbox, Output};
use crate::power::Request;
use crate::transport::{Change, Frame, sent_nothing};

/// The last frame that left.
pub struct Sent {
    pub began: Instant,
    pub took: Duration,
    pub trim: Trim,
    scale: f64,
    lit: bool,
}

/// What an output keeps from one `Device::play` to the next.
pub struct Wire {
    line: Line,
    sent: Option<Sent>,
}

impl Wire {
    pub fn new(line: Line) -> Self {
        Self { line, sent: None }
    }
}

/// A frame that is encoded and not yet sent.
struct Next {
    change: Change,
    trim: Trim,
    scale: f64,
    draw: Draw,
    request: Request,
}

pub struct Lane<'a> {
    output: &'a Output,
    wire: MutexGuard<'a, Wire>,
    next: Option<Next>,
}

impl<'a> Lane<'a> {
    /// From now on, the output's news wakes the calling thread.
    pub fn serve(output: &'a Output) -> Self {
        let wire = output.wire.lock().unwrap();
        output.mailbox.lock().unwrap().thread = Some(std::thread::current());
        Self { output, wire, next: None }
    }

    pub fn mailbox(&self) -> MutexGuard<'a, Mailbox> {
        self.output.mailbox.lock().unwrap()
    }

    pub fn sent(&self) -> Option<&Sent> {
        self.wire.sent.as_ref()
    }

    pub fn refresh(&self) -> Duration {
        self.output.refresh
    }

    pub fn dithers(&self) -> bool {
        self.output.encoder.framing.dither_bits > 0 && self.sent().is_some_and(|sent| sent.lit)
    }

    /// DMX512 is repeated whenever no new frame is due, as fixtures take silence for a fault.
    pub fn never_rests(&self) -> bool {
        self.dithers() || matches!(self.output.encoder.framing.kind, Kind::Raw { .. })
    }

    pub fn is_limited(&self) -> bool {
        !self.output.limiter.0.is_empty() && self.sent().is_some_and(|sent| sent.lit)
    }

    pub fn is_rescaled(&self) -> bool {
        self.is_limited() && self.sent().is_some_and(|sent| sent.scale != self.output.limiter.scale())
    }

    /// Takes the newest picture, if there is cause to send one, and asks the supplies for its current.
    pub fn encode(&mut self) {
        let Output { encoder, limiter, .. } = self.output;
        let mut mailbox = self.mailbox();
        let (trim, came) = (mailbox.live_trim(), mailbox.fresh.take());
        mailbox.news_at = None;
        let change = match self.sent() {
            Some(sent) if came.is_none() && sent.trim == trim && !self.never_rests() && !self.is_rescaled() => {
                if sent.began.elapsed() < self.refresh() {
                    return;
                }
                Change::Refresh
            }
            _ => Change::New,
        };
        let mut shot = self.output.shot.lock().unwrap();
        (shot.kind, shot.trim) =
            if mailbox.pattern.is_some() { (Picture::Pattern, encoder.trim) } else { (Picture::Live, trim) };
        shot.picture.clone_from(mailbox.pattern.as_ref().unwrap_or(&mailbox.channels));
        if mailbox.is_dark {
            shot.picture.fill(0);
        }
        drop(mailbox);

        // The scale rarely has to fall, so one pass nearly always does.
        (shot.scale, shot.phase) = (limiter.scale(), shot.phase.wrapping_add(1));
        let draw = encoder.encode(&shot, &mut self.wire.line);
        let request = limiter.ask(draw.asked_ma, came.unwrap_or_else(Instant::now));
        self.next = Some(Next { change, trim, scale: shot.scale, draw, request });
    }

    pub fn leaps(&self) -> bool {
        self.next.as_ref().is_some_and(|next| next.request.is_leap)
    }

    /// Dims the frame to what the supplies grant.
    pub fn limit(&mut self) {
        let Some(next) = &mut self.next else { return };
        let granted = self.output.limiter.grant(&next.request);
        if granted < next.scale {
            let mut shot = self.output.shot.lock().unwrap();
            (shot.scale, next.scale) = (granted, granted);
            next.draw = self.output.encoder.encode(&shot, &mut self.wire.line);
        }
        if self.wire.sent.as_ref().is_some_and(|sent| sent.scale != next.scale) {
            next.change = Change::New;
        }
    }

    pub fn frame(&self) -> Frame<'_> {
        Frame { bytes: self.wire.line.transfer(), change: self.next.as_ref().map_or(Change::None, |next| next.change) }
    }

    pub fn note_sent(&mut self, began: Instant, ended: Instant, lag: Duration) {
        let Some(Next { trim, scale, draw, .. }) = self.next.take() else { return };
        self.output.limiter.sent(draw.sent_ma, ended + lag);
        let lit = draw.asked_ma > 0.0;
        self.mailbox().tally.send(ended, draw.sent_ma, if lit { scale } else { 1.0 });
        self.wire.sent = Some(Sent { began, took: ended - began, trim, scale, lit });
    }

    /// The device may have lost every lane's frame, so each is sent again when it is back.
    pub fn note_failed(&mut self, error: &io::Error) {
        self.output.limiter.failed(!sent_nothing(error));
        (self.next, self.wire.sent) = (None, None);
    }
}
