//! The firmware's decisions: it takes bytes and the time, and gives frames to play and statuses to send.
//!
//! Each lane holds its newest whole frame. Every frame on the wire carries all lanes that share its timing, so lanes
//! that are out of step never take turns, and a quiet lane is refreshed for free.

use crate::framing::{CRC_BYTES, Damaged, Receiver};
use crate::message::{LANE_HEAD_BYTES, Lane, MAX_REQUEST_BYTES, Request, Status, Timing};
use crate::{LANES, lanes_in, slots};

const MESSAGE_BYTES: usize = MAX_REQUEST_BYTES + CRC_BYTES;
type Message = [u8; MESSAGE_BYTES];
type Words = [u32; slots::MAX_WORDS];

/// Apart from `Board` and all zeros, so that it takes neither stack nor flash.
pub struct Memory([Message; LANES], Message, [Words; 2]);

impl Memory {
    pub const EMPTY: Self = Self([[0; MESSAGE_BYTES]; LANES], [0; MESSAGE_BYTES], [[0; slots::MAX_WORDS]; 2]);
}

struct Held<'a> {
    message: &'a mut Message,
    lane: Lane,
    bytes: usize,
    began_us: u64,
}

impl Held<'_> {
    fn refresh_at_us(&self) -> u64 {
        self.began_us + u64::from(1000 * u32::from(self.lane.refresh_ms))
    }
}

/// A transposed frame.
#[derive(Clone, Copy)]
pub struct Frame {
    pub timing: Timing,
    pub lanes: u8,
    pub idle_high: u8,
    /// Of its longest lane.
    pub bytes: usize,
    words: usize,
}

pub struct Board<'a> {
    receiver: Receiver<&'a mut Message>,
    held: [Held<'a>; LANES],
    in_use: u8,
    /// A lane's new frame is `fresh` until a show, `due` until it is transposed, and `queued` until it begins.
    fresh: u8,
    due: u8,
    queued: u8,
    next: Option<Frame>,
    next_words: &'a mut Words,
    playing_words: &'a mut Words,
    status: Status,
    /// Whether the node is owed a status. Whoever sends it clears this.
    pub owes_status: bool,
}

impl<'a> Board<'a> {
    pub fn new(memory: &'a mut Memory) -> Self {
        let Memory(lanes, arriving, [next_words, playing_words]) = memory;
        Self {
            receiver: Receiver::new(arriving),
            held: lanes.each_mut().map(|message| Held { message, lane: Lane::default(), bytes: 0, began_us: 0 }),
            in_use: 0,
            fresh: 0,
            due: 0,
            queued: 0,
            next: None,
            next_words,
            playing_words,
            status: Status::default(),
            owes_status: false,
        }
    }

    pub fn status(&self) -> Status {
        Status { waiting: self.fresh | self.due | self.queued, ..self.status }
    }

    pub fn receive(&mut self, mut stream: &[u8], now_us: u64) {
        while let Some(outcome) = self.receiver.take(&mut stream) {
            match outcome {
                Ok(length) => self.obey(length, now_us),
                Err(Damaged) => self.status.damaged = self.status.damaged.wrapping_add(1),
            }
        }
    }

    fn obey(&mut self, length: usize, now_us: u64) {
        match Request::parse(&self.receiver.buffer[..length]) {
            None => self.status.refused = self.status.refused.wrapping_add(1),
            Some((tag, Request::Query { .. })) => (self.status.answered, self.owes_status) = (tag, true),
            Some((tag, Request::Show { in_use })) => {
                (self.status.answered, self.owes_status) = (tag, true);
                self.due |= core::mem::take(&mut self.fresh);
                self.in_use &= in_use | self.due | self.queued;
            }
            Some((tag, Request::Lane(lane, frame))) => {
                let (index, bit) = (usize::from(lane.index), 1 << lane.index);
                let held = &mut self.held[index];
                (held.lane, held.bytes) = (lane, frame.len());
                if self.in_use & bit == 0 {
                    held.began_us = now_us;
                }
                core::mem::swap(&mut held.message, &mut self.receiver.buffer);
                self.status.held[index] = tag;
                self.in_use |= bit;
                self.fresh |= bit;
            }
        }
    }

    /// When `prepare` next has a lane to refresh.
    pub fn refresh_at_us(&self) -> Option<u64> {
        match self.next {
            Some(_) => None,
            None if self.due != 0 => Some(0),
            None => lanes_in(self.in_use).map(|lane| self.held[lane].refresh_at_us()).min(),
        }
    }

    /// Transposes the next frame if one is called for, or again if a show has brought more for it.
    pub fn prepare(&mut self, now_us: u64) {
        if self.next.is_none() && self.due == 0 && self.refresh_at_us().is_none_or(|at_us| now_us < at_us) {
            return;
        }
        // Lanes differ in timing only while the node's settings change. Then the one that has waited longest goes.
        let wanted = |&lane: &usize| self.due >> lane & 1 == 1 || self.held[lane].refresh_at_us() <= now_us;
        let timing = match self.next {
            Some(next) if lanes_in(self.due).any(|lane| self.held[lane].lane.timing == next.timing) => next.timing,
            Some(_) => return,
            None => match lanes_in(self.in_use).filter(wanted).min_by_key(|&lane| self.held[lane].began_us) {
                Some(lane) => self.held[lane].lane.timing,
                None => return,
            },
        };
        let mut next = Frame { timing, lanes: 0, idle_high: 0, bytes: 0, words: 0 };
        let mut frames: [(usize, &[u8]); LANES] = [(0, &[]); LANES];
        for lane in lanes_in(self.in_use).filter(|&lane| self.held[lane].lane.timing == timing) {
            let held = &self.held[lane];
            let delay_bytes = usize::from(held.lane.delay_bytes);
            frames[lane] = (delay_bytes, &held.message[LANE_HEAD_BYTES..][..held.bytes]);
            next.lanes |= 1 << lane;
            next.idle_high |= u8::from(held.lane.idle_high) << lane;
            next.bytes = next.bytes.max(delay_bytes + held.bytes);
        }
        next.words = slots::transpose(frames, self.next_words);
        self.queued |= (self.fresh | self.due) & next.lanes;
        self.fresh &= !next.lanes;
        self.due &= !next.lanes;
        self.next = Some(next);
    }

    /// For when the wire is free: the prepared frame and its words, which stay untouched until it returns another.
    pub fn begin(&mut self, now_us: u64) -> Option<(Frame, &[u32])> {
        let frame = self.next.take()?;
        core::mem::swap(&mut self.next_words, &mut self.playing_words);
        lanes_in(frame.lanes).for_each(|lane| self.held[lane].began_us = now_us);
        self.owes_status |= core::mem::take(&mut self.queued) != 0;
        Some((frame, &self.playing_words[..frame.words]))
    }
}
