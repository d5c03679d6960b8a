use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use pixelnode_pixels::serial::{Chain, Port};
use pixelnode_pixels::serial_expander::{Expander, Lane};
use pixelnode_pixels::serial_framing::{Protocol, expander_draw, expander_levels};
use pixelnode_pixels::transport::Transport;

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
        Chain::new(port, Protocol::Adalight, Duration::from_millis(period_ms)).send(&TWO_PIXELS).unwrap();
        assert!(began.elapsed() >= Duration::from_millis(50));
        assert_eq!(heard.join().unwrap().len(), 12);
    }
}

#[test]
fn one_frame_left_in_the_kernel_is_a_stall_and_no_other_joins_it() {
    let (port, board) = port(2_000_000);
    let chain = Chain::new(port, Protocol::Adalight, Duration::ZERO);
    for _ in 0..2 {
        assert_eq!(chain.send(&TWO_PIXELS).unwrap_err().raw_os_error(), Some(libc::ETIMEDOUT));
    }
    assert_eq!(listen(board).join().unwrap().len(), 12);
}

#[test]
fn lanes_that_wait_together_share_a_draw() {
    let (port, board) = port(2_000_000);
    let (heard, expander) = (listen(board), Arc::new(Expander::new(port.clone())));
    let began = Instant::now();
    thread::scope(|scope| {
        for channel in 0..8 {
            let lane = Lane::new(expander.clone(), channel, 3, Duration::from_millis(50));
            scope.spawn(move || (0..4).for_each(|_| lane.send(&TWO_PIXELS).unwrap()));
        }
    });
    port.close();
    let heard = heard.join().unwrap();
    let draws = heard.windows(6).filter(|each| each == b"UPXL\xFF\x02").count();
    assert_eq!(heard.len(), 32 * 20 + draws * 10);
    assert!((4..=16).contains(&draws), "{draws} draws");
    assert!(began.elapsed() >= Duration::from_millis(50) * (draws as u32 - 1));
}

#[test]
fn a_stall_reaches_every_lane() {
    let (port, _board) = port(2_000_000);
    let expander = Arc::new(Expander::new(port));
    thread::scope(|scope| {
        for channel in 0..3 {
            let lane = Lane::new(expander.clone(), channel, 3, Duration::ZERO);
            scope.spawn(move || assert_eq!(lane.send(&TWO_PIXELS).unwrap_err().raw_os_error(), Some(libc::ETIMEDOUT)));
        }
    });
}
