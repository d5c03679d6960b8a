//! Data bits to line bits: each becomes a symbol that starts with a pulse and ends idle.

use crate::Invalid;

/// The widest symbol in line bits, and so the most line bytes that one data byte becomes.
pub const MAX_WIDTH: usize = 16;

pub struct Symbols {
    width: usize,
    idle: u8,
    /// Entries lie close together, as the table is read from a cold cache.
    table: Box<[u8; 256 * MAX_WIDTH]>,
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
        let mut table = Box::new([idle; 256 * MAX_WIDTH]);
        for byte in 0..256 {
            let highs = (0..8).rev().map(|bit| if byte >> bit & 1 == 1 { one_high } else { zero_high });
            let line = highs.fold(0, |line, high| line << width | symbol(high));
            let entry = line.to_be_bytes().map(|byte| byte ^ idle);
            table[byte * width..][..width].copy_from_slice(&entry[MAX_WIDTH - width..]);
        }
        Ok(Self { width, idle, table })
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// A byte of idle line.
    pub fn idle(&self) -> u8 {
        self.idle
    }

    /// Writes data bytes at the start of `line`, and returns the rest of it. Each takes one store of `STORE` bytes:
    /// the width, or for any width `MAX_WIDTH`, which needs that much room and leaves junk after the last.
    #[inline(always)]
    pub fn put<'a, const STORE: usize>(&self, line: &'a mut [u8], bytes: &[u8]) -> &'a mut [u8] {
        let width = if STORE == MAX_WIDTH { self.width.min(MAX_WIDTH) } else { STORE };
        let room = &mut line[..bytes.len() * width + STORE - width];
        for (index, &byte) in bytes.iter().enumerate() {
            room[index * width..][..STORE].copy_from_slice(&self.table[usize::from(byte) * width..][..STORE]);
        }
        &mut line[bytes.len() * width..]
    }
}
