//! The flight recorder: the latest datagrams, in a ring of blocks.
//!
//! A full block never changes, so a recording shares it and reception never waits for a copy of the ring.

use std::collections::VecDeque;
use std::mem::replace;
use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use crate::pcap;

pub const RING_BYTES: usize = 4 << 20;
pub const KEPT: Duration = Duration::from_secs(10);

const BLOCK_BYTES: usize = 128 << 10; // holds the longest datagram
const END_BYTES: usize = 18; // an address, as IPv6, and a port
const HEAD_BYTES: usize = 8 + 2 * END_BYTES + 2; // nanoseconds, source, destination, payload's length

pub struct Recorder {
    /// Times are monotonic: a board with no battery sets its clock when the network comes.
    started: Instant,
    full: VecDeque<Arc<Vec<u8>>>,
    open: Vec<u8>,
}

impl Recorder {
    pub fn new(started: Instant) -> Self {
        let full = (1..RING_BYTES / BLOCK_BYTES).map(|_| Arc::new(empty_block())).collect();
        Self { started, full, open: empty_block() }
    }

    pub fn record(&mut self, at: Instant, source: SocketAddr, destination: SocketAddr, payload: &[u8]) {
        let payload = &payload[..payload.len().min(pcap::longest_payload(source.ip()))];
        if self.open.len() + HEAD_BYTES + payload.len() > BLOCK_BYTES {
            self.turn();
        }
        self.open.extend(((at - self.started).as_nanos() as u64).to_ne_bytes());
        for end in [source, destination] {
            self.open.extend(pcap::as_ipv6(end.ip()).octets());
            self.open.extend(end.port().to_ne_bytes());
        }
        self.open.extend((payload.len() as u16).to_ne_bytes());
        self.open.extend_from_slice(payload);
    }

    fn turn(&mut self) {
        let mut next = self.full.pop_front().and_then(Arc::into_inner).unwrap_or_else(empty_block);
        next.clear();
        self.full.push_back(Arc::new(replace(&mut self.open, next)));
    }

    /// What came in the `KEPT` before `now`, when the wall clock says `wall`.
    pub fn recording(&self, now: Instant, wall: SystemTime) -> Recording {
        let mut blocks = self.full.clone();
        blocks.push_back(Arc::new(self.open.clone()));
        let wall = wall.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        Recording { blocks, now: now - self.started, wall, begun: false }
    }
}

/// With its memory touched, so that no frame waits for a page fault.
fn empty_block() -> Vec<u8> {
    let mut block = std::hint::black_box(vec![1; BLOCK_BYTES]);
    block.clear();
    block
}

/// Yields a pcap file in pieces, a block at a time. A piece may be empty.
pub struct Recording {
    blocks: VecDeque<Arc<Vec<u8>>>,
    now: Duration,
    wall: Duration,
    begun: bool,
}

impl Iterator for Recording {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        if !replace(&mut self.begun, true) {
            return Some(pcap::file_header());
        }
        let block = self.blocks.pop_front()?;
        let (mut rest, mut piece) = (&block[..], Vec::with_capacity(block.len()));
        while !rest.is_empty() {
            let age = self.now.saturating_sub(Duration::from_nanos(u64::from_ne_bytes(take(&mut rest))));
            let (source, destination) = (take_end(&mut rest), take_end(&mut rest));
            let length = u16::from_ne_bytes(take(&mut rest));
            let payload;
            (payload, rest) = rest.split_at(length.into());
            if age <= KEPT {
                pcap::append(&mut piece, self.wall.saturating_sub(age), source, destination, payload);
            }
        }
        Some(piece)
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> [u8; N] {
    let (first, rest) = bytes.split_first_chunk().expect("a block holds whole records");
    *bytes = rest;
    *first
}

fn take_end(bytes: &mut &[u8]) -> SocketAddr {
    let address: IpAddr = Ipv6Addr::from(take::<16>(bytes)).to_canonical();
    SocketAddr::new(address, u16::from_ne_bytes(take(bytes)))
}
