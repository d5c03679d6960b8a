use pixelnode_pixels::pio_words::{Strand, interleave};

/// Reads the words as the state machine does: for one pin, each bit time's bit, or None where it rests.
fn heard(words: &[u32], pin: u8) -> Vec<Option<bool>> {
    let (mut bits, mut sending) = (Vec::new(), None);
    for &word in words {
        let Some(pins) = sending else {
            sending = Some(word);
            continue;
        };
        let (sends, bit) = (pins >> pin & 1 == 1, word >> (pin + 1) & 1 == 1);
        assert!(sends || !bit, "a pin that rests must stay low");
        bits.push(sends.then_some(bit));
        sending = sending.filter(|_| word & 1 == 0);
    }
    assert_eq!(sending, None, "the machine must end ready for the next frame");
    bits
}

#[test]
fn each_pin_gets_its_own_bits_after_its_delay_and_rests_otherwise() {
    let (mut random, mut words) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..20 {
        let frames: Vec<Vec<u8>> =
            (0..28).map(|_| (0..random.usize(1..600)).map(|_| random.u8(..)).collect()).collect();
        let used = random.u32(..);
        let strands: Vec<_> = (0..28)
            .zip(&frames)
            .filter(|(pin, _)| used >> pin & 1 == 1)
            .map(|(pin, bytes)| Strand { pin, delay_bytes: random.usize(..4), bytes })
            .collect();
        interleave(&strands, &mut words);
        for pin in 0..28 {
            let mut wanted = vec![None; 8 * strands.iter().map(Strand::end).max().unwrap()];
            for strand in strands.iter().filter(|strand| strand.pin == pin) {
                for at in 0..8 * strand.bytes.len() {
                    wanted[8 * strand.delay_bytes + at] = Some(strand.bytes[at / 8] << (at % 8) >= 0x80);
                }
            }
            assert_eq!(heard(&words, pin), wanted);
        }
    }
}
