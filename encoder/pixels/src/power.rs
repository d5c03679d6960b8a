//! Keeps the outputs on a supply within its current, by one scale for all of them: a share of the light.
//!
//! An output draws its old frame's current until the new one is latched, so it holds the greater of the two
//! meanwhile, and is granted only what the others do not hold. That keeps the sum under the budget at every moment.

use std::collections::BTreeMap;
use std::mem::take;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::colour::ChipGamma;
use crate::demand::Demand;

/// After a peak the scale stays down for a second, or past the next peak of a slower beat, so that nothing pumps.
const HOLD: Duration = Duration::from_secs(1);
const SLOWEST_BEAT: Duration = Duration::from_secs(8);
const RISE_PER_S: f64 = 0.5;
/// One picture's frames reach their outputs' mailboxes within this, and their threads within the longer time.
const ONE_PICTURE: Duration = Duration::from_millis(10);
const SLOWEST_WIRE: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Default)]
struct Load {
    output: u64,
    chip_gamma: ChipGamma,
    asked_ma: f64,
    held_ma: f64,
    latched_ma: f64,
    /// What it held before its last frame, and when that frame is sure to have latched.
    earlier: Option<(f64, Instant)>,
    /// Its pixels may stay lit, but it asks for no more until it has sent a frame again.
    has_failed: bool,
    /// It has sent its last frame.
    has_ended: bool,
    /// Its output is on this supply no more, so it holds current only while it can still darken its pixels.
    is_removed: bool,
}

impl Load {
    fn cleared(self) -> Self {
        Self { asked_ma: 0.0, held_ma: 0.0, latched_ma: 0.0, earlier: None, ..self }
    }

    fn settled(self) -> Self {
        if self.is_removed && (self.has_failed || self.has_ended) { self.cleared() } else { self }
    }

    fn is_working(&self) -> bool {
        self.earlier.is_some() && !self.has_failed
    }

    fn held_at(&self, now: Instant) -> f64 {
        self.earlier.filter(|&(_, until)| now < until).map_or(self.held_ma, |(ma, _)| ma.max(self.held_ma))
    }
}

/// The scale's latest fall. It may have added one output's new picture to another's old one.
#[derive(Clone, Copy)]
struct Fall {
    at: Instant,
    from_scale: f64,
    asked: Demand,
}

struct State {
    budget_ma: f64,
    scale: f64,
    scaled_at: Instant,
    peak_at: Option<Instant>,
    hold: Duration,
    fall: Option<Fall>,
    /// By output, then by tap, so that an output's lanes lie side by side.
    loads: BTreeMap<(u64, u64), Load>,
}

impl State {
    /// An output's main and backup lanes light the same pixels, so the greater counts.
    fn outputs_ma(&self, of: impl Fn(&Load) -> f64) -> impl Iterator<Item = (ChipGamma, f64)> {
        let mut loads = self.loads.values().peekable();
        std::iter::from_fn(move || {
            let first = loads.next()?;
            let mut greatest = (first.chip_gamma, of(first));
            while let Some(other) = loads.next_if(|other| other.output == first.output) {
                if of(other) >= greatest.1 {
                    greatest = (other.chip_gamma, of(other));
                }
            }
            Some(greatest)
        })
    }

    fn total_ma(&self, of: impl Fn(&Load) -> f64) -> f64 {
        self.outputs_ma(of).map(|(_, ma)| ma).sum()
    }

    fn asked(&self) -> Demand {
        let outputs_ma = self.outputs_ma(|load| if load.has_failed { 0.0 } else { load.asked_ma });
        outputs_ma.fold(Demand::default(), |sum, (chip_gamma, ma)| sum + Demand::new(chip_gamma, ma))
    }

    /// The scale at which `asked` fits beside the outputs that no lane reaches any more.
    fn fits(&self, asked: Demand) -> f64 {
        let is_reached = |output| self.loads.range((output, 0)..=(output, u64::MAX)).any(|(_, load)| load.is_working());
        let stuck_ma =
            self.total_ma(|load| if load.has_failed && !is_reached(load.output) { load.held_ma } else { 0.0 });
        asked.within(self.budget_ma - stuck_ma)
    }

