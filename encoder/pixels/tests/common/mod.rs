use pixelnode_pixels::colour::{ChipGamma, Run, curve};
use pixelnode_pixels::encoder::{Encoder, Framing, Kind, Layout, Trim};
use pixelnode_pixels::symbols::Symbols;

/// An encoder for a straight RGB output with no gamma and 20 mA a colour.
pub fn plain(symbols: Symbols, idle_bytes: usize, header: &[u8], pixels: u32, order: [usize; 3]) -> Encoder {
    straight(Kind::SingleWire { symbols, idle_bytes, wide: false }, header, pixels, &order)
}

/// The same for any kind of output, and any number of colours.
pub fn straight(kind: Kind, header: &[u8], pixels: u32, order: &[usize]) -> Encoder {
    let colours = order.len();
    let layout = || {
        let run = Run {
            sources: (0..pixels).map(|pixel| colours as u32 * pixel).collect(),
            curves: vec![curve(1.0, false); colours],
            wide: false,
            derive_white: false,
            gains: [1.0; 5],
            draws: [1.0; 5],
            order: order.to_vec(),
        };
        Layout { channels: colours * pixels as usize, runs: vec![run] }
    };
    let framing = Framing { kind, series_leds: false, chip_gamma: ChipGamma::Linear, dither_bits: 0 };
    Encoder::new(framing, Trim::new(header, [1.0; 5], [20.0; 5]).unwrap(), layout(), layout()).unwrap()
}
