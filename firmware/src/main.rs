//! The pixelnode bridge for the Raspberry Pi Pico: USB serial in, eight lanes out on GP2 to GP9.
//!
//! This crate is only the hardware. What to play, and when, is decided by `pixelnode_link::board`.

#![no_std]
#![no_main]

mod wire;

use cortex_m::peripheral::{NVIC, SCB};
use pixelnode_link::board::{Board, Memory};
use rp2040_hal::fugit::MicrosDurationU32;
use rp2040_hal::pac::{self, Interrupt, interrupt};
use rp2040_hal::timer::{Alarm, Instant};
use rp2040_hal::{Sio, Timer, Watchdog, clocks, gpio, usb};
use usb_device::bus::UsbBusAllocator;
use usb_device::prelude::*;
use usbd_serial::{CdcAcmClass, USB_CLASS_CDC};

use crate::wire::Wire;

/// The loader that works with every maker's flash chip. The main loop fits in the cache, so its speed is no matter.
#[unsafe(link_section = ".boot2")]
#[used]
static BOOT2: [u8; 256] = rp2040_boot2::BOOT_LOADER_GENERIC_03H;

const CRYSTAL_HZ: u32 = 12_000_000;
/// Raspberry Pi's identity for a Pico that is a plain serial port.
const USB_ID: UsbVidPid = UsbVidPid(0x2E8A, 0x000A);
/// Told as bcdDevice, by which the node knows older firmware. Raise it with `RELEASE` in bridge_firmware.py.
const RELEASE: u16 = 0x0020;
const PACKET_BYTES: usize = 64;
const WATCHDOG_US: u32 = 1_000_000;
const WAKERS: [Interrupt; 2] = [Interrupt::USBCTRL_IRQ, Interrupt::TIMER_IRQ_0];

#[rp2040_hal::entry]
fn main() -> ! {
    static mut MEMORY: Memory = Memory::EMPTY;

    let mut chip = pac::Peripherals::take().unwrap();
    let (resets, mut watchdog) = (&mut chip.RESETS, Watchdog::new(chip.WATCHDOG));
    let clocks = clocks::init_clocks_and_plls(
        CRYSTAL_HZ,
        chip.XOSC,
        chip.CLOCKS,
        chip.PLL_SYS,
        chip.PLL_USB,
        resets,
        &mut watchdog,
    )
    .unwrap();
    watchdog.start(MicrosDurationU32::micros(WATCHDOG_US));
    let mut timer = Timer::new(chip.TIMER, resets, &clocks);
    let mut alarm = timer.alarm_0().unwrap();
    alarm.enable_interrupt();
    let pins = gpio::Pins::new(chip.IO_BANK0, chip.PADS_BANK0, Sio::new(chip.SIO).gpio_bank0, resets);
    let mut wire = Wire::new(chip.PIO0, chip.DMA, pins, timer, resets);

    let bus = usb::UsbBus::new(chip.USBCTRL_REGS, chip.USBCTRL_DPRAM, clocks.usb_clock, true, resets);
    let bus = UsbBusAllocator::new(bus);
    let mut serial = CdcAcmClass::new(&bus, PACKET_BYTES as u16);
    let names = StringDescriptors::default().manufacturer("pixelnode").product("pixelnode bridge");
    let device = UsbDeviceBuilder::new(&bus, USB_ID).device_class(USB_CLASS_CDC).strings(&[names]).unwrap();
    let mut device = device.device_release(RELEASE).max_packet_size_0(PACKET_BYTES as u8).unwrap().build();

    let mut board = Board::new(MEMORY);
    let now_us = || timer.get_counter().ticks();
    let mut packet = [0; PACKET_BYTES];
    loop {
        watchdog.feed();
        device.poll(&mut [&mut serial]);
        let received = serial.read_packet(&mut packet);
        if let Ok(length) = received {
            board.receive(&packet[..length], now_us());
        }
        board.prepare(now_us());
        let busy_until_us = wire.busy_until_us().or_else(|| {
            let (frame, words) = board.begin(now_us())?;
            // SAFETY: `board` leaves the words alone until the next `begin`, which waits for the wire.
            Some(unsafe { wire.play(frame, words) })
        });
        if board.owes_status && serial.write_packet(board.status().encode(&mut packet)).is_ok() {
            board.owes_status = false;
        }
        if received.is_err() {
            let feed_at_us = now_us() + u64::from(WATCHDOG_US / 4);
            let wake_at_us = [busy_until_us, board.refresh_at_us()].into_iter().flatten().fold(feed_at_us, u64::min);
            sleep(&mut alarm, Instant::from_ticks(wake_at_us));
        }
    }
}

/// Returns at `until`, or sooner if USB has news.
fn sleep(alarm: &mut impl Alarm, until: Instant) {
    alarm.clear_interrupt();
    if alarm.schedule_at(until).is_ok() {
        for waker in WAKERS {
            NVIC::unpend(waker);
            // SAFETY: the handlers share nothing with the main loop.
            unsafe { NVIC::unmask(waker) };
        }
        cortex_m::asm::wfe();
    }
}

/// An interrupt only ends `sleep`, also one that has not quite begun. The main loop sees to its cause.
fn wake() {
    WAKERS.into_iter().for_each(NVIC::mask);
    cortex_m::asm::sev();
}

#[interrupt]
fn USBCTRL_IRQ() {
    wake();
}

#[interrupt]
fn TIMER_IRQ_0() {
    wake();
}

/// The node sees the port vanish, opens it again, and sends every lane anew.
#[panic_handler]
fn restart(_: &core::panic::PanicInfo) -> ! {
    SCB::sys_reset()
}
