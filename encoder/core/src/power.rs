//! Keeps the chains on a supply within its current, by one scale for all of them.
//!
//! A chain draws its old frame's current until the new one is latched, so it holds the greater of the two
//! meanwhile, and is granted only what the others do not hold. That keeps the sum under the budget at every moment.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// After a peak the scale stays down for a second, or past the next peak of a slower beat, so that nothing pumps.
const HOLD: Duration = Duration::from_secs(1);
const SLOWEST_BEAT: Duration = Duration::from_secs(8);
const RISE_PER_S: f64 = 0.5;

#[derive(Clone, Copy, Default)]
struct Load {
    chain: u64,
    asked_ma: f64,
    held_ma: f64,
}

struct State {
    budget_ma: f64,
    scale: f64,
    scaled_at: Instant,
    peak_at: Option<Instant>,
    hold: Duration,
    loads: BTreeMap<u64, Load>,
}

impl State {
    /// Lines of one chain (a main and its backup) light the same pixels, so the greater counts.
    fn total_ma(&self, of: impl Fn(&Load) -> f64) -> f64 {
        let is_greatest = |id: &u64, load: &Load| {
            !self
                .loads
                .iter()
                .any(|(other_id, other)| other.chain == load.chain && (of(other), other_id) > (of(load), id))
        };
        self.loads.iter().filter(|(id, load)| is_greatest(id, load)).map(|(_, load)| of(load)).sum()
    }

    /// Brings the scale up to `now`: down at once to what fits, and up slowly.
    fn advance(&mut self, now: Instant) -> f64 {
        let asked_ma = self.total_ma(|load| load.asked_ma);
        let fits = if asked_ma > self.budget_ma { self.budget_ma / asked_ma } else { 1.0 };
        if fits < 1.0 && fits < 1.02 * self.scale {
            let beat = self.peak_at.replace(now).map(|before| now - before).filter(|&beat| beat < SLOWEST_BEAT);
            self.hold = beat.map_or(HOLD, |beat| self.hold.max(beat.mul_f64(1.25)));
        }
        let rises_from = self.peak_at.map_or(self.scaled_at, |at| self.scaled_at.max(at + self.hold));
        let rising = now.saturating_duration_since(rises_from);
        (self.scale, self.scaled_at) = (fits.min(self.scale + rising.as_secs_f64() * RISE_PER_S), now);
        self.scale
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
            loads: BTreeMap::new(),
        })))
    }

    pub fn set_budget(&self, budget_ma: f64) {
        self.0.lock().unwrap().budget_ma = budget_ma;
    }

    /// `share` is the chain's part of the supply if all were white.
    pub fn tap(self: &Arc<Self>, chain: u64, share: f64) -> Tap {
        let loads = &mut self.0.lock().unwrap().loads;
        let id = loads.keys().next_back().map_or(0, |last| last + 1);
        loads.insert(id, Load { chain, ..Load::default() });
        Tap { supply: self.clone(), id, share }
    }
}

/// One line's connection to a supply.
pub struct Tap {
    supply: Arc<Supply>,
    id: u64,
    share: f64,
}

impl Tap {
    fn with<T>(&self, change: impl FnOnce(&mut State, &mut Load) -> T) -> T {
        let state = &mut *self.supply.0.lock().unwrap();
        let mut load = state.loads[&self.id];
        let result = change(state, &mut load);
        state.loads.insert(self.id, load);
        result
    }

    /// The scale for the frames that the chains last asked for.
    pub fn scale(&self, now: Instant) -> f64 {
        self.with(|state, _| state.advance(now))
    }

    /// Tells of a new frame. True if it is such a leap that the others' new frames should be heard before the grant.
    pub fn ask(&self, asked_ma: f64) -> bool {
        self.with(|state, load| {
            let usual_ma = (1.1 * load.asked_ma).max(self.share * state.budget_ma);
            load.asked_ma = asked_ma;
            self.share < 1.0 && asked_ma > usual_ma
        })
    }

    /// The scale at which the frame just asked for may be sent. Its current is held from now on.
    pub fn grant(&self, now: Instant) -> f64 {
        self.with(|state, load| {
            let others_ma = state.total_ma(|other| if other.chain == load.chain { 0.0 } else { other.held_ma });
            let free_ma = (state.budget_ma - others_ma).max(0.0);
            let scale = state.advance(now).min(if load.asked_ma > free_ma { free_ma / load.asked_ma } else { 1.0 });
            load.held_ma = load.held_ma.max(scale * load.asked_ma);
            scale
        })
    }

    pub fn latched(&self, sent_ma: f64) {
        self.with(|_, load| load.held_ma = sent_ma);
    }
}

impl Drop for Tap {
    fn drop(&mut self) {
        self.supply.0.lock().unwrap().loads.remove(&self.id);
    }
}

/// A line's supplies, such as its own limit and then a shared one. Each sees what the one before lets through.
#[derive(Default)]
pub struct Limiter(pub Vec<Tap>);

impl Limiter {
    /// The frames of one picture reach their outputs within this.
    const GATHER: Duration = Duration::from_millis(2);

    pub fn scale(&self) -> f64 {
        self.0.iter().map(|tap| tap.scale(Instant::now())).product()
    }

    pub fn grant(&self, asked_ma: f64) -> f64 {
        self.0.iter().fold(1.0, |scale, tap| {
            if tap.ask(scale * asked_ma) {
                std::thread::sleep(Self::GATHER);
            }
            scale * tap.grant(Instant::now())
        })
    }

    pub fn latched(&self, sent_ma: f64) {
        self.0.iter().for_each(|tap| tap.latched(sent_ma));
    }

    /// The line is dark, or another has taken over its pixels.
    pub fn leave(&self) {
        self.0.iter().for_each(|tap| tap.with(|_, load| (load.asked_ma, load.held_ma) = (0.0, 0.0)));
    }
}
