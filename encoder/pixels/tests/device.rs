mod common;

use std::io;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::scope;
use std::time::Duration;

use pixelnode_pixels::colour::ChipGamma;
use pixelnode_pixels::device::{self, Device};
use pixelnode_pixels::output::Output;
use pixelnode_pixels::power::{Limiter, Supply};
use pixelnode_pixels::symbols::Symbols;
use pixelnode_pixels::transport::{Change, Frame, Transport};

const NEVER: Duration = Duration::from_secs(3600);

type Transfer = Vec<(Vec<u8>, Change)>;

/// A wire that shows each transfer to the test and stays busy until the test says how the transfer ended.
struct Wire(Sender<Transfer>, Mutex<Receiver<io::Result<()>>>);

impl Transport for Wire {
    fn send(&self, frames: &[Frame]) -> io::Result<()> {
        self.0.send(frames.iter().map(|frame| (frame.bytes.to_vec(), frame.change)).collect()).unwrap();
        self.1.lock().unwrap().recv_timeout(Duration::from_secs(20)).unwrap()
    }
}

struct Probe<'a>(Receiver<Transfer>, Sender<io::Result<()>>, &'a Device);

impl Probe<'_> {
    fn next(&self) -> Transfer {
        self.0.recv_timeout(Duration::from_secs(20)).unwrap()
    }

    fn sees(&self, pixel: [u8; 3]) {
        assert_eq!(self.next()[0].0, pixel);
    }

    fn sees_greys<const LANES: usize>(&self, lanes: [(u8, Change); LANES]) {
        assert_eq!(self.next(), lanes.map(|(level, change)| (vec![level; 3], change)));
    }

    /// Ends `play` with the transfer that is under way.
    fn stop(&self) {
        self.2.interrupt();
        self.finish();
    }

    fn finish(&self) {
        self.1.send(Ok(())).unwrap();
    }
}

fn limited_pixel(limiter: Limiter, refresh: Duration) -> Output {
    Output::new(common::plain(Symbols::new(1, 0, 1, false).unwrap(), 0, &[], 1, [0, 1, 2]), limiter, refresh)
}

fn one_pixel(refresh: Duration) -> Output {
    limited_pixel(Limiter::default(), refresh)
}

fn on_a_wire(run: impl FnOnce(&Device, &Wire) -> io::Result<()> + Send, test: impl FnOnce(&Probe)) -> io::Result<()> {
    let ((frames, seen), (outcomes, told), device) = (channel(), channel(), Device::default());
    let probe = Probe(seen, outcomes, &device);
    scope(|threads| {
        let thread = threads.spawn(|| run(&device, &Wire(frames, Mutex::new(told))));
        test(&probe);
        thread.join().unwrap()
    })
}

fn playing(outputs: &[&Output], test: impl FnOnce(&Probe)) -> io::Result<()> {
    on_a_wire(|device, wire| device.play(wire, outputs, || ()), test)
}

#[test]
fn the_newest_frame_wins_between_black_and_black() {
    let output = one_pixel(NEVER);
    playing(&[&output], |probe| {
        probe.sees([0; 3]);
        (1..=3).for_each(|level| output.show([&[level; 3][..]]));
        probe.finish();
        probe.sees([3; 3]);
        probe.stop();
    })
    .unwrap();
    output.go_dark();
    on_a_wire(
        |_, wire| device::send(wire, &[&output]),
        |probe| {
            probe.sees([0; 3]);
            probe.finish();
        },
    )
    .unwrap();
    assert_eq!((output.counts().sent, output.counts().skipped), (3, 2));
}

#[test]
fn a_frame_is_repeated_when_nothing_new_comes() {
    let output = one_pixel(Duration::from_millis(1));
    output.show([&[9; 3][..]]);
    playing(&[&output], |probe| {
        for _ in 0..3 {
            probe.sees([9; 3]);
            probe.finish();
        }
        probe.sees([9; 3]);
        probe.stop();
    })
    .unwrap();
}

