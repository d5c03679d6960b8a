//! What the PIO plays: a slot is one bit time of all lanes, as a byte with a bit for each.
//!
//! Slots come in stretches, each led by a word that holds the lanes that pulse (low byte) and its slots less one.
//! A stretch ends where a lane begins or ends, so a late or short lane is silent while the others go on.

use crate::message::Timing;
use crate::{LANES, MAX_LANE_BYTES};

pub const MAX_WORDS: usize = 2 * MAX_LANE_BYTES + 2 * LANES;

/// Writes the stretches of `frames`, and returns how many words they take. Each frame comes after its delay in bytes,
/// and an unused lane's is empty.
pub fn transpose(frames: [(usize, &[u8]); LANES], words: &mut [u32]) -> usize {
    let edges = frames.map(|(delay, frame)| [delay, delay + frame.len()]);
    let Some((_, longest)) = frames.into_iter().max_by_key(|(_, frame)| frame.len()) else { return 0 };
    let (mut start, mut at) = (0, 0);
    while let Some(edge) = edges.as_flattened().iter().copied().filter(|&edge| edge > start).min() {
        // A silent lane reads the longest's bytes and is masked out, which keeps branches out of the loop.
        let end = edge.min(start + longest.len());
        let rows = frames.map(|(delay, frame)| frame.get(start.checked_sub(delay)?..end - delay));
        let pulsing = rows.iter().rev().fold(0, |mask, row| mask << 1 | u32::from(row.is_some()));
        words[at] = ((8 * (end - start) - 1) as u32) << 8 | pulsing;
        let rows = rows.map(|row| row.unwrap_or(longest));
        let slots = &mut words[at + 1..][..2 * (end - start)];
        fill(rows, pulsing * 0x0101_0101, slots);
        (start, at) = (end, at + 1 + slots.len());
    }
    at
}

fn fill(rows: [&[u8]; LANES], mask: u32, slots: &mut [u32]) {
    let [a, b, c, d, e, f, g, h] = rows.map(|row| &row[..slots.len() / 2]);
    for (at, pair) in slots.chunks_exact_mut(2).enumerate() {
        let low = turn_quarters(u32::from_le_bytes([a[at], b[at], c[at], d[at]]));
        let high = turn_quarters(u32::from_le_bytes([e[at], f[at], g[at], h[at]]));
        // Bit 7 leaves first, and the PIO takes a word's low byte first.
        pair[0] = (high & 0xF0F0_F0F0 | low >> 4 & 0x0F0F_0F0F).swap_bytes() & mask;
        pair[1] = (high << 4 & 0xF0F0_F0F0 | low & 0x0F0F_0F0F).swap_bytes() & mask;
    }
}

/// Transposes each of the two 4 × 4 bit matrices that lie side by side in four bytes.
#[inline(always)]
fn turn_quarters(rows: u32) -> u32 {
    let swap = |bits: u32, mask: u32, distance: u32| {
        let differing = (bits ^ bits >> distance) & mask;
        bits ^ differing ^ differing << distance
    };
    swap(swap(rows, 0x00AA_00AA, 7), 0x0000_CCCC, 14)
}

// PIO instructions: RP2040 datasheet, 3.4.
const OUT_Y_8: u16 = 0x6048;
const OUT_X_24: u16 = 0x6038;
const OUT_PINS_8: u16 = 0x6008;
const MOV_PINS_Y: u16 = 0xA002;
const MOV_PINS_NULL: u16 = 0xA003;
const NOP: u16 = 0xA042;
const JMP: u16 = 0x0000;
const JMP_X_DECREMENT: u16 = 0x0040;
const LONGEST_INSTRUCTION_TICKS: u16 = 32;

/// The PIO program for a valid timing. Between frames it waits at its first instruction, which never changes.
pub struct Program {
    pub instructions: [u16; 32],
    /// The instruction after which it starts again.
    pub wrap: u8,
}

impl Program {
    pub fn new(timing: Timing) -> Self {
        let (mut instructions, mut length) = ([NOP; 32], 0);
        let mut put = |mut instruction: u16, mut ticks: u16| {
            while ticks > 0 {
                let spent = ticks.min(LONGEST_INSTRUCTION_TICKS);
                instructions[usize::from(length)] = instruction | (spent - 1) << 8;
                (instruction, ticks, length) = (NOP, ticks - spent, length + 1);
            }
            length
        };
        put(OUT_Y_8, 1);
        let slot = put(OUT_X_24, 1);
        put(MOV_PINS_Y, timing.zero_high);
        put(OUT_PINS_8, timing.one_high - timing.zero_high);
        let wrap: u8 = put(MOV_PINS_NULL, timing.period - timing.one_high - 3);
        put(JMP_X_DECREMENT | u16::from(wrap + 1), 1);
        // Two ticks, as reading the next stretch's word takes, so that every bit is as long as any other.
        put(JMP | u16::from(slot), 2);
        Self { instructions, wrap }
    }
}
