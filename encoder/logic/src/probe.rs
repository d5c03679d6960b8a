//! One channel. "High" is the pulse's level and "low" the idle one, whichever way up the chip has them.

use std::collections::{BTreeMap, BTreeSet};

const MOST_KEPT_BITS: usize = 1 << 23;
const MOST_HEADERS: usize = 64;
const MOST_INTERVALS: usize = 4096;
/// After so many runs, only the long ones can tell more about the sample rate.
const RUNS_FOR_RATE: u64 = 20_000;

#[derive(Clone, Copy)]
pub struct Rules {
    pub idle_high: bool,
    /// A longer pulse is a 1.
    pub split_ns: f64,
    /// A level that lasts longer is no part of a bit.
    pub gap_ns: f64,
    pub reset_ns: f64,
    pub header_bits: usize,
}

/// How often each width occurs, in nanoseconds. Widths keep 12 significant bits, which bounds its size.
#[derive(Default)]
pub struct Histogram {
    counts: BTreeMap<u64, u64>,
    /// Widths and counts that are not yet in the map. A steady signal has few widths, and rarely needs it.
    recent: [(u64, u64); 16],
}

impl Histogram {
    fn add(&mut self, width_ns: f64) {
        let width = (width_ns + 0.5) as i64 as u64;
        let dropped = (u64::BITS - width.leading_zeros()).saturating_sub(12);
        let width = width >> dropped << dropped;
        let slot = &mut self.recent[width as usize % 16];
        if slot.0 != width {
            let (width, count) = std::mem::replace(slot, (width, 0));
            if count > 0 {
                *self.counts.entry(width).or_default() += count;
            }
        }
        slot.1 += 1;
    }

    /// A width may come twice.
    fn entries(&self) -> impl Iterator<Item = (u64, u64)> {
        let older = self.counts.iter().map(|(width, count)| (*width, *count));
        older.chain(self.recent.iter().copied().filter(|(_, count)| *count > 0))
    }

    fn absorb(&mut self, other: &Histogram) {
        other.entries().for_each(|(width, count)| *self.counts.entry(width).or_default() += count);
    }

    pub fn counts(&self) -> BTreeMap<u64, u64> {
        let mut all = Histogram::default();
        all.absorb(self);
        all.counts
    }
}

#[derive(Clone, Copy, Default)]
pub struct Gap {
    pub width_ns: f64,
    pub at_ns: f64,
    pub after_bits: u64,
}

/// Of one frame, or of all the whole ones.
#[derive(Default)]
pub struct Widths {
    /// The high time of a 0 and of a 1, the low time of a 0 and of a 1, and the period.
    pub histograms: [Histogram; 5],
    pub gaps: u64,
    pub longest_gap: Gap,
}

impl Widths {
    fn add_gaps(&mut self, count: u64, longest: Gap) {
        self.gaps += count;
        if longest.width_ns > self.longest_gap.width_ns {
            self.longest_gap = longest;
        }
    }

    fn absorb(&mut self, other: Widths) {
        self.add_gaps(other.gaps, other.longest_gap);
        for (all, more) in self.histograms.iter_mut().zip(&other.histograms) {
            all.absorb(more);
        }
    }
}

/// The fields are described in node/tools/analyse/tally.py.
#[derive(Default)]
pub struct Tally {
    pub widths: Widths,
    pub resets: Histogram,
    pub lengths: BTreeMap<u64, u64>,
    pub first_bits: String,
    pub headers: BTreeSet<String>,
    pub starts_ns: Option<(f64, f64)>,
    pub cut_frames: u64,
    pub rests: u64,
    pub dropouts: u64,
    pub runs: u64,
    pub short_runs: u64,
    pub burst_ends: [u64; 2],
    pub longest_low_ns: f64,
    pub intervals_ps: BTreeSet<u64>,
}

#[derive(Default)]
struct Frame {
    start_ns: f64,
    has_start: bool,
    length: u64,
    bits: String,
    widths: Widths,
}

/// A level, None where it is not known, and when it began.
#[derive(Clone, Copy)]
struct Run {
    high: Option<bool>,
    since_ns: f64,
}

pub struct Probe {
    pub tally: Tally,
    rules: Rules,
    run: Run,
    /// A change counts only once time has moved on, as a file can change a level twice at one time.
    next: Run,
    /// The width of the run before this one, if its level was known.
    before_ns: Option<f64>,
    after_reset: bool,
    frame: Frame,
}

