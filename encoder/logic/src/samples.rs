//! Raw samples, as in a sigrok session: a little-endian word each, with a bit for each channel.

use crate::{BadLine, Format, Probes};

pub struct Samples {
    unit_bytes: usize,
    sample_ns: f64,
    /// The bits that are watched. The probes are in their order.
    mask: u64,
    count: u64,
    last: Option<u64>,
}

impl Samples {
    /// None unless a sample has 1 to 8 bytes.
    pub fn new(unit_bytes: usize, mask: u64, sample_ns: f64) -> Option<Self> {
        (1..=8).contains(&unit_bytes).then_some(Self { unit_bytes, sample_ns, mask, count: 0, last: None })
    }

    fn scan<const BYTES: usize>(&mut self, piece: &[u8], probes: &mut Probes) {
        let mask = self.mask;
        let mut words = piece.chunks_exact(BYTES).map(|unit| {
            let mut word = [0; 8];
            word[..BYTES].copy_from_slice(unit);
            u64::from_le_bytes(word) & mask
        });
        let (end, mut last) = (self.count + words.len() as u64, self.last);
        while let Some(word) = words.find(|&word| Some(word) != last) {
            let time_ns = (end - words.len() as u64 - 1) as f64 * self.sample_ns;
            let mut changed = last.map_or(mask, |last| last ^ word);
            while changed != 0 {
                let bit = changed & changed.wrapping_neg();
                probes.each[(mask & (bit - 1)).count_ones() as usize].set(time_ns, Some(word & bit != 0));
                changed ^= bit;
            }
            last = Some(word);
        }
        (self.count, self.last) = (end, last);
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
