//! What existing LED firmwares expect around a frame's levels. Each function appends to `out`.

use crate::Invalid;

/// The protocols that carry one output on a port.
#[derive(Clone, Copy, Debug)]
pub enum Protocol {
    Adalight,
    Awa,
    AwaRgbw,
    Tpm2,
}

const TOO_LONG: Invalid = "the frame does not fit the protocol's count";

impl Protocol {
    pub fn frame(self, levels: &[u8], out: &mut Vec<u8>) -> Result<(), Invalid> {
        match self {
            Self::Adalight => counted(b"Ada", levels, 3, out),
            Self::Awa => counted(b"Awa", levels, 3, out).map(|()| out.extend(awa_checksums(levels))),
            Self::AwaRgbw => counted(b"AWa", levels, 4, out).map(|()| out.extend(awa_checksums(levels))),
            Self::Tpm2 => tpm2(levels, out),
        }
    }
}

fn counted(magic: &[u8], levels: &[u8], colours: usize, out: &mut Vec<u8>) -> Result<(), Invalid> {
    let last_pixel = u16::try_from((levels.len() / colours).wrapping_sub(1)).map_err(|_| TOO_LONG)?;
    let [high, low] = last_pixel.to_be_bytes();
    out.extend(magic);
    out.extend([high, low, high ^ low ^ 0x55]);
    out.extend(levels);
    Ok(())
}

fn awa_checksums(levels: &[u8]) -> [u8; 3] {
    let (mut sum, mut sum_of_sums, mut by_place) = (0u64, 0u64, 0u64);
    for (index, &level) in levels.iter().enumerate() {
        sum += u64::from(level);
        sum_of_sums += sum;
        by_place += u64::from(level ^ index as u8);
    }
    let [first, second, third] = [sum, sum_of_sums, by_place].map(|each| (each % 255) as u8);
    [first, second, if third == b'A' { 0xAA } else { third }]
}

fn tpm2(levels: &[u8], out: &mut Vec<u8>) -> Result<(), Invalid> {
    // WLED divides the length's two bytes by three separately. Unpadded, it would read the last pixel as commands.
    let padding = (levels.len() >> 8) % 3;
    let length = u16::try_from(levels.len() + padding).map_err(|_| TOO_LONG)?;
    out.extend([0xC9, 0xDA]);
    out.extend(length.to_be_bytes());
    out.extend(levels);
    out.extend(&[0, 0, 0x36][2 - padding..]);
    Ok(())
}

/// A Pixelblaze Output Expander's record for one channel. The levels are already in the wire's order.
pub fn expander_levels(channel: u8, colours: u8, levels: &[u8], out: &mut Vec<u8>) -> Result<(), Invalid> {
    const ORDER_UNCHANGED: u8 = 0xE4;
    let pixels = levels.len().checked_div(colours.into()).and_then(|count| u16::try_from(count).ok());
    let [low, high] = pixels.ok_or(TOO_LONG)?.to_le_bytes();
    expander_record(&[channel, 1, colours, ORDER_UNCHANGED, low, high], levels, out);
    Ok(())
}

/// The record that makes every channel show what it holds.
pub fn expander_draw(out: &mut Vec<u8>) {
    expander_record(&[0xFF, 2], &[], out);
}

fn expander_record(head: &[u8], levels: &[u8], out: &mut Vec<u8>) {
    let start = out.len();
    out.extend(b"UPXL");
    out.extend(head);
    out.extend(levels);
    out.extend(crc32fast::hash(&out[start..]).to_le_bytes());
}
