mod common;

use std::io;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::scope;
use std::time::Duration;

use pixelnode_pixels::output::{Ending, Output};
use pixelnode_pixels::power::Limiter;
use pixelnode_pixels::symbols::Symbols;
use pixelnode_pixels::transport::Transport;

const NEVER: Duration = Duration::from_secs(3600);

/// A wire that shows each frame to the test and stays busy until the test says how the transfer ended.
struct Wire(Sender<Vec<u8>>, Mutex<Receiver<io::Result<()>>>);

impl Transport for Wire {
    fn send(&self, frame: &[u8]) -> io::Result<()> {
        self.0.send(frame.to_vec()).unwrap();
        self.1.lock().unwrap().recv_timeout(Duration::from_secs(20)).unwrap()
    }
}

struct Probe(Receiver<Vec<u8>>, Sender<io::Result<()>>);

impl Probe {
    fn sees(&self, pixel: [u8; 3]) {
        assert_eq!(self.0.recv_timeout(Duration::from_secs(20)).unwrap(), pixel);
    }

    fn finish(&self) {
        self.1.send(Ok(())).unwrap();
    }
}

fn one_pixel(refresh: Duration) -> Output {
    Output::new(common::plain(Symbols::new(1, 0, 1, false).unwrap(), 0, &[], 1, [0, 1, 2]), Limiter::default(), refresh)
}

fn playing(output: &Output, test: impl FnOnce(&Probe)) -> io::Result<()> {
    let ((frames, seen), (outcomes, told)) = (channel(), channel());
    let probe = Probe(seen, outcomes);
    scope(|threads| {
        let thread = threads.spawn(|| output.play(&Wire(frames, Mutex::new(told)), || ()));
        test(&probe);
        thread.join().unwrap()
    })
}

fn stop(output: &Output, probe: &Probe) {
    output.stop(Ending::Black);
    probe.finish();
    probe.sees([0; 3]);
    probe.finish();
}

#[test]
fn the_newest_frame_wins_between_black_and_black() {
    let output = one_pixel(NEVER);
    playing(&output, |probe| {
        probe.sees([0; 3]);
        (1..=3).for_each(|level| output.show([&[level; 3][..]]));
        probe.finish();
        probe.sees([3; 3]);
        stop(&output, probe);
    })
    .unwrap();
    assert_eq!((output.counts().sent, output.counts().skipped), (3, 2));
}

#[test]
fn a_frame_is_repeated_when_nothing_new_comes() {
    let output = one_pixel(Duration::from_millis(1));
    output.show([&[9; 3][..]]);
    playing(&output, |probe| {
        for _ in 0..3 {
            probe.sees([9; 3]);
            probe.finish();
        }
        probe.sees([9; 3]);
        stop(&output, probe);
    })
    .unwrap();
}

#[test]
fn a_blackout_and_a_takeover_give_way_to_the_newest_frame() {
    let output = one_pixel(NEVER);
    output.show([&[200; 3][..]]);
    playing(&output, |probe| {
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
        stop(&output, probe);
    })
    .unwrap();
}

#[test]
fn a_fade_falls_to_black_by_itself() {
    let output = one_pixel(NEVER);
    output.show([&[200; 3][..]]);
    output.fade_out(Duration::from_secs(1));
    playing(&output, |probe| {
        let mut levels = vec![probe.0.recv().unwrap()[0]];
        while levels.last() != Some(&0) {
            probe.finish();
            levels.push(probe.0.recv().unwrap()[0]);
        }
        stop(&output, probe);
        assert!(levels.len() > 2 && levels.is_sorted_by(|a, b| a >= b), "{levels:?}");
    })
    .unwrap();
}

#[test]
fn the_frame_that_failed_is_the_first_on_the_reopened_device() {
    let output = one_pixel(NEVER);
    output.show([&[5; 3][..]]);
    let failed = playing(&output, |probe| {
        probe.sees([5; 3]);
        probe.1.send(Err(io::ErrorKind::BrokenPipe.into())).unwrap();
    });
    assert_eq!(failed.unwrap_err().kind(), io::ErrorKind::BrokenPipe);
    playing(&output, |probe| {
        probe.sees([5; 3]);
        stop(&output, probe);
    })
    .unwrap();
}
