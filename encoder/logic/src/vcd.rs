//! The value changes of a VCD file (IEEE 1364, clause 18).

use crate::{BadLine, Format, Probes, number};

enum Expecting {
    Anything,
    /// The identifier that follows a vector's value.
    Identifier(Option<bool>),
    EndOfComment,
}

pub struct Vcd {
    /// Each probe's.
    identifiers: Vec<Vec<u8>>,
    tick_ns: f64,
    line: u64,
    expecting: Expecting,
}

/// Besides x and z, VHDL simulators write u, w and -, and l and h for weak levels.
fn level(letter: u8) -> Option<Option<bool>> {
    match letter.to_ascii_lowercase() {
        b'0' | b'l' => Some(Some(false)),
        b'1' | b'h' => Some(Some(true)),
        b'x' | b'z' | b'u' | b'w' | b'-' => Some(None),
        _ => None,
    }
}

impl Vcd {
    pub fn new(identifiers: Vec<Vec<u8>>, tick_ns: f64) -> Self {
        Self { identifiers, tick_ns, line: 0, expecting: Expecting::Anything }
    }

    fn set(&mut self, identifier: &[u8], level: Option<bool>, probes: &mut Probes) {
        self.expecting = Expecting::Anything;
        if let Some(index) = self.identifiers.iter().position(|each| each.iter().eq(identifier)) {
            probes.each[index].set(probes.now_ns, level);
        }
    }

    fn take(&mut self, word: &[u8], probes: &mut Probes) -> Result<(), &'static str> {
        match (&self.expecting, word) {
            (_, []) => {}
            (Expecting::EndOfComment, b"$end") => self.expecting = Expecting::Anything,
            (Expecting::EndOfComment, _) => {}
            (&Expecting::Identifier(level), _) => self.set(word, level, probes),
            (_, [b'#', ticks @ ..]) => {
                probes.advance(number::<f64>(ticks).ok_or("its time is not a number")? * self.tick_ns)?
            }
            (_, b"$comment") => self.expecting = Expecting::EndOfComment,
            (_, [b'$', ..]) => {}
            (_, [b'b' | b'B' | b'r' | b'R' | b's' | b'S', .., last]) => {
                self.expecting = Expecting::Identifier(level(*last).flatten())
            }
            (_, [letter, identifier @ ..]) => {
                let level = level(*letter).filter(|_| !identifier.is_empty());
                self.set(identifier, level.ok_or("it is neither a time nor a signal's value")?, probes)
            }
        }
        Ok(())
    }
}

impl Format for Vcd {
    fn feed(&mut self, piece: &[u8], probes: &mut Probes) -> Result<(), BadLine> {
        for word in piece.split_inclusive(u8::is_ascii_whitespace) {
            self.take(word.trim_ascii_end(), probes).map_err(|cause| BadLine(self.line, cause))?;
            self.line += u64::from(word.ends_with(b"\n"));
        }
        Ok(())
    }
}
