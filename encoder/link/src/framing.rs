//! Messages in a byte stream: each has a CRC-32, is COBS-encoded, and lies between two zero bytes.
//!
//! No zero occurs inside one, so a cut costs only the message that it hits, and pixels can never pass for a message.

use crc::{CRC_32_ISO_HDLC, Crc, Digest};

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
pub const CRC_BYTES: usize = 4;
/// The CRC of any bytes that are followed by their own CRC.
const CRC_RESIDUE: u32 = 0x2144_DF1C;
/// The code of a block of 254 bytes, which alone stands for no zero.
const FULL_BLOCK: u8 = 0xFF;

/// The most that `encode` makes of a message.
pub const fn encoded_bytes(message_bytes: usize) -> usize {
    message_bytes + CRC_BYTES + (message_bytes + CRC_BYTES) / 254 + 3
}

/// Encodes `parts`, joined, into `stream`, which needs `encoded_bytes` of room.
pub fn encode<'a>(parts: &[&[u8]], stream: &'a mut [u8]) -> &'a [u8] {
    let mut digest = CRC.digest();
    parts.iter().for_each(|part| digest.update(part));
    let crc = digest.finalize().to_le_bytes();
    let (mut code_at, mut at) = (1, 2);
    for &byte in parts.iter().copied().flatten().chain(&crc) {
        if byte != 0 {
            stream[at] = byte;
            at += 1;
        }
        if byte == 0 || at - code_at == usize::from(FULL_BLOCK) {
            stream[code_at] = (at - code_at) as u8;
            (code_at, at) = (at, at + 1);
        }
    }
    (stream[0], stream[code_at], stream[at]) = (0, (at - code_at) as u8, 0);
    &stream[..=at]
}

/// Bytes between two zeros that are no message: cut, changed or too long.
#[derive(Debug, PartialEq)]
pub struct Damaged;

/// Decodes and checks bytes as they come, so that the end of a long message does not hold up USB.
pub struct Receiver<B> {
    /// After `take` has returned a message's length, this starts with that message, and may be swapped for another.
    pub buffer: B,
    /// Counts on past the buffer's end.
    length: usize,
    /// The current block's code, or 0 before the first block.
    code: u8,
    left_in_block: usize,
    digest: Digest<'static, u32>,
}

impl<B: AsMut<[u8]>> Receiver<B> {
    pub fn new(buffer: B) -> Self {
        Self { buffer, length: 0, code: 0, left_in_block: 0, digest: CRC.digest() }
    }

    /// Takes bytes off `stream` up to the end of the next message. None when `stream` is used up.
    pub fn take(&mut self, stream: &mut &[u8]) -> Option<Result<usize, Damaged>> {
        while let Some((&byte, rest)) = stream.split_first() {
            if byte != 0 && self.left_in_block > 0 {
                let block = &stream[..self.left_in_block.min(stream.len())];
                let run = block.iter().position(|&byte| byte == 0).unwrap_or(block.len());
                self.append(&block[..run]);
                self.left_in_block -= run;
                *stream = &stream[run..];
                continue;
            }
            *stream = rest;
            if byte != 0 {
                if !matches!(self.code, 0 | FULL_BLOCK) {
                    self.append(&[0]);
                }
                (self.code, self.left_in_block) = (byte, usize::from(byte) - 1);
            } else if self.code != 0 {
                return Some(self.finish());
            }
        }
        None
    }

    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) {
        let end = self.length.saturating_add(bytes.len());
        if let Some(room) = self.buffer.as_mut().get_mut(self.length..end) {
            room.copy_from_slice(bytes);
            self.digest.update(bytes);
        }
        self.length = end;
    }

    fn finish(&mut self) -> Result<usize, Damaged> {
        let crc = core::mem::replace(&mut self.digest, CRC.digest()).finalize();
        let whole = self.left_in_block == 0 && (CRC_BYTES..=self.buffer.as_mut().len()).contains(&self.length);
        let outcome = if whole && crc == CRC_RESIDUE { Ok(self.length - CRC_BYTES) } else { Err(Damaged) };
        (self.length, self.code, self.left_in_block) = (0, 0, 0);
        outcome
    }
}