    /// Brings the scale up to `now`: down at once to what fits, and up slowly.
    fn advance(&mut self, now: Instant) -> f64 {
        let asked = self.asked();
        let fits = self.fits(asked);
        if fits < 1.0 && fits < 1.02 * self.scale {
            let beat = self.peak_at.replace(now).map(|before| now - before).filter(|&beat| beat < SLOWEST_BEAT);
            self.hold = beat.map_or(HOLD, |beat| self.hold.max(beat.mul_f64(1.25)));
        }
        if fits < self.scale {
            let (at, from_scale) = (self.fall.filter(|fall| now - fall.at < SLOWEST_WIRE))
                .map_or((now, self.scale), |fall| (fall.at, fall.from_scale));
            self.fall = Some(Fall { at, from_scale, asked });
        }
        let rises_from = self.peak_at.map_or(self.scaled_at, |at| self.scaled_at.max(at + self.hold));
        let rising = now.saturating_duration_since(rises_from);
        (self.scale, self.scaled_at) = (fits.min(self.scale + rising.as_secs_f64() * RISE_PER_S), now);
        self.scale
    }

    /// An output has asked for `less` since `came`. A fall that counted its old picture is taken back by as much.
    fn correct(&mut self, less: Demand, came: Instant) {
        if let Some(mut fall) = self.fall.filter(|fall| less.at(1.0) > 0.0 && came < fall.at + ONE_PICTURE) {
            fall.asked = fall.asked - less;
            (self.scale, self.fall) = (self.scale.max(fall.from_scale.min(self.fits(fall.asked))), Some(fall));
        }
    }
}

pub struct Supply(Mutex<State>);

impl Supply {
    /// `budget_ma` is what is left for light after the chips' idle current.
    pub fn new(budget_ma: f64) -> Arc<Self> {
        let now = Instant::now();
        Arc::new(Self(Mutex::new(State {
            budget_ma,
            scale: 1.0,
            scaled_at: now,
            peak_at: None,
            hold: HOLD,
            fall: None,
            loads: BTreeMap::new(),
        })))
    }

    pub fn set_budget(&self, budget_ma: f64) {
        self.0.lock().unwrap().budget_ma = budget_ma;
    }

    /// Names the outputs that it feeds from now on. What a fault has left lit on any other is set aside no longer.
    pub fn set_outputs(&self, outputs: &[u64]) {
        for load in self.0.lock().unwrap().loads.values_mut() {
            *load = Load { is_removed: !outputs.contains(&load.output), ..*load }.settled();
        }
    }

    /// `share` is the output's part of the supply if all were white.
    pub fn tap(self: &Arc<Self>, output: u64, share: f64, chip_gamma: ChipGamma) -> Tap {
        let loads = &mut self.0.lock().unwrap().loads;
        let id = (output, loads.keys().map(|&(_, tap)| tap + 1).max().unwrap_or(0));
        loads.insert(id, Load { output, chip_gamma, ..Load::default() });
        Tap { supply: self.clone(), id, share: Mutex::new(share), chip_gamma }
    }
}

/// One lane's connection to a supply.
pub struct Tap {
    supply: Arc<Supply>,
    id: (u64, u64),
    share: Mutex<f64>,
    chip_gamma: ChipGamma,
}

impl Tap {
    fn with<T>(&self, change: impl FnOnce(&mut State, &mut Load) -> T) -> T {
        let state = &mut *self.supply.0.lock().unwrap();
        let mut load = state.loads[&self.id];
        let result = change(state, &mut load);
        state.loads.insert(self.id, load.settled());
        result
    }

    /// The scale for the frames that the outputs last asked for.
    pub fn scale(&self, now: Instant) -> f64 {
        self.with(|state, _| state.advance(now))
    }

    /// Tells of a new frame, which `came` then. True if it is such a leap that the others' new frames should be heard
    /// before the grant.
    pub fn ask(&self, asked_ma: f64, came: Instant) -> bool {
        let share = *self.share.lock().unwrap();
        self.with(|state, load| {
            let (usual_ma, before) = ((1.1 * load.asked_ma).max(share * state.budget_ma), state.asked());
            load.asked_ma = asked_ma;
            state.loads.insert(self.id, *load);
            state.correct(before - state.asked(), came);
            share < 1.0 && asked_ma > usual_ma
        })
    }

