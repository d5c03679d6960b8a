use pixelnode_link::board::{Board, Memory};
use pixelnode_link::framing::{self, Receiver};
use pixelnode_link::message::{Lane, MAX_PERIOD_TICKS, Request, Status, Timing};
use pixelnode_link::slots::Program;
use pixelnode_link::{LANES, MAX_LANE_BYTES, lanes_in};

const TIMING: Timing = Timing { zero_high: 30, one_high: 60, period: 104, reset_us: 80 };

fn board() -> Board<'static> {
    Board::new(Box::leak(Box::new(Memory::EMPTY)))
}

fn encoded(request: Request) -> Vec<u8> {
    request.encode(7, &mut [0; 2 * MAX_LANE_BYTES]).to_vec()
}

fn timed(index: u8, timing: Timing, frame: &[u8]) -> Vec<u8> {
    encoded(Request::Lane(Lane { index, timing, refresh_ms: 145, ..Lane::default() }, frame))
}

fn delayed(index: u8, delay_bytes: u8, frame: &[u8]) -> Vec<u8> {
    encoded(Request::Lane(Lane { index, idle_high: false, delay_bytes, timing: TIMING, refresh_ms: 145 }, frame))
}

fn shown(index: u8, frame: &[u8]) -> Vec<u8> {
    [timed(index, TIMING, frame), encoded(Request::Show { in_use: 0xFF })].concat()
}

/// Each lane's bytes in the next frame, read slot by slot as the PIO would.
fn played(board: &mut Board, now_us: u64) -> Option<[Vec<u8>; LANES]> {
    board.prepare(now_us);
    let (_, mut words) = board.begin(now_us)?;
    let mut bits: [Vec<u8>; LANES] = Default::default();
    while let Some((head, rest)) = words.split_first() {
        let (stretch, rest) = rest.split_at((*head as usize >> 8) / 4 + 1);
        for slot in stretch.iter().flat_map(|word| word.to_le_bytes()) {
            assert_eq!(slot & !(*head as u8), 0, "a silent lane has a pulse");
            lanes_in(*head as u8).for_each(|lane| bits[lane].push(slot >> lane & 1));
        }
        words = rest;
    }
    Some(bits.map(|bits| bits.chunks(8).map(|byte| byte.iter().fold(0, |all, bit| all << 1 | bit)).collect()))
}

#[test]
fn lanes_of_any_lengths_leave_as_they_came_however_usb_divides_them() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut board = board();
        let frames: [Vec<u8>; LANES] = std::array::from_fn(|lane| {
            let length = [1, MAX_LANE_BYTES, random.usize(230..270), random.usize(1..900), 0];
            let lowest = random.u8(0..2);
            let highest = if random.bool() { 255 } else { 1 };
            (0..length[random.usize(..4 + lane.min(1))]).map(|_| random.u8(lowest..=highest)).collect()
        });
        let used = (0..).zip(&frames).filter(|(_, frame)| !frame.is_empty());
        let stream: Vec<u8> = used.flat_map(|(index, frame)| shown(index, frame)).collect();
        stream.chunks(random.usize(1..=64)).for_each(|packet| board.receive(packet, 0));
        assert_eq!(played(&mut board, 0), Some(frames));
        assert_eq!((board.status().damaged, board.status().waiting), (0, 0));
    }
}

#[test]
fn a_delayed_lane_begins_that_many_bytes_late_and_loses_none() {
    let mut random = fastrand::Rng::with_seed(3);
    for longest in [1, 5, 200, MAX_LANE_BYTES - 127].repeat(10) {
        let mut board = board();
        let delays: [u8; LANES] = std::array::from_fn(|_| random.u8(..128));
        let frames =
            delays.map(|_| (0..random.usize(longest / 2..longest) + 1).map(|_| random.u8(..)).collect::<Vec<_>>());
        (0..LANES).for_each(|lane| board.receive(&delayed(lane as u8, delays[lane], &frames[lane]), 0));
        board.receive(&encoded(Request::Show { in_use: 0xFF }), 0);
        assert_eq!(played(&mut board, 0), Some(frames));

        board.prepare(1_000_000);
        let (mut words, mut slot, mut began) = (board.begin(1_000_000).unwrap().1, 0, [None; LANES]);
        while let Some(&head) = words.first() {
            lanes_in(head as u8).for_each(|lane| _ = began[lane].get_or_insert(slot));
            let slots = (head as usize >> 8) + 1;
            (words, slot) = (&words[1 + slots / 4..], slot + slots);
        }
        assert_eq!(began, delays.map(|bytes| Some(8 * usize::from(bytes))));
    }
}

