//! Chance with no state: the same arguments give the same number, on every machine.

/// The whole part, rounded down, and what is left: 0 to 1. `floor` is a call on many processors.
#[inline]
pub fn split(number: f64) -> (i64, f64) {
    let whole = number as i64 - i64::from(number < (number as i64) as f64);
    (whole, number - whole as f64)
}

/// From 0 to 1 with a gentle start and end, and level beyond.
#[inline]
pub fn ease(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// From 0 up to 1 and back, as `share` goes from 0 to 1.
#[inline]
pub fn swell(share: f64) -> f64 {
    ease(1.0 - (2.0 * share - 1.0).abs())
}

/// Evenly spread from 0 to 1.
#[inline]
pub fn chance(seed: u32, a: i64, b: i64, c: i64) -> f64 {
    let spread = |number: i64, odd: u64| (number as u64).wrapping_mul(odd);
    let mixed = spread(a, 0x9e37_79b9_7f4a_7c15)
        .wrapping_add(spread(b, 0xc2b2_ae3d_27d4_eb4f))
        .wrapping_add(spread(c, 0x1656_67b1_9e37_79f9))
        .wrapping_add(spread(i64::from(seed) + 1, 0xd6e8_feb8_6659_fd93));
    f64::from(((mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32) / 4_294_967_296.0
}

/// Smooth, from 0 to 1 and mostly near the middle, with about one hill or hollow in each unit.
#[inline]
pub fn noise(seed: u32, x: f64, y: f64, time: f64) -> f64 {
    // Time is slanted, or all places would come to rest at the same moments.
    let ((x, right), (y, down), (time, later)) = (split(x), split(y), split(time + 0.37 * x + 0.23 * y));
    let (right, later) = (ease(right), ease(later));
    let between = |from: f64, to: f64, share: f64| from + (to - from) * share;
    let line = |y, time| between(chance(seed, x, y, time), chance(seed, x + 1, y, time), right);
    let sheet = |y| between(line(y, time), line(y, time + 1), later);
    if down == 0.0 { sheet(y) } else { between(sheet(y), sheet(y + 1), ease(down)) }
}
