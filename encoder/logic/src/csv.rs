//! The rows of a Saleae export: a time, and then a column for each channel or one number for them all.

use crate::{BadLine, Format, Probes, number};

const DAY_NS: f64 = 86_400e9;

pub struct Layout {
    pub delimiter: u8,
    /// Of the time column.
    pub unit_ns: f64,
    /// How many follow the time.
    pub columns: usize,
    /// Of the one number that has a bit for each channel.
    pub radix: Option<u32>,
    /// Each probe's column or bit, from 0 and rising.
    pub watched: Vec<usize>,
}

pub struct Csv {
    layout: Layout,
    line: u64,
    /// For ISO 8601 times: the last row's date, and how many dates there have been.
    date: Vec<u8>,
    days: u32,
}

fn bare(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner.trim_ascii(),
        cell => cell,
    }
}

fn decimal(cell: &[u8]) -> Option<f64> {
    number(cell).or_else(|| std::str::from_utf8(cell).ok()?.replace(',', ".").parse().ok())
}

impl Csv {
    pub fn new(layout: Layout) -> Self {
        Self { layout, line: 0, date: Vec::new(), days: 0 }
    }

    fn time_ns(&mut self, cell: &[u8]) -> Option<f64> {
        if cell.get(10) != Some(&b'T') {
            return Some(decimal(cell)? * self.layout.unit_ns);
        }
        if self.date != cell[..10] {
            (self.date, self.days) = (cell[..10].to_vec(), self.days + 1);
        }
        let clock = cell[11..].split(|letter| b"+-Z".contains(letter)).next()?;
        let seconds =
            clock.split(|&letter| letter == b':').try_fold(0.0, |sum, part| Some(60.0 * sum + decimal(part)?));
        Some(f64::from(self.days - 1) * DAY_NS + seconds? * 1e9)
    }

    fn take(&mut self, row: &[u8], probes: &mut Probes) -> Result<(), &'static str> {
        let delimiter = self.layout.delimiter;
        let mut cells = row.split(|&letter| letter == delimiter).map(bare);
        if cells.clone().all(<[u8]>::is_empty) {
            return Ok(());
        }
        probes.advance(cells.next().and_then(|cell| self.time_ns(cell)).ok_or("its time is not a number")?)?;
        let mut watched = self.layout.watched.iter().zip(&mut probes.each).peekable();
        for column in 0..self.layout.columns {
            let cell = cells.next().ok_or("it has fewer columns than the header")?;
            if let Some(radix) = self.layout.radix {
                let digits = std::str::from_utf8(cell.strip_prefix(b"0x").unwrap_or(cell)).unwrap_or_default();
                let word = u16::from_str_radix(digits, radix).map_err(|_| "its levels are not a number of 16 bits")?;
                watched.by_ref().for_each(|(bit, probe)| probe.set(probes.now_ns, Some(word >> bit & 1 == 1)));
            } else if let Some((_, probe)) = watched.next_if(|(each, _)| **each == column) {
                let level = match cell {
                    b"0" => Some(false),
                    b"1" => Some(true),
                    b"X" | b"x" => None,
                    _ => return Err("a level is not 0, 1 or X"),
                };
                probe.set(probes.now_ns, level);
            }
        }
        if cells.all(<[u8]>::is_empty) { Ok(()) } else { Err("it has more columns than the header") }
    }
}

impl Format for Csv {
    fn feed(&mut self, piece: &[u8], probes: &mut Probes) -> Result<(), BadLine> {
        for row in piece.split_inclusive(|&letter| letter == b'\n') {
            self.take(row, probes).map_err(|cause| BadLine(self.line, cause))?;
            self.line += 1;
        }
        Ok(())
    }
}
