//! The node's end of the link to our own firmware: a transport with up to eight lanes.

mod connection;
mod port;

use std::io;
use std::os::fd::OwnedFd;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use connection::Connection;
pub use pixelnode_link as link;
use pixelnode_link::MAX_LANE_BYTES;
use pixelnode_link::message::{Lane, Request, Status};

use crate::Invalid;
use crate::transport::{Frame, Transport};

/// What the board has said.
#[derive(Clone, Copy, Default)]
pub struct Heard {
    /// The messages that it has found damaged, and those that it has refused, since its first answer to us.
    pub errors: (u32, u32),
    /// The version of a board that was refused for it.
    pub other_version: Option<u8>,
}

pub struct Bridge {
    connection: Mutex<Connection>,
    /// With how long before the wire is free the next frames must be on their way.
    lanes: Mutex<(Vec<Lane>, Duration)>,
    /// Apart from the connection, so that reading it never waits for the board.
    heard: Mutex<Heard>,
}

impl Bridge {
    /// `patience` is how long the board may leave the node without an answer.
    pub fn new(device: OwnedFd, patience: Duration) -> Self {
        let connection = Mutex::new(Connection::new(device, patience));
        Self { connection, lanes: Mutex::default(), heard: Mutex::default() }
    }

    /// The lanes whose frames `send` gets from now on. The board forgets any other with the next frame.
    pub fn set_lanes(&self, lanes: Vec<Lane>, lead: Duration) -> Result<(), Invalid> {
        if !lanes.iter().all(Lane::is_valid) || mask(&lanes).count_ones() as usize != lanes.len() {
            return Err("the bridge has no such lanes or timing");
        }
        *self.lanes.lock().unwrap() = (lanes, lead);
        Ok(())
    }

    /// Sends `filler`, which the board checks and drops, and waits for a status. Lights nothing.
    pub fn query(&self, filler: &[u8]) -> io::Result<()> {
        self.talk(|connection| {
            let mut parts = filler.chunks(MAX_LANE_BYTES);
            let mut tag = connection.write(Request::Query { filler: parts.next().unwrap_or_default() })?;
            for filler in parts {
                tag = connection.write(Request::Query { filler })?;
            }
            let deadline = Instant::now() + connection.patience;
            connection.insist(tag, deadline, Request::Query { filler: &[] }, |_| true).map(drop)
        })
    }

    pub fn heard(&self) -> Heard {
        *self.heard.lock().unwrap()
    }

    pub fn close(&self) {
        self.connection.lock().unwrap().close();
    }

    /// Any error ends the connection.
    fn talk(&self, exchange: impl FnOnce(&mut Connection) -> io::Result<()>) -> io::Result<()> {
        let connection = &mut *self.connection.lock().unwrap();
        let result = exchange(connection).inspect_err(|_| connection.abandon());
        *self.heard.lock().unwrap() = connection.heard;
        result
    }
}

impl Transport for Bridge {
    fn send(&self, frames: &[Frame]) -> io::Result<()> {
        if frames.iter().any(|frame| !(1..=MAX_LANE_BYTES).contains(&frame.bytes.len())) {
            return Err(io::Error::from_raw_os_error(libc::EMSGSIZE));
        }
        let (lanes, lead) = &*self.lanes.lock().unwrap();
        // The board plays all that it holds with each new frame, so a refresh beside one would only delay it.
        let wanted = frames.iter().map(|frame| frame.change).max();
        let posted = lanes.iter().zip(frames).filter(|(_, frame)| Some(frame.change) == wanted);
        let wire_us = lanes.iter().zip(frames).map(|(Lane { timing, .. }, frame)| {
            u64::from(timing.bits_us(frame.bytes.len())) + u64::from(timing.reset_us)
        });
        let wire_time = Duration::from_micros(wire_us.max().unwrap_or(0));
        let posts = posted.map(|(&lane, frame)| Post { lane, bytes: frame.bytes, tag: None }).collect();
        self.talk(|connection| deliver(connection, posts, mask(lanes), wire_time))?;
        // Frames that left any sooner would only grow old on the board.
        std::thread::sleep(wire_time.saturating_sub(*lead));
        Ok(())
    }

    fn lag(&self) -> Duration {
        self.lanes.lock().unwrap().1
    }
}

fn mask(lanes: &[Lane]) -> u8 {
    lanes.iter().fold(0, |mask, lane| mask | 1 << lane.index)
}

/// A lane's frame, with its tag once it is written.
struct Post<'a> {
    lane: Lane,
    bytes: &'a [u8],
    tag: Option<u16>,
}

impl Post<'_> {
    fn is_lost(&self, status: &Status) -> bool {
        self.tag != Some(status.held[usize::from(self.lane.index)])
    }

    fn has_begun(&self, status: &Status) -> bool {
        !self.is_lost(status) && status.waiting >> self.lane.index & 1 == 0
    }
}

/// Returns when the frames have begun on the wire. One that was damaged on the way is sent again.
fn deliver(connection: &mut Connection, mut posts: Vec<Post>, in_use: u8, wire_time: Duration) -> io::Result<()> {
    let (deadline, show) = (Instant::now() + connection.patience + wire_time, Request::Show { in_use });
    while !posts.is_empty() {
        if Instant::now() >= deadline {
            return Err(io::Error::from_raw_os_error(libc::EBADMSG));
        }
        for post in posts.iter_mut().filter(|post| post.tag.is_none()) {
            post.tag = Some(connection.write(Request::Lane(post.lane, post.bytes))?);
        }
        let tag = connection.write(show)?;
        let status = connection.insist(tag, deadline, show, |status| {
            posts.iter().any(|post| post.is_lost(status)) || posts.iter().all(|post| post.has_begun(status))
        })?;
        posts.retain(|post| !post.has_begun(&status));
        posts.iter_mut().filter(|post| post.is_lost(&status)).for_each(|post| post.tag = None);
    }
    Ok(())
}
