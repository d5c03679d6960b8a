//! Counts the pulses and frames in a logic analyser's capture, in one pass. Judging them is left to the caller.
#![forbid(unsafe_code)]

pub mod csv;
pub mod probe;
pub mod samples;
pub mod vcd;

use probe::{Probe, Rules};

/// Up to here, an f64 holds a time to an eighth of a nanosecond. It is over 11 days.
const LATEST_NS: f64 = 1e15;

/// What is wrong with a line of a text format. Lines count from 0, the first that was fed.
#[derive(Debug, PartialEq)]
pub struct BadLine(pub u64, pub &'static str);

/// The part of a file after its header. Each piece holds whole samples or whole lines.
pub trait Format {
    fn feed(&mut self, piece: &[u8], probes: &mut Probes) -> Result<(), BadLine>;
}

/// The channels that are watched, and the time that the capture has reached.
pub struct Probes {
    pub each: Vec<Probe>,
    pub start_ns: Option<f64>,
    pub now_ns: f64,
}

impl Probes {
    pub fn new(count: usize, rules: Rules) -> Self {
        Self { each: (0..count).map(|_| Probe::new(rules)).collect(), start_ns: None, now_ns: 0.0 }
    }

    fn advance(&mut self, time_ns: f64) -> Result<(), &'static str> {
        if time_ns.is_nan() || time_ns.abs() > LATEST_NS {
            return Err("its time is no number up to 11 days");
        }
        if self.start_ns.is_some() && time_ns < self.now_ns {
            return Err("its time is earlier than the one before");
        }
        self.start_ns.get_or_insert(time_ns);
        self.now_ns = time_ns;
        Ok(())
    }
}

fn number<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    std::str::from_utf8(text).ok()?.parse().ok()
}
