//! The eight pins: DMA feeds one PIO state machine, so a frame that has begun needs nothing from the processor.
//!
//! The HAL's PIO and DMA types fix a program and a buffer's length, and both change here, so this uses the registers.

use pixelnode_link::board::Frame;
use pixelnode_link::message::Timing;
use pixelnode_link::slots::Program;
use pixelnode_link::{LANES, lanes_in};
use rp2040_hal::Timer;
use rp2040_hal::gpio::{DynPinId, FunctionPio0, OutputDriveStrength, OutputOverride, Pin, Pins, PullDown};
use rp2040_hal::pac::{DMA, PIO0, RESETS};

const FIRST_PIN: u8 = 2;
const MOV_OSR_ONES: u16 = 0xA0EB;
const OUT_PINDIRS_32: u16 = 0x6080;

enum State {
    Free,
    Playing { until_us: u64 },
    Resetting { until_us: u64 },
}

pub struct Wire {
    pio: PIO0,
    dma: DMA,
    pins: [Pin<DynPinId, FunctionPio0, PullDown>; LANES],
    timer: Timer,
    timing: Timing,
    idle_high: u8,
    state: State,
}

impl Wire {
    /// Drives every lane low.
    pub fn new(pio: PIO0, dma: DMA, pins: Pins, timer: Timer, resets: &mut RESETS) -> Self {
        resets.reset().modify(|_, w| w.pio0().set_bit().dma().set_bit());
        resets.reset().modify(|_, w| w.pio0().clear_bit().dma().clear_bit());
        while resets.reset_done().read().pio0().bit_is_clear() || resets.reset_done().read().dma().bit_is_clear() {}

        let machine = pio.sm(0);
        // SAFETY: the pins exist, and the instructions are valid.
        unsafe {
            machine.sm_pinctrl().write(|w| w.out_base().bits(FIRST_PIN).out_count().bits(LANES as u8));
            machine.sm_instr().write(|w| w.sm0_instr().bits(MOV_OSR_ONES));
            machine.sm_instr().write(|w| w.sm0_instr().bits(OUT_PINDIRS_32));
        }
        machine.sm_shiftctrl().write(|w| w.autopull().set_bit().out_shiftdir().set_bit());

        let mut pins = [
            pins.gpio2.into_function().into_dyn_pin(),
            pins.gpio3.into_function().into_dyn_pin(),
            pins.gpio4.into_function().into_dyn_pin(),
            pins.gpio5.into_function().into_dyn_pin(),
            pins.gpio6.into_function().into_dyn_pin(),
            pins.gpio7.into_function().into_dyn_pin(),
            pins.gpio8.into_function().into_dyn_pin(),
            pins.gpio9.into_function().into_dyn_pin(),
        ];
        pins.iter_mut().for_each(|pin| pin.set_drive_strength(OutputDriveStrength::EightMilliAmps));
        Self { pio, dma, pins, timer, timing: Timing::default(), idle_high: 0, state: State::Free }
    }

    /// When to ask again; None once the last frame and its reset time are over.
    pub fn busy_until_us(&mut self) -> Option<u64> {
        match self.state {
            State::Playing { .. } if self.has_run_dry() => {
                let until_us = self.reset_ends_us();
                self.state = State::Resetting { until_us };
                Some(until_us)
            }
            State::Playing { until_us } => Some(until_us),
            State::Resetting { until_us } if self.now_us() < until_us => Some(until_us),
            State::Resetting { .. } | State::Free => {
                self.state = State::Free;
                None
            }
        }
    }

    /// Begins a frame on a wire that is not busy, and returns when its bits will end.
    ///
    /// # Safety
    /// `words` must stay as they are while the wire is busy.
    pub unsafe fn play(&mut self, frame: Frame, words: &[u32]) -> u64 {
        let turned = (self.idle_high ^ frame.idle_high) & frame.lanes;
        if turned != 0 || frame.timing != self.timing {
            self.load(frame.timing);
            self.turn_over(turned);
            // These chips may need a longer reset than the last ones, or have only now got their idle level.
            let until_us = self.reset_ends_us();
            while self.now_us() < until_us {}
        }
        let channel = self.dma.ch(0);
        cortex_m::asm::dsb();
        // SAFETY: DMA reads only `words`, for which the caller vouches, and writes only the state machine's FIFO.
        unsafe {
            channel.ch_read_addr().write(|w| w.bits(words.as_ptr().expose_provenance() as u32));
            channel.ch_write_addr().write(|w| w.bits(self.pio.txf(0).as_ptr() as u32));
            channel.ch_trans_count().write(|w| w.bits(words.len() as u32));
        }
        channel
            .ch_ctrl_trig()
            .write(|w| w.data_size().size_word().incr_read().set_bit().treq_sel().pio0_tx0().en().set_bit());
        let until_us = self.now_us() + u64::from(frame.timing.bits_us(frame.bytes));
        self.state = State::Playing { until_us };
        until_us
    }

    /// The state machine is at its first instruction, which is the same in every program.
    fn load(&mut self, timing: Timing) {
        let program = Program::new(timing);
        // SAFETY: any 16 bits are an instruction, `wrap` is below 32, and state machine 0 is ours.
        unsafe {
            for (at, &instruction) in program.instructions.iter().enumerate() {
                self.pio.instr_mem(at).write(|w| w.bits(instruction.into()));
            }
            self.pio.sm(0).sm_execctrl().write(|w| w.wrap_top().bits(program.wrap));
            self.pio.ctrl().write(|w| w.sm_enable().bits(1));
        }
        self.timing = timing;
    }

    fn turn_over(&mut self, lanes: u8) {
        self.idle_high ^= lanes;
        for lane in lanes_in(lanes) {
            let idle_high = self.idle_high >> lane & 1 == 1;
            self.pins[lane].set_output_override(if idle_high {
                OutputOverride::Invert
            } else {
                OutputOverride::DontInvert
            });
        }
    }

    fn has_run_dry(&self) -> bool {
        self.dma.ch(0).ch_ctrl_trig().read().busy().bit_is_clear()
            && self.pio.fstat().read().txempty().bits() & 1 == 1
            && self.pio.sm(0).sm_addr().read().bits() == 0
    }

    /// A microsecond more, as the timer's present one is partly over.
    fn reset_ends_us(&self) -> u64 {
        self.now_us() + u64::from(self.timing.reset_us) + 1
    }

    fn now_us(&self) -> u64 {
        self.timer.get_counter().ticks()
    }
}
