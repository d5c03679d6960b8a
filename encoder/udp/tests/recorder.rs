use std::net::SocketAddr;
use std::time::{Duration, Instant, SystemTime};

use pixelnode_udp::recorder::{RING_BYTES, Recorder, Recording};

const WALL_S: u64 = 1_000_000;

fn record(recorder: &mut Recorder, at: Instant, payload: &[u8]) {
    let end = |text: &str| text.parse::<SocketAddr>().unwrap();
    recorder.record(at, end("10.0.0.1:50000"), end("239.255.0.1:5568"), payload);
}

fn recording(recorder: &Recorder, now: Instant) -> Recording {
    recorder.recording(now, SystemTime::UNIX_EPOCH + Duration::from_secs(WALL_S))
}

/// Each packet's second and payload.
fn packets(recording: Recording) -> Vec<(u64, Vec<u8>)> {
    let file: Vec<u8> = recording.flatten().collect();
    let (mut rest, mut found) = (&file[24..], Vec::new());
    while !rest.is_empty() {
        let word = |at: usize| u32::from_le_bytes(rest[at..at + 4].try_into().unwrap());
        let end = 16 + word(8) as usize;
        found.push((word(0).into(), rest[16 + 28..end].to_vec()));
        rest = &rest[end..];
    }
    found
}

#[test]
fn only_the_last_ten_seconds_are_handed_out() {
    let start = Instant::now();
    let mut recorder = Recorder::new(start);
    for second in 0..30 {
        record(&mut recorder, start + Duration::from_secs(second), &[second as u8]);
    }
    let expected: Vec<_> = (20..30).map(|second| (WALL_S - 30 + second, vec![second as u8])).collect();
    assert_eq!(packets(recording(&recorder, start + Duration::from_secs(30))), expected);
    assert_eq!(packets(recording(&recorder, start + Duration::from_secs(40))), []);
}

#[test]
fn a_full_ring_keeps_the_newest_and_spares_a_download_in_progress() {
    let (now, mut random) = (Instant::now(), fastrand::Rng::with_seed(1));
    let mut recorder = Recorder::new(now);
    let mut fill = |recorder: &mut Recorder| -> Vec<_> {
        let length = |random: &mut fastrand::Rng| if random.u8(..) == 0 { 65_507 } else { random.usize(..1500) };
        let sent: Vec<_> = (0..10_000).map(|number| (WALL_S, vec![number as u8; length(&mut random)])).collect();
        sent.iter().for_each(|(_, payload)| record(recorder, now, payload));
        sent
    };
    let first = (fill(&mut recorder), recording(&recorder, now));
    let second = (fill(&mut recorder), recording(&recorder, now));
    for (sent, recording) in [first, second] {
        let kept = packets(recording);
        assert!(sent.ends_with(&kept));
        assert!((RING_BYTES * 3 / 4..RING_BYTES).contains(&kept.iter().map(|(_, payload)| payload.len()).sum()));
    }
}
