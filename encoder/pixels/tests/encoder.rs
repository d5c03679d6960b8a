mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use common::plain;
use pixelnode_pixels::clocked::Packing;
use pixelnode_pixels::encoder::Encoder;
use pixelnode_pixels::encoder::Kind;
use pixelnode_pixels::symbols::Symbols;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn encode(encoder: &Encoder, picture: &[u8]) -> Vec<u8> {
    let mut line = encoder.new_line();
    encoder.encode(&encoder.shot(picture.to_vec()), &mut line);
    line.transfer().to_vec()
}

#[test]
fn a_frame_is_idle_then_header_then_pixels_in_wire_order_then_idle() {
    let encoder = plain(Symbols::new(4, 1, 3, false).unwrap(), 2, &[0xF0], 1, [1, 0, 2]);
    let (header, green, red, blue) = ([0xEE, 0xEE, 0x88, 0x88], [0x88; 4], [0xEE; 4], [0xE8, 0x88, 0x88, 0x8E]);
    assert_eq!(encode(&encoder, &[0xFF, 0x00, 0x81]), [&[0, 0][..], &header, &green, &red, &blue, &[0, 0]].concat());
}

#[test]
fn any_symbols_carry_any_picture() {
    let mut random = fastrand::Rng::with_seed(1);
    for width in 3..=16 {
        let one_high = random.usize(2..width);
        let zero_high = random.usize(1..one_high);
        let picture: Vec<u8> = (0..300).map(|_| random.u8(..)).collect();
        let symbols = Symbols::new(width, zero_high, one_high, false).unwrap();
        let encoder = plain(symbols, 1, &[], 100, [0, 1, 2]);
        let line: String = encode(&encoder, &picture).iter().map(|byte| format!("{byte:08b}")).collect();
        let symbol = |high: usize| "1".repeat(high) + &"0".repeat(width - high);
        let bits: String = picture.iter().map(|byte| format!("{byte:08b}")).collect();
        let expected: String = bits.chars().map(|bit| symbol(if bit == '1' { one_high } else { zero_high })).collect();
        assert_eq!(line, format!("00000000{expected}00000000"), "width {width}");
    }
}

#[test]
fn encoding_allocates_nothing() {
    let encoder = plain(Symbols::new(8, 2, 6, false).unwrap(), 96, &[1, 2, 3], 1024, [0, 1, 2]);
    let (shot, mut line) = (encoder.shot(vec![7; 3072]), encoder.new_line());
    let before = ALLOCATIONS.get();
    encoder.encode(&shot, &mut line);
    assert_eq!(ALLOCATIONS.get(), before);
}

#[test]
fn symbols_that_cannot_be_told_apart_are_refused() {
    assert!(Symbols::new(4, 2, 2, false).is_err());
    assert!(Symbols::new(17, 1, 2, false).is_err());
}

#[test]
fn an_idle_high_line_is_the_same_upside_down() {
    let line = |idle_high| encode(&plain(Symbols::new(5, 1, 3, idle_high).unwrap(), 2, &[9], 1, [0, 1, 2]), b"rgb");
    assert_eq!(line(true), line(false).iter().map(|byte| !byte).collect::<Vec<_>>());
}

#[test]
fn a_preview_has_eight_bits_and_tints_each_of_two_whites() {
    let clocked = |packing| Kind::Clocked { start: vec![], packing, end: vec![] };
    let plain = || Kind::SingleWire { symbols: Symbols::new(1, 0, 1, false).unwrap(), idle_bytes: 0, wide: false };
    for (kind, picture, rgb) in [
        (clocked(Packing::HighBit), &[255, 129, 0][..], [255, 129, 0]),
        (clocked(Packing::FineBrightness), &[255, 129, 0], [255, 129, 0]),
        (plain(), &[0, 0, 0, 200, 0], [200, 150, 100]),
        (plain(), &[0, 0, 0, 0, 200], [100, 150, 200]),
    ] {
        let encoder = common::straight(kind, &[], 1, &Vec::from_iter(0..picture.len()));
        assert_eq!(encoder.preview(&encoder.shot(picture.to_vec())), rgb);
    }
}
