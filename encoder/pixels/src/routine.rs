//! Repeats what the rules last decided, for packets that differ from their stream's last only in their levels.
//!
//! It holds no rule of any protocol. A packet that is not exactly the expected one is left to the rules.

use std::net::IpAddr;
use std::ops::Range;

pub struct Stream {
    pub sender: IpAddr,
    /// All that came before the levels in its last packet, but with the sequence number left out.
    pub envelope: Vec<u8>,
    pub sequence: u8,
    pub datagram_bytes: usize,
    pub channels: Range<usize>,
    /// The frames that it has a part in.
    pub frames: Vec<usize>,
    pub progress: Progress,
}

/// How many packets of a stream have come, or how many frames were whole; and when the last one did.
pub type Progress = (u32, f64);

#[derive(Clone, Default)]
struct Frame {
    streams: usize,
    came: usize,
    progress: Progress,
}

#[derive(Default)]
pub struct Routine {
    sequence_at: usize,
    streams: Vec<Stream>,
    frames: Vec<Frame>,
    open: usize,
    /// Senders keep their order, so the search for a packet's stream nearly always ends where it begins.
    next: usize,
}

impl Routine {
    pub fn new(sequence_at: usize, streams: Vec<Stream>, frames: usize) -> Option<Self> {
        let mut frames = vec![Frame::default(); frames];
        for stream in &streams {
            let levels_end = stream.envelope.len() + 1 + stream.channels.len();
            (sequence_at <= stream.envelope.len() && levels_end <= stream.datagram_bytes).then_some(())?;
            for &frame in &stream.frames {
                frames.get_mut(frame)?.streams += 1;
            }
        }
        Some(Self { sequence_at, streams, frames, open: 0, next: 0 })
    }

    /// Whether part of a frame has come.
    pub fn is_open(&self) -> bool {
        self.open > 0
    }

    /// If it is an expected one, writes its levels and adds the frames that it completes to `whole`.
    pub fn take(
        &mut self,
        datagram: &[u8],
        sender: IpAddr,
        now: f64,
        space: &mut [u8],
        whole: &mut Vec<usize>,
    ) -> bool {
        let at = self.sequence_at;
        let is_its = |stream: &Stream| {
            let (before, after) = stream.envelope.split_at(at);
            datagram.len() == stream.datagram_bytes
                && datagram[at + 1..].starts_with(after)
                && datagram.starts_with(before)
                && sender == stream.sender
        };
        let mut order = (self.next..self.streams.len()).chain(0..self.next);
        let Some(index) = order.find(|&index| is_its(&self.streams[index])) else { return false };
        let stream = &mut self.streams[index];
        let Some(channels) = space.get_mut(stream.channels.clone()) else { return false };
        let is_repeat = stream.frames.iter().any(|&frame| self.frames[frame].progress.0 != stream.progress.0);
        if is_repeat || stream.sequence.checked_add(1) != Some(datagram[at]) {
            return false;
        }
        channels.copy_from_slice(&datagram[stream.envelope.len() + 1..][..channels.len()]);
        (stream.sequence, stream.progress, self.next) = (datagram[at], (stream.progress.0 + 1, now), index + 1);
        for &number in &stream.frames {
            let frame = &mut self.frames[number];
            self.open += usize::from(frame.came == 0);
            frame.came += 1;
            if frame.came == frame.streams {
                (frame.came, frame.progress) = (0, (frame.progress.0 + 1, now));
                self.open -= 1;
                whole.push(number);
            }
        }
        true
    }

    /// Of the streams, and of the frames.
    pub fn progress(&self) -> (Vec<Progress>, Vec<Progress>) {
        (
            self.streams.iter().map(|each| each.progress).collect(),
            self.frames.iter().map(|each| each.progress).collect(),
        )
    }
}
