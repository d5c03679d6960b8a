use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use pixelnode_pixels::serial::{Port, SingleOutput};
use pixelnode_pixels::serial_expander::{Expander, Lane};
use pixelnode_pixels::serial_framing::{Protocol, expander_draw, expander_levels};
use pixelnode_pixels::transport::{Change, Frame, Transport};

const TWO_PIXELS: [u8; 6] = [255, 0, 0, 1, 2, 3];

fn framed(protocol: Protocol, levels: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    protocol.frame(levels, &mut out).unwrap();
    out
}

/// Unlike a pty, a socket reports unread bytes as still queued, as a real port does.
fn port(baud: u32) -> (Arc<Port>, UnixStream) {
    let (ours, board) = UnixStream::pair().unwrap();
    ours.set_nonblocking(true).unwrap();
    (Arc::new(Port::new(ours.into(), baud)), board)
}

fn frames<const LANES: usize>(changes: [Change; LANES]) -> [Frame<'static>; LANES] {
    changes.map(|change| Frame { bytes: &TWO_PIXELS, change })
}

fn expander(port: Arc<Port>, drawing: Duration) -> Expander {
    let expander = Expander::new(port);
    expander.set_lanes((0..3).map(|channel| Lane { channel, colours: 3, drawing }).collect());
    expander
}

fn listen(mut board: UnixStream) -> thread::JoinHandle<Vec<u8>> {
    thread::spawn(move || {
        let mut heard = Vec::new();
        board.read_to_end(&mut heard).unwrap();
        heard
    })
}

#[test]
fn adalight_counts_pixels_less_one() {
    assert_eq!(framed(Protocol::Adalight, &TWO_PIXELS), b"Ada\x00\x01\x54\xFF\x00\x00\x01\x02\x03");
    assert_eq!(framed(Protocol::Adalight, &[0; 3072])[..6], *b"Ada\x03\xFF\xA9");
}

#[test]
fn awa_has_the_firmwares_checksums() {
    assert_eq!(framed(Protocol::Awa, &TWO_PIXELS), b"Awa\x00\x01\x54\xFF\x00\x00\x01\x02\x03\x06\x0A\x11");
    assert_eq!(framed(Protocol::AwaRgbw, &[0; 8])[..6], *b"AWa\x00\x01\x54");
}

#[test]
fn awa_never_ends_on_its_own_first_letter() {
    assert_eq!(framed(Protocol::Awa, &[0x41, 1, 2]).last(), Some(&0xAA));
}

#[test]
fn wled_counts_every_tpm2_length_right() {
    assert_eq!(framed(Protocol::Tpm2, &TWO_PIXELS), b"\xC9\xDA\x00\x06\xFF\x00\x00\x01\x02\x03\x36");
    for pixels in 1..=21_845 {
        let frame = framed(Protocol::Tpm2, &vec![0; 3 * pixels]);
        let (high, low) = (usize::from(frame[2]) << 8, usize::from(frame[3]));
        assert_eq!((high / 3 + low / 3, high + low + 5), (pixels, frame.len()));
    }
}

#[test]
fn a_frame_that_its_count_cannot_hold_is_refused() {
    for (protocol, bytes) in [(Protocol::Adalight, 0), (Protocol::Adalight, 3 * 65_537), (Protocol::Tpm2, 65_538)] {
        assert!(protocol.frame(&vec![0; bytes], &mut Vec::new()).is_err());
    }
}

#[test]
fn each_expander_record_has_its_own_crc() {
    let mut out = Vec::new();
    expander_levels(9, 3, &TWO_PIXELS, &mut out).unwrap();
    expander_draw(&mut out);
    assert_eq!(out[..16], *b"UPXL\x09\x01\x03\xE4\x02\x00\xFF\x00\x00\x01\x02\x03");
    assert_eq!(out[20..], *b"UPXL\xFF\x02\x9B\x38\x81\xDF");
}

#[test]
fn a_frame_takes_the_links_time_or_the_boards() {
    for (baud, period_ms) in [(2400, 0), (2_000_000, 50)] {
        let (port, mut board) = port(baud);
        board.write_all(b"Ada\n").unwrap(); // left unread, it would turn the board's end of file into an error
        let (heard, began) = (listen(board), Instant::now());
        SingleOutput::new(port, Protocol::Adalight, Duration::from_millis(period_ms))
            .send(&frames([Change::New]))
            .unwrap();
        assert!(began.elapsed() >= Duration::from_millis(50));
        assert_eq!(heard.join().unwrap().len(), 12);
    }
}

#[test]
fn one_frame_left_in_the_kernel_is_a_stall_and_no_other_joins_it() {
    let (port, board) = port(2_000_000);
    let output = SingleOutput::new(port, Protocol::Adalight, Duration::ZERO);
    for _ in 0..2 {
        assert_eq!(output.send(&frames([Change::New])).unwrap_err().raw_os_error(), Some(libc::ETIMEDOUT));
    }
    assert_eq!(listen(board).join().unwrap().len(), 12);
}

#[test]
fn the_lanes_that_have_changed_share_a_draw_and_the_next_waits_for_its_end() {
    let (port, board) = port(2_000_000);
    let (heard, expander) = (listen(board), expander(port.clone(), Duration::from_millis(50)));
    let began = Instant::now();
    (0..4).for_each(|_| expander.send(&frames([Change::New, Change::None, Change::Refresh])).unwrap());
    assert!(began.elapsed() >= 3 * Duration::from_millis(50));
    port.close();
    let mut transfer = Vec::new();
    [0, 2].into_iter().for_each(|channel| expander_levels(channel, 3, &TWO_PIXELS, &mut transfer).unwrap());
    expander_draw(&mut transfer);
    assert_eq!(heard.join().unwrap(), transfer.repeat(4));
}

#[test]
fn an_expander_that_takes_nothing_has_stalled() {
    let (port, _board) = port(2_000_000);
    let error = expander(port, Duration::ZERO).send(&frames([Change::New; 3])).unwrap_err();
    assert_eq!(error.raw_os_error(), Some(libc::ETIMEDOUT));
}
