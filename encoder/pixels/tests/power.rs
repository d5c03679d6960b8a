use std::time::{Duration, Instant};

use pixelnode_pixels::cadence::Cadence;
use pixelnode_pixels::colour::ChipGamma::{Linear, Own};
use pixelnode_pixels::power::{Limiter, Supply, Tap};

const MS: Duration = Duration::from_millis(1);

fn frame(tap: &Tap, asked_ma: f64, now: Instant) -> f64 {
    tap.scale(now);
    tap.ask(asked_ma, now);
    let scale = tap.grant(now);
    tap.sent(scale * asked_ma, now);
    scale
}

#[test]
fn a_strobe_does_not_pump_and_recovery_is_smooth() {
    let (tap, start) = (Supply::new(1000.0).tap(0, 1.0, Linear), Instant::now());
    let at = |frame: u32| start + 25 * MS * frame;
    for number in 0..200 {
        assert_eq!(frame(&tap, if number % 20 == 0 { 4000.0 } else { 100.0 }, at(number)), 0.25);
    }
    let scales: Vec<f64> = (200..300).map(|number| frame(&tap, 100.0, at(number))).collect();
    assert!(scales.windows(2).all(|pair| (0.0..0.013).contains(&(pair[1] - pair[0]))));
    assert_eq!(scales.last(), Some(&1.0));
}

#[test]
fn a_slow_beat_does_not_pump_after_its_second_hit() {
    let (tap, start) = (Supply::new(1000.0).tap(0, 1.0, Linear), Instant::now());
    let scale = |number: u32| frame(&tap, if number % 120 < 4 { 4000.0 } else { 100.0 }, start + 25 * MS * number);
    assert_eq!((0..1000).map(scale).skip(120).fold(0.0, f64::max), 0.25);
}

#[test]
fn in_any_order_of_events_the_outputs_never_draw_more_than_the_budget() {
    let (supply, mut random, mut now) = (Supply::new(1000.0), fastrand::Rng::with_seed(2), Instant::now());
    let taps: Vec<Tap> = (0..4).map(|output| supply.tap(output, 0.25, Linear)).collect();
    let (mut lit_ma, mut on_the_way_ma, mut most_ma) = ([0.0; 4], [None; 4], 0f64);
    for _ in 0..20_000 {
        let output = random.usize(..4);
        now += MS * random.u32(..300);
        if let Some(sent_ma) = on_the_way_ma[output].take() {
            // A quarter of the frames fail, and half of those reach the pixels even so.
            let outcome = random.u8(..8);
            match outcome {
                0 | 1 => taps[output].failed(outcome == 1),
                _ => taps[output].sent(sent_ma, now),
            }
            if outcome > 0 {
                lit_ma[output] = sent_ma;
            }
        } else {
            let asked_ma = 1500.0 * random.f64().powi(4);
            taps[output].ask(asked_ma, now - MS * random.u32(..300));
            on_the_way_ma[output] = Some(asked_ma * taps[output].grant(now));
        }
        most_ma = most_ma.max(lit_ma.iter().sum());
    }
    assert!((999.0..1000.001).contains(&most_ma), "{most_ma}");
}

#[test]
fn outputs_get_one_scale_and_a_backup_line_counts_once() {
    let (supply, now) = (Supply::new(1000.0), Instant::now());
    let taps = [supply.tap(0, 0.5, Linear), supply.tap(0, 0.5, Linear), supply.tap(1, 0.5, Linear)];
    let leaps = [taps[0].ask(1600.0, now), taps[1].ask(1600.0, now), taps[2].ask(400.0, now)];
    assert_eq!((leaps, taps.map(|tap| (tap.grant(now), tap)).map(|each| each.0)), ([true, true, false], [0.5; 3]));
}

fn pair(outputs: [u64; 2]) -> ([Tap; 2], Instant) {
    let supply = Supply::new(1000.0);
    (outputs.map(|output| supply.tap(output, 0.5, Linear)), Instant::now())
}