#[test]
fn a_cut_anywhere_costs_only_the_message_that_it_hits() {
    let (mut board, lost) = (board(), timed(0, TIMING, &[9, 0, 9].repeat(100)));
    for cut in 2..lost.len() - 1 {
        for remains in [&lost[..cut], &lost[cut..]] {
            let before = board.status().damaged;
            board.receive(&[remains, &shown(1, &[cut as u8])].concat(), 0);
            assert_eq!(played(&mut board, 0).unwrap()[..2], [vec![], vec![cut as u8]]);
            assert!(board.status().damaged > before);
        }
    }
}

#[test]
fn no_changed_bit_is_ever_shown_not_even_by_a_refresh() {
    let (mut board, spoilt) = (board(), timed(0, TIMING, &[0, 1, 2, 255, 0, 0, 77]));
    board.receive(&shown(0, &[5, 6]), 0);
    for bit in 8..8 * (spoilt.len() - 1) {
        let mut stream = spoilt.clone();
        stream[bit / 8] ^= 1 << (bit % 8);
        board.receive(&[stream, encoded(Request::Show { in_use: 1 })].concat(), 0);
        assert_eq!(played(&mut board, 1_000_000 * bit as u64).unwrap()[0], [5, 6]);
    }
}

#[test]
fn noise_and_impossible_requests_are_counted_and_play_nothing() {
    let (mut board, mut random) = (board(), fastrand::Rng::with_seed(2));
    board.receive(&timed(0, TIMING, &[1; MAX_LANE_BYTES + 1]), 0);
    assert_eq!(board.status().damaged, 1);
    board.receive(&(0..100_000).map(|_| random.u8(..)).collect::<Vec<_>>(), 0);
    for stream in [
        timed(8, TIMING, &[1]),
        timed(0, TIMING, &[]),
        delayed(0, 1, &[1; MAX_LANE_BYTES]),
        timed(0, Timing { zero_high: 0, ..TIMING }, &[1]),
        timed(0, Timing { zero_high: 60, ..TIMING }, &[1]),
        timed(0, Timing { period: 63, ..TIMING }, &[1]),
        timed(0, Timing { one_high: u16::MAX, ..TIMING }, &[1]),
        timed(0, Timing { period: MAX_PERIOD_TICKS + 1, ..TIMING }, &[1]),
        framing::encode(&[], &mut [0; 16]).to_vec(),
    ] {
        board.receive(&stream, 0);
    }
    assert_eq!(board.status().refused, 9);
    assert_eq!(played(&mut board, u64::MAX), None);
}

#[test]
fn what_comes_while_the_wire_is_busy_leaves_together_and_the_newest_wins() {
    let mut board = board();
    for (lane, byte) in [(0, 1), (1, 2), (0, 3)] {
        board.receive(&shown(lane, &[byte]), 0);
        board.prepare(0);
    }
    assert_eq!(board.status().waiting, 0b11);
    assert_eq!(played(&mut board, 0).unwrap()[..2], [[3], [2]]);
    assert_eq!(played(&mut board, 0), None);
}

#[test]
fn a_quiet_lane_is_refreshed_until_it_is_out_of_use() {
    let mut board = board();
    board.receive(&shown(2, &[4]), 0);
    played(&mut board, 1000);
    assert_eq!(board.refresh_at_us(), Some(146_000));
    assert_eq!(played(&mut board, 145_999), None);
    assert_eq!(played(&mut board, 146_000).unwrap()[2], [4]);
    board.receive(&encoded(Request::Show { in_use: 0b011 }), 0);
    assert_eq!(played(&mut board, 9_000_000), None);
}

#[test]
fn lanes_with_different_timings_take_turns() {
    let mut board = board();
    board.receive(&timed(1, Timing { period: 150, ..TIMING }, &[2]), 0);
    for (now_us, expected) in [(1, [vec![1], vec![]]), (2, [vec![], vec![2]]), (3, [vec![1], vec![]])] {
        board.receive(&shown(0, &[1]), 0);
        assert_eq!(played(&mut board, now_us).unwrap()[..2], expected);
    }
}

#[test]
fn every_valid_timing_fits_in_the_pio_and_takes_its_period() {
    for one_high in 2..=MAX_PERIOD_TICKS - 4 {
        for zero_high in 1..one_high {
            let program = Program::new(Timing { zero_high, one_high, period: MAX_PERIOD_TICKS, reset_us: 0 });
            let one_slot = &program.instructions[2..usize::from(program.wrap) + 2];
            assert_eq!(one_slot.iter().map(|each| 1 + (each >> 8 & 31)).sum::<u16>(), MAX_PERIOD_TICKS);
        }
    }
}

#[test]
fn a_status_fits_in_one_short_usb_packet() {
    let status = Status { answered: 258, waiting: 3, held: [1, 2, 3, 4, 5, 6, 7, 999], damaged: 70_000, refused: 9 };
    let (mut packet, mut receiver) = ([0; 63], Receiver::new([0; 64]));
    let length = receiver.take(&mut status.encode(&mut packet)).unwrap().unwrap();
    assert_eq!(Status::parse(&receiver.buffer[..length]), Some(Ok(status)));
}