impl Probe {
    pub fn new(rules: Rules) -> Self {
        let run = Run { high: None, since_ns: f64::MIN };
        let (tally, frame) = Default::default();
        Self { tally, rules, run, next: run, before_ns: None, after_reset: false, frame }
    }

    pub fn set(&mut self, time_ns: f64, level: Option<bool>) {
        if time_ns > self.next.since_ns && self.next.high != self.run.high {
            self.tally.dropouts += u64::from(self.next.high.is_none());
            self.end_run();
        }
        self.next = Run { high: level.map(|level| level != self.rules.idle_high), since_ns: time_ns };
    }

    pub fn finish(&mut self, end_ns: f64) {
        self.set(end_ns, None);
        self.end_run();
    }

    fn end_run(&mut self) {
        let Run { high, since_ns } = std::mem::replace(&mut self.run, self.next);
        let Some(high) = high else { return };
        let width_ns = self.next.since_ns - since_ns;
        let is_cut = self.next.high.is_none();
        let is_whole = !is_cut && self.before_ns.is_some();
        self.survey(high, width_ns, is_whole);
        if high {
            self.pulse(since_ns, width_ns);
        } else {
            self.pause(since_ns, width_ns, is_whole);
        }
        self.before_ns = (!is_cut).then_some(width_ns);
        if is_cut {
            self.after_reset = false;
            self.end_frame(false);
        }
    }

    /// What holds for the channel, whether or not it has frames.
    fn survey(&mut self, high: bool, width_ns: f64, is_whole: bool) {
        let tally = &mut self.tally;
        let is_long = width_ns > self.rules.gap_ns;
        tally.runs += 1;
        tally.short_runs += u64::from(!is_long);
        if self.before_ns.is_some_and(|before_ns| (before_ns > self.rules.gap_ns) != is_long) {
            tally.burst_ends[usize::from(high == is_long)] += 1;
        }
        if is_whole && (is_long || tally.runs < RUNS_FOR_RATE) && tally.intervals_ps.len() < MOST_INTERVALS {
            tally.intervals_ps.insert((width_ns * 1e3).round() as u64);
        }
    }

    fn pulse(&mut self, since_ns: f64, width_ns: f64) {
        let frame = &mut self.frame;
        if frame.length == 0 {
            (frame.start_ns, frame.has_start) = (since_ns, self.after_reset);
        }
        let is_one = width_ns > self.rules.split_ns;
        frame.length += 1;
        frame.widths.histograms[usize::from(is_one)].add(width_ns);
        if frame.bits.len() < if self.tally.starts_ns.is_none() { MOST_KEPT_BITS } else { self.rules.header_bits } {
            frame.bits.push(if is_one { '1' } else { '0' });
        }
    }

    fn pause(&mut self, since_ns: f64, width_ns: f64, is_whole: bool) {
        self.tally.longest_low_ns = self.tally.longest_low_ns.max(width_ns);
        self.after_reset = width_ns >= self.rules.reset_ns;
        let Some(high_ns) = self.before_ns else { return };
        if self.after_reset {
            if self.end_frame(true) && is_whole {
                self.tally.resets.add(width_ns);
            }
            return;
        }
        let widths = &mut self.frame.widths;
        widths.histograms[2 + usize::from(high_ns > self.rules.split_ns)].add(width_ns);
        widths.histograms[4].add(high_ns + width_ns);
        if width_ns > self.rules.gap_ns {
            widths.add_gaps(1, Gap { width_ns, at_ns: since_ns, after_bits: self.frame.length });
        }
    }

    /// Whether it was a whole frame.
    #[inline(never)]
    fn end_frame(&mut self, has_end: bool) -> bool {
        let (mut frame, tally) = (std::mem::take(&mut self.frame), &mut self.tally);
        let longest_pulse_ns = frame.widths.histograms[1].entries().max().map_or(0, |(width, _)| width);
        if frame.length == 1 && longest_pulse_ns as f64 > self.rules.gap_ns {
            tally.rests += 1;
        } else if frame.has_start && has_end {
            *tally.lengths.entry(frame.length).or_default() += 1;
            tally.widths.absorb(frame.widths);
            if tally.starts_ns.is_none() {
                tally.first_bits = frame.bits.clone();
            }
            tally.starts_ns.get_or_insert((frame.start_ns, 0.0)).1 = frame.start_ns;
            if tally.headers.len() < MOST_HEADERS && frame.bits.len() >= self.rules.header_bits {
                frame.bits.truncate(self.rules.header_bits);
                tally.headers.insert(frame.bits);
            }
            return true;
        } else if frame.length > 0 {
            tally.cut_frames += 1;
        }
        false
    }
}