#[test]
fn light_that_moves_between_outputs_is_no_peak_but_a_flash_of_both_is() {
    let ([slow, quick], start) = pair([0, 1]);
    frame(&slow, 900.0, start);
    let moved = start + 500 * MS;
    assert!(frame(&quick, 900.0, moved) < 0.12);
    slow.ask(0.0, moved + MS); // it was on the wire meanwhile
    slow.sent(0.0, moved + 25 * MS);
    assert_eq!(frame(&quick, 900.0, moved + 33 * MS), 1.0);

    let flash = start + 1000 * MS;
    for tap in [&slow, &quick] {
        frame(tap, 1000.0, flash);
    }
    assert_eq!([&slow, &quick].map(|tap| frame(tap, 100.0, flash + 25 * MS)), [0.5; 2]);
}

#[test]
fn a_lane_that_fails_keeps_only_what_its_pixels_may_still_draw() {
    for (may_have_latched, left) in [(false, 0.8), (true, 0.3)] {
        let ([failing, sound], start) = pair([0, 1]);
        frame(&failing, 200.0, start);
        for (retry, asked_ma) in [(0, 700.0), (1, 5000.0)] {
            failing.ask(asked_ma, start + 500 * MS * retry);
            failing.grant(start + 500 * MS * retry);
            failing.failed(may_have_latched);
        }
        assert!((frame(&sound, 1000.0, start + 600 * MS) - left).abs() < 1e-9);
    }
}

#[test]
fn a_lane_that_has_sent_nothing_yet_frees_nothing_of_its_output() {
    let (supply, now) = (Supply::new(1000.0), Instant::now());
    let [failed, _successor, other] = [0, 0, 1].map(|output| supply.tap(output, 0.5, Linear));
    frame(&failed, 500.0, now);
    failed.failed(false);
    other.ask(1000.0, now);
    assert_eq!(other.scale(now), 0.5);
}

#[test]
fn a_backup_line_replaces_what_its_failed_main_line_has_left() {
    let ([main, backup], start) = pair([0, 0]);
    for tap in [&main, &backup] {
        frame(tap, 4000.0, start);
    }
    main.failed(true);
    assert_eq!(frame(&backup, 4000.0, start + 25 * MS), 0.25);
    frame(&backup, 500.0, start + 50 * MS);
    assert_eq!(frame(&backup, 500.0, start + 5000 * MS), 1.0);
}

#[test]
fn a_frame_that_latches_late_frees_its_current_only_then() {
    let ([bridge, other], start) = pair([0, 1]);
    frame(&bridge, 1000.0, start);
    bridge.ask(0.0, start);
    bridge.sent(0.0, start + 20 * MS);
    assert_eq!([19, 20].map(|ms| frame(&other, 1000.0, start + ms * MS)), [0.0, 1.0]);
}

#[test]
fn an_extra_frame_goes_between_a_streams_frames_or_after_its_end() {
    let (mut cadence, start) = (Cadence::default(), Instant::now());
    (0..4).for_each(|frame| cadence.note(start + 40 * MS * frame));
    let free_from = |ms: u32| (cadence.free_from(start + ms * MS, 5 * MS) - start).as_millis();
    assert_eq!([125, 153, 154, 165, 200].map(free_from), [125, 153, 172, 172, 200]);
}

#[test]
fn chips_with_and_without_their_own_gamma_get_the_same_share_of_light() {
    let (supply, now) = (Supply::new(1000.0), Instant::now());
    let taps = [supply.tap(0, 0.5, Linear), supply.tap(1, 0.5, Own)];
    taps.iter().for_each(|tap| _ = tap.ask(1000.0, now));
    let [linear, own] = taps.each_ref().map(|tap| tap.grant(now));
    assert!((linear - own).abs() < 1e-6);
    assert!((0.9999..=1.0).contains(&(linear + own.powf(1.0 / 2.2))));
}

#[test]
fn a_removed_output_holds_its_current_until_it_has_failed_or_ended() {
    for end in [|lane: &Limiter| lane.failed(true), Limiter::ended] {
        let (supply, now) = (Supply::new(1000.0), Instant::now());
        let (removed, other) = (Limiter(vec![supply.tap(0, 0.5, Linear)]), supply.tap(1, 0.5, Linear));
        frame(&removed.0[0], 1000.0, now);
        supply.set_outputs(&[1]);
        assert_eq!(frame(&other, 1000.0, now), 0.0);
        end(&removed);
        assert_eq!(frame(&other, 1000.0, now + 9000 * MS), 1.0);
    }
}
