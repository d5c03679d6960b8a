//! What the node and the board say to each other. Numbers are little-endian.

use crate::{LANES, MAX_LANE_BYTES, VERSION, framing};

const QUERY: u8 = 1;
const LANE: u8 = 2;
const SHOW: u8 = 3;
const STATUS: u8 = 0x81;

/// Kind and tag, then a `Lane`.
pub const LANE_HEAD_BYTES: usize = 15;
pub const MAX_REQUEST_BYTES: usize = LANE_HEAD_BYTES + MAX_LANE_BYTES;
pub const STATUS_BYTES: usize = 29;

pub const TICKS_PER_US: u32 = 125;
/// What fits in the PIO's 32 instructions.
pub const MAX_PERIOD_TICKS: u16 = 768;
/// What the PIO needs between two bits.
pub const MIN_LOW_TICKS: u16 = 4;

/// In ticks of 8 ns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    pub zero_high: u16,
    pub one_high: u16,
    pub period: u16,
    pub reset_us: u16,
}

impl Timing {
    /// The time of a frame's bits, rounded down.
    pub fn bits_us(&self, bytes: usize) -> u32 {
        8 * bytes as u32 * u32::from(self.period) / TICKS_PER_US
    }
}

/// How a lane is played. It travels with every frame, so the board has no settings to lose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lane {
    pub index: u8,
    pub idle_high: bool,
    /// It stays idle for the time of this many bytes after the other lanes have begun: 0 to 127.
    pub delay_bytes: u8,
    pub timing: Timing,
    /// The board repeats a frame this long after it last began.
    pub refresh_ms: u16,
}

impl Lane {
    pub fn is_valid(&self) -> bool {
        let Timing { zero_high, one_high, period, .. } = self.timing;
        usize::from(self.index) < LANES
            && self.delay_bytes < 128
            && self.refresh_ms > 0
            && (1..one_high).contains(&zero_high)
            && (one_high.saturating_add(MIN_LOW_TICKS)..=MAX_PERIOD_TICKS).contains(&period)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request<'a> {
    /// Asks for a status. The filler is ignored: it is there to measure the link.
    Query { filler: &'a [u8] },
    /// Replaces a lane's frame.
    Lane(Lane, &'a [u8]),
    /// Plays what has come, forgets the other lanes that are not in use, and asks for a status.
    Show { in_use: u8 },
}

impl<'a> Request<'a> {
    /// The request and its tag, if it is one that the board can carry out.
    pub fn parse(message: &'a [u8]) -> Option<(u16, Self)> {
        let request = match *message {
            [QUERY, _, _, ref filler @ ..] => Self::Query { filler },
            [SHOW, _, _, in_use] => Self::Show { in_use },
            [LANE, _, _, index, start, ..] if message.len() > LANE_HEAD_BYTES => {
                let [zero_high, one_high, period, reset_us, refresh_ms] = words(&message[5..]);
                let timing = Timing { zero_high, one_high, period, reset_us };
                let lane = Lane { index, idle_high: start & 1 == 1, delay_bytes: start >> 1, timing, refresh_ms };
                let frame = &message[LANE_HEAD_BYTES..];
                let fits = usize::from(lane.delay_bytes) + frame.len() <= MAX_LANE_BYTES;
                (lane.is_valid() && fits).then_some(Self::Lane(lane, frame))?
            }
            _ => return None,
        };
        Some((u16::from_le_bytes([message[1], message[2]]), request))
    }

    pub fn encode<'b>(&self, tag: u16, stream: &'b mut [u8]) -> &'b [u8] {
        let tag = &tag.to_le_bytes();
        match *self {
            Self::Query { filler } => framing::encode(&[&[QUERY], tag, filler], stream),
            Self::Show { in_use } => framing::encode(&[&[SHOW], tag, &[in_use]], stream),
            Self::Lane(Lane { index, idle_high, delay_bytes, timing, refresh_ms }, frame) => {
                let start = delay_bytes << 1 | u8::from(idle_high);
                let times = [timing.zero_high, timing.one_high, timing.period, timing.reset_us, refresh_ms];
                let times = times.map(u16::to_le_bytes);
                framing::encode(&[&[LANE], tag, &[index, start], times.as_flattened(), frame], stream)
            }
        }
    }
}

/// The board's only message. It tells the whole state, so a later one makes up for one that was lost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Status {
    /// The tag of the last query or show.
    pub answered: u16,
    /// The lanes whose frame has not begun on the wire yet.
    pub waiting: u8,
    /// The tag of each lane's frame.
    pub held: [u16; LANES],
    /// Messages that were cut or changed on the way, since power-on.
    pub damaged: u32,
    /// Whole messages that made no sense, since power-on.
    pub refused: u32,
}

/// The version of a board that speaks another one.
#[derive(Debug, PartialEq)]
pub struct OtherVersion(pub u8);

impl Status {
    /// None for what is no status. Its first four bytes mean the same in every version.
    pub fn parse(message: &[u8]) -> Option<Result<Self, OtherVersion>> {
        match *message {
            [STATUS, low, high, VERSION, waiting, ref rest @ ..] if message.len() == STATUS_BYTES => {
                let count = |at: usize| u32::from_le_bytes(core::array::from_fn(|byte| rest[at + byte]));
                let answered = u16::from_le_bytes([low, high]);
                Some(Ok(Self { answered, waiting, held: words(rest), damaged: count(16), refused: count(20) }))
            }
            [STATUS, _, _, version, ..] if version != VERSION => Some(Err(OtherVersion(version))),
            _ => None,
        }
    }

    pub fn encode<'a>(&self, stream: &'a mut [u8]) -> &'a [u8] {
        let ([low, high], held) = (self.answered.to_le_bytes(), self.held.map(u16::to_le_bytes));
        let counts = [self.damaged, self.refused].map(u32::to_le_bytes);
        let head = [STATUS, low, high, VERSION, self.waiting];
        framing::encode(&[&head, held.as_flattened(), counts.as_flattened()], stream)
    }
}

fn words<const N: usize>(bytes: &[u8]) -> [u16; N] {
    core::array::from_fn(|word| u16::from_le_bytes([bytes[2 * word], bytes[2 * word + 1]]))
}