#[test]
fn a_blackout_and_a_takeover_give_way_to_the_newest_frame() {
    let output = one_pixel(NEVER);
    output.show([&[200; 3][..]]);
    playing(&[&output], |probe| {
        let then = |change: &dyn Fn(), pixel| {
            change();
            probe.finish();
            probe.sees(pixel);
        };
        probe.sees([200; 3]);
        then(&|| output.fade_out(Duration::ZERO), [0; 3]);
        then(&|| output.take_over(Some(vec![1, 2, 3])).unwrap(), [1, 2, 3]);
        output.show([&[7; 3][..]]);
        then(&|| output.take_over(None).unwrap(), [7; 3]);
        probe.stop();
    })
    .unwrap();
}

#[test]
fn a_fade_falls_to_black_by_itself() {
    let output = one_pixel(NEVER);
    output.show([&[200; 3][..]]);
    output.fade_out(Duration::from_secs(1));
    playing(&[&output], |probe| {
        let mut levels = vec![probe.next()[0].0[0]];
        while levels.last() != Some(&0) {
            probe.finish();
            levels.push(probe.next()[0].0[0]);
        }
        probe.stop();
        assert!(levels.len() > 2 && levels.is_sorted_by(|a, b| a >= b), "{levels:?}");
    })
    .unwrap();
}

#[test]
fn the_frame_that_failed_is_the_first_on_the_reopened_device() {
    let output = one_pixel(NEVER);
    output.show([&[5; 3][..]]);
    let failed = playing(&[&output], |probe| {
        probe.sees([5; 3]);
        probe.1.send(Err(io::ErrorKind::BrokenPipe.into())).unwrap();
    });
    assert_eq!(failed.unwrap_err().kind(), io::ErrorKind::BrokenPipe);
    playing(&[&output], |probe| {
        probe.sees([5; 3]);
        probe.stop();
    })
    .unwrap();
}

#[test]
fn lanes_share_a_transfer_that_tells_which_have_changed() {
    let outputs = [NEVER, NEVER, Duration::ZERO, NEVER].map(one_pixel);
    playing(&outputs.each_ref(), |probe| {
        probe.sees_greys([(0, Change::New); 4]);
        outputs[0].show([&[1; 3][..]]);
        outputs[3].show([&[4; 3][..]]);
        probe.finish();
        probe.sees_greys([(1, Change::New), (0, Change::None), (0, Change::Refresh), (4, Change::New)]);
        probe.stop();
    })
    .unwrap();
    assert_eq!(outputs.map(|output| output.counts().sent), [2, 1, 2, 2]);
}

#[test]
fn a_lane_carries_on_while_another_joins_and_all_are_sent_again_after_a_failure() {
    let [old, new] = [NEVER; 2].map(one_pixel);
    old.show([&[1; 3][..]]);
    playing(&[&old], |probe| {
        probe.sees([1; 3]);
        probe.stop();
    })
    .unwrap();
    playing(&[&old, &new], |probe| {
        probe.sees_greys([(1, Change::None), (0, Change::New)]);
        probe.1.send(Err(io::ErrorKind::BrokenPipe.into())).unwrap();
    })
    .unwrap_err();
    playing(&[&old, &new], |probe| {
        probe.sees_greys([(1, Change::New), (0, Change::New)]);
        probe.stop();
    })
    .unwrap();
}

#[test]
fn lanes_on_one_supply_are_dimmed_alike_from_their_first_frame() {
    let supply = Supply::new(60.0);
    let outputs = [0, 1].map(|id| limited_pixel(Limiter(vec![supply.tap(id, 0.5, ChipGamma::Linear)]), NEVER));
    outputs.iter().for_each(|output| output.show([&[255; 3][..]]));
    playing(&outputs.each_ref(), |probe| {
        probe.sees_greys([(127, Change::New); 2]);
        probe.stop();
    })
    .unwrap();
}
