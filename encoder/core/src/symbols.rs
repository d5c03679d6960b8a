//! Data bits to line bits: each becomes a symbol that starts with a pulse and ends idle.

use crate::Invalid;

/// The widest symbol in line bits, and so the most line bytes that one data byte becomes.
pub const MAX_WIDTH: usize = 16;

pub struct Symbols {
    width: usize,
    idle: u8,
    /// Entries are filled up with idle, so that one fixed-size store writes any width.
    table: Box<[[u8; MAX_WIDTH]; 256]>,
}

impl Symbols {
    /// Symbols of `width` line bits, whose first `zero_high` or `one_high` are the pulse.
    /// (1, 0, 1) leaves the data as it is, for a device that makes the pulses itself.
    pub fn new(width: usize, zero_high: usize, one_high: usize, idle_high: bool) -> Result<Self, Invalid> {
        if !(zero_high < one_high && one_high <= width && width <= MAX_WIDTH) {
            return Err("symbols need zero_high < one_high <= width <= 16");
        }
        let idle = if idle_high { 0xFF } else { 0 };
        let symbol = |high: usize| ((1u128 << high) - 1) << (width - high);
        let table = std::array::from_fn(|byte| {
            let highs = (0..8).rev().map(|bit| if byte >> bit & 1 == 1 { one_high } else { zero_high });
            let line = highs.fold(0, |line, high| line << width | symbol(high));
            (line << (8 * (MAX_WIDTH - width))).to_be_bytes().map(|byte| byte ^ idle)
        });
        Ok(Self { width, idle, table: Box::new(table) })
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// A byte of idle line.
    pub fn idle(&self) -> u8 {
        self.idle
    }

    /// Writes one data byte at `line[at]` and returns where the next goes. Needs `MAX_WIDTH` bytes of room.
    #[inline(always)]
    pub fn put(&self, line: &mut [u8], at: usize, byte: u8) -> usize {
        line[at..at + MAX_WIDTH].copy_from_slice(&self.table[usize::from(byte)]);
        at + self.width
    }
}
