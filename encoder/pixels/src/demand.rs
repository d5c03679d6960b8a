//! The current that some outputs ask for, and how its estimate falls with their light.

use std::ops::{Add, Sub};

use crate::colour::ChipGamma;

/// The estimate follows the levels. With a chip's own gamma they fall more slowly than the light, so it has two parts.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    linear_ma: f64,
    own_gamma_ma: f64,
}

impl Demand {
    pub fn new(chip_gamma: ChipGamma, ma: f64) -> Self {
        match chip_gamma {
            ChipGamma::Linear => Self { linear_ma: ma, own_gamma_ma: 0.0 },
            ChipGamma::Own => Self { linear_ma: 0.0, own_gamma_ma: ma },
        }
    }

    /// In mA, at a share of the light.
    pub fn at(self, scale: f64) -> f64 {
        self.linear_ma * scale + self.own_gamma_ma * ChipGamma::Own.level(scale)
    }

    /// The greatest share of the light that `free_ma` is enough for.
    pub fn within(self, free_ma: f64) -> f64 {
        let free_ma = free_ma.max(0.0);
        if self.at(1.0) <= free_ma {
            return 1.0;
        }
        if self.own_gamma_ma <= 0.0 {
            return free_ma / self.linear_ma;
        }
        // By halving, to well below one level of a 16-bit chip.
        let level = (1..=24).fold(0.0, |level, bit| {
            let higher = level + 0.5f64.powi(bit);
            if self.at(ChipGamma::Own.light(higher)) <= free_ma { higher } else { level }
        });
        ChipGamma::Own.light(level)
    }
}

impl Add for Demand {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { linear_ma: self.linear_ma + other.linear_ma, own_gamma_ma: self.own_gamma_ma + other.own_gamma_ma }
    }
}

impl Sub for Demand {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { linear_ma: self.linear_ma - other.linear_ma, own_gamma_ma: self.own_gamma_ma - other.own_gamma_ma }
    }
}
