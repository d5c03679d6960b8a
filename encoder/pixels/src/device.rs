//! The loop of a device's thread: it serves the mailboxes of all outputs on the device, each of which is a lane.

use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use crate::lane::Lane;
use crate::output::Output;
use crate::power::Limiter;
use crate::transport::{Change, Frame, Transport};

/// Between the frames of a fade, or of a power limit's recovery.
const STEP: Duration = Duration::from_millis(20);
/// How long a transfer waits for one more lane. The packets of one picture come well within it of each other.
const GATHER: Duration = Duration::from_millis(4);

#[derive(Default)]
pub struct Device {
    is_interrupted: AtomicBool,
    thread: Mutex<Option<Thread>>,
}

impl Device {
    /// Sends at once what has not been sent, calls `on_lit`, and goes on until `interrupt` or the transport's first
    /// error. An output that was played before carries on where it was, so lanes can change with no break in the others.
    pub fn play(&self, transport: &dyn Transport, outputs: &[&Output], on_lit: impl FnOnce()) -> io::Result<()> {
        *self.thread.lock().unwrap() = Some(thread::current());
        let mut lanes = lanes_of(outputs);
        if lanes.iter().any(|lane| lane.sent().is_none()) {
            transfer(&mut lanes, transport)?;
        }
        on_lit();
        while self.wait(&lanes) {
            gather(&lanes);
            transfer(&mut lanes, transport)?;
        }
        Ok(())
    }

    /// Makes `play` return after the transfer that is under way; or else the next `play`, after `on_lit`.
    pub fn interrupt(&self) {
        self.is_interrupted.store(true, Ordering::SeqCst);
        self.thread.lock().unwrap().iter().for_each(Thread::unpark);
    }

    /// Until a lane has a new frame, a refresh is due, or an old frame should look different and the wire is free.
    /// False if it was interrupted.
    fn wait(&self, lanes: &[Lane]) -> bool {
        let last = lanes.iter().filter_map(Lane::sent).max_by_key(|sent| sent.began).expect("a lane has been sent");
        // Every transfer refreshes all lanes, so a quiet one takes no turn from a stream on another.
        let refresh_at = last.began + lanes.iter().map(Lane::refresh).fold(Duration::MAX, Duration::min);
        let (dithers, limited) = (lanes.iter().any(Lane::dithers), lanes.iter().any(Lane::is_limited));
        let never_rests = lanes.iter().any(Lane::never_rests);
        let mut look_at = last.began + if dithers { Duration::ZERO } else { STEP };
        while !self.is_interrupted.swap(false, Ordering::SeqCst) {
            let now = Instant::now();
            let (mut changed, mut free_at) = (never_rests, look_at.max(now));
            for lane in lanes {
                let mailbox = lane.mailbox();
                if mailbox.fresh.is_some() {
                    return true;
                }
                changed |= lane.sent().is_some_and(|sent| sent.trim != mailbox.live_trim());
                free_at = mailbox.cadence.free_from(free_at, last.took);
            }
            // Another output on the supply may change the scale at any time, so a limited lane keeps looking.
            let wake_at = if changed || limited { free_at.min(refresh_at) } else { refresh_at };
            if now < wake_at {
                thread::park_timeout(wake_at - now);
            } else if changed || now >= refresh_at || lanes.iter().any(Lane::is_rescaled) {
                return true;
            } else {
                look_at = now + STEP;
            }
        }
        false
    }
}

/// One transfer, of whatever the outputs have to send just now.
pub fn send(transport: &dyn Transport, outputs: &[&Output]) -> io::Result<()> {
    transfer(&mut lanes_of(outputs), transport)
}

fn lanes_of<'a>(outputs: &[&'a Output]) -> Vec<Lane<'a>> {
    outputs.iter().map(|output| Lane::serve(output)).collect()
}

/// Waits for the rest of a burst: until every lane has had news in it, or none has had its first for `GATHER`.
fn gather(lanes: &[Lane]) {
    if lanes.len() == 1 {
        return;
    }
    let (began, mut awaited, mut latest) = (Instant::now(), lanes.iter().collect::<Vec<_>>(), None);
    loop {
        // Older news is of the burst before, which the busy wire has kept waiting.
        awaited.retain(|lane| {
            let came = lane.mailbox().news_at.filter(|&at| at + GATHER > began);
            latest = latest.max(came);
            came.is_none()
        });
        match latest.and_then(|latest| GATHER.checked_sub(latest.elapsed())) {
            Some(left) if !awaited.is_empty() => thread::park_timeout(left),
            _ => return,
        }
    }
}

fn transfer(lanes: &mut [Lane], transport: &dyn Transport) -> io::Result<()> {
    lanes.iter_mut().for_each(Lane::encode);
    if lanes.iter().any(Lane::leaps) {
        thread::sleep(Limiter::LEAP_WAIT);
    }
    lanes.iter_mut().for_each(Lane::limit);
    let frames: Vec<Frame> = lanes.iter().map(Lane::frame).collect();
    if frames.iter().all(|frame| frame.change == Change::None) {
        return Ok(());
    }
    let began = Instant::now();
    if let Err(error) = transport.send(&frames) {
        lanes.iter_mut().for_each(|lane| lane.note_failed(&error));
        return Err(error);
    }
    let (ended, lag) = (Instant::now(), transport.lag());
    lanes.iter_mut().for_each(|lane| lane.note_sent(began, ended, lag));
    Ok(())
}
