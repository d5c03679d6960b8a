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

/// Each byte's bits, highest first, in the place of the first pin.
static SPREAD: [[u32; 8]; 256] = {
    let (mut table, mut at) = ([[0; 8]; 256], 0);
    while at < 256 * 8 {
        table[at / 8][at % 8] = ((at / 8) as u32 >> (7 - at % 8) & 1) << 1;
        at += 1;
    }
    table
};

pub fn interleave(strands: &[Strand], words: &mut Vec<u32>) {
    let mut cuts: Vec<usize> = strands.iter().flat_map(|strand| [strand.delay_bytes, strand.end()]).collect();
    cuts.push(0);
    cuts.sort_unstable();
    cuts.dedup();
    words.clear();
    for run in cuts.windows(2) {
        let (from, to, head) = (run[0], run[1], words.len());
        words.resize(head + 1 + 8 * (to - from), 0);
        for strand in strands.iter().filter(|strand| (strand.delay_bytes..strand.end()).contains(&from)) {
            words[head] |= 1 << strand.pin;
            for (eight, &byte) in words[head + 1..].chunks_exact_mut(8).zip(&strand.bytes[from - strand.delay_bytes..])
            {
                let bits = SPREAD[usize::from(byte)].map(|bit| bit << strand.pin);
                eight.iter_mut().zip(bits).for_each(|(word, bit)| *word |= bit);
            }
        }
        words[head + 8 * (to - from)] |= 1;
    }
}
