//! Raw samples, as in a sigrok session: a little-endian word each, with a bit for each channel.

use crate::{BadLine, Format, Probes};

const BLOCK: usize = 256;

pub struct Samples {
    unit_bytes: usize,
    sample_ns: f64,
    /// The bits that are watched. The probes are in their order.
    mask: u64,
    probe_of: [usize; 64],
    count: i64,
    last: Option<u64>,
}

impl Samples {
    /// None unless a sample has 1 to 8 bytes.
    pub fn new(unit_bytes: usize, mask: u64, sample_ns: f64) -> Option<Self> {
        let probe_of = std::array::from_fn(|bit| (mask & ((1 << bit) - 1)).count_ones() as usize);
        (1..=8).contains(&unit_bytes).then_some(Self { unit_bytes, sample_ns, mask, probe_of, count: 0, last: None })
    }

    fn scan<const BYTES: usize>(&mut self, piece: &[u8], probes: &mut Probes) {
        let (mask, mut last) = (self.mask, self.last);
        let word = |unit: &[u8]| {
            let mut word = 0;
            for (place, &byte) in unit[..BYTES].iter().enumerate() {
                word |= u64::from(byte) << (8 * place);
            }
            word & mask
        };
        // A block's changes are listed first, without a branch: one for each sample would often be mispredicted.
        let mut changes = [0u8; BLOCK];
        for block in piece.chunks(BLOCK * BYTES).filter(|block| block.len() >= BYTES) {
            let (mut found, mut before) = (0, last.unwrap_or(u64::from(word(block) == 0)));
            for (place, unit) in block.chunks_exact(BYTES).enumerate() {
                changes[found % BLOCK] = place as u8;
                found += usize::from(word(unit) != before);
                before = word(unit);
            }
            for &place in &changes[..found] {
                let word = word(&block[usize::from(place) * BYTES..]);
                let time_ns = (self.count + i64::from(place)) as f64 * self.sample_ns;
                let mut changed = last.replace(word).map_or(mask, |last| last ^ word);
                while changed != 0 {
                    let bit = changed.trailing_zeros();
                    probes.each[self.probe_of[bit as usize]].set(time_ns, Some(word >> bit & 1 == 1));
                    changed &= changed - 1;
                }
            }
            self.count += (block.len() / BYTES) as i64;
        }
        self.last = last;
    }
}

impl Format for Samples {
    fn feed(&mut self, piece: &[u8], probes: &mut Probes) -> Result<(), BadLine> {
        match self.unit_bytes {
            1 => self.scan::<1>(piece, probes),
            2 => self.scan::<2>(piece, probes),
            3 => self.scan::<3>(piece, probes),
            4 => self.scan::<4>(piece, probes),
            5 => self.scan::<5>(piece, probes),
            6 => self.scan::<6>(piece, probes),
            7 => self.scan::<7>(piece, probes),
            _ => self.scan::<8>(piece, probes),
        }
        (probes.start_ns, probes.now_ns) = (Some(0.0), self.count as f64 * self.sample_ns);
        Ok(())
    }
}
