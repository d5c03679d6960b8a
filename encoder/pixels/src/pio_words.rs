//! What a state machine reads: the frames of its lanes, interleaved. The program is in outputs/drivers/pio/program.py.
//!
//! The words come in runs. A run's first word has a bit for each pin that sends during it, and the others rest. Each
//! further word has one data bit for each pin, from its second bit up; its lowest bit is set if it ends the run.

/// A frame, and where it goes.
pub struct Strand<'a> {
    /// Counted from the machine's first pin.
    pub pin: u8,
    pub delay_bytes: usize,
    pub bytes: &'a [u8],
}

impl Strand<'_> {
    pub fn end(&self) -> usize {
        self.delay_bytes + self.bytes.len()
    }
}

/// Each byte's bits, highest first, as the lowest bits of eight bytes.
static SPREAD: [u64; 256] = {
    let (mut table, mut at) = ([0; 256], 0);
    while at < 256 * 8 {
        table[at / 8] |= ((at / 8) as u64 >> (7 - at % 8) & 1) << (8 * (at % 8));
        at += 1;
    }
    table
};
/// How many bytes of each strand are worked on at once, so that the work stays in the nearest cache.
const PIECE: usize = 128;

pub fn interleave(strands: &[Strand], words: &mut Vec<u32>) {
    let mut cuts: Vec<usize> = strands.iter().flat_map(|strand| [strand.delay_bytes, strand.end()]).collect();
    cuts.push(0);
    cuts.sort_unstable();
    cuts.dedup();
    words.clear();
    for run in cuts.windows(2) {
        let sending: Vec<_> = strands.iter().filter(|each| (each.delay_bytes..each.end()).contains(&run[0])).collect();
        words.push(sending.iter().fold(0, |pins, strand| pins | 1 << strand.pin));
        for from in (run[0]..run[1]).step_by(PIECE) {
            push_piece(&sending, from, PIECE.min(run[1] - from), words);
        }
        *words.last_mut().unwrap() |= 1;
    }
}

fn push_piece(strands: &[&Strand], from: usize, length: usize, words: &mut Vec<u32>) {
    // A plane has the same byte of every word, so one operation places all eight bits of a strand's byte.
    let mut planes = [[[0; 8]; PIECE]; 4];
    for strand in strands {
        let (plane, bit) = (usize::from(strand.pin + 1) / 8, (strand.pin + 1) % 8);
        for (eight, &byte) in planes[plane].iter_mut().zip(&strand.bytes[from - strand.delay_bytes..][..length]) {
            *eight = (u64::from_le_bytes(*eight) | SPREAD[usize::from(byte)] << bit).to_le_bytes();
        }
    }
    let [a, b, c, d] = planes.each_ref().map(|plane| &plane.as_flattened()[..8 * length]);
    words.extend(
        (0..8 * length)
            .map(|at| u32::from(a[at]) | u32::from(b[at]) << 8 | u32::from(c[at]) << 16 | u32::from(d[at]) << 24),
    );
}