    /// The scale at which the frame just asked for may be sent. Its current is held from now on.
    pub fn grant(&self, now: Instant) -> f64 {
        self.with(|state, load| {
            let held_ma =
                |own| state.total_ma(|each| if (each.output == load.output) == own { each.held_at(now) } else { 0.0 });
            let free_ma =
                (state.budget_ma - held_ma(false)).min(if load.has_failed { held_ma(true) } else { f64::MAX });
            let asked = Demand::new(load.chip_gamma, load.asked_ma);
            let scale = state.advance(now).min(asked.within(free_ma));
            load.held_ma = load.held_ma.max(asked.at(scale));
            scale
        })
    }

    /// The frame is sent, and the pixels show it by `latched_at`, whatever a lane that failed has left on them.
    pub fn sent(&self, sent_ma: f64, latched_at: Instant) {
        self.with(|state, load| {
            let mut earlier_ma = load.held_ma;
            for other in state.loads.values_mut().filter(|other| other.has_failed && other.output == load.output) {
                (earlier_ma, other.latched_ma) = (earlier_ma.max(take(&mut other.held_ma)), 0.0);
            }
            let earlier = Some((earlier_ma, latched_at));
            *load = Load { held_ma: sent_ma, latched_ma: sent_ma, earlier, has_failed: false, ..*load };
        });
    }

    pub fn failed(&self, may_have_latched: bool) {
        self.with(|_, load| {
            let held_ma = if may_have_latched { load.held_ma } else { load.latched_ma };
            (load.held_ma, load.latched_ma, load.has_failed) = (held_ma, held_ma, true);
        });
    }
}

impl Drop for Tap {
    fn drop(&mut self) {
        self.supply.0.lock().unwrap().loads.remove(&self.id);
    }
}

/// A frame's current that is asked for and not yet granted.
pub struct Request {
    scale: f64,
    /// Whether the other outputs' new frames should be heard first.
    pub is_leap: bool,
}

/// A lane's supplies: its output's own limit, then a shared one. Each sees what the one before lets through.
#[derive(Default)]
pub struct Limiter(pub Vec<Tap>);

impl Limiter {
    /// Between a leap's `ask` and its `grant`. The frames of one picture reach their outputs within this.
    pub const LEAP_WAIT: Duration = Duration::from_millis(2);

    pub fn scale(&self) -> f64 {
        self.0.iter().map(|tap| tap.scale(Instant::now())).product()
    }

    /// Of the shared supply, after a change to the other outputs on it.
    pub fn set_share(&self, share: f64) {
        self.0.iter().rev().take(1).for_each(|tap| *tap.share.lock().unwrap() = share);
    }

    /// Only the last supply may be shared, so only its grant is left for later, when all lanes have asked.
    pub fn ask(&self, asked_ma: f64, came: Instant) -> Request {
        let ask = |tap: &Tap, scale| tap.ask(tap.chip_gamma.level(scale) * asked_ma, came);
        let Some((last, own)) = self.0.split_last() else { return Request { scale: 1.0, is_leap: false } };
        let scale = own.iter().fold(1.0, |scale, tap| {
            ask(tap, scale);
            scale * tap.grant(Instant::now())
        });
        Request { scale, is_leap: ask(last, scale) }
    }

    pub fn grant(&self, request: &Request) -> f64 {
        request.scale * self.0.last().map_or(1.0, |tap| tap.grant(Instant::now()))
    }

    pub fn sent(&self, sent_ma: f64, latched_at: Instant) {
        self.0.iter().for_each(|tap| tap.sent(sent_ma, latched_at));
    }

    pub fn failed(&self, may_have_latched: bool) {
        self.0.iter().for_each(|tap| tap.failed(may_have_latched));
    }

    pub fn ended(&self) {
        self.0.iter().for_each(|tap| tap.with(|_, load| load.has_ended = true));
    }

    /// The lane is dark, or another has taken over its pixels.
    pub fn leave(&self) {
        self.0.iter().for_each(|tap| tap.with(|_, load| *load = load.cleared()));
    }
}
