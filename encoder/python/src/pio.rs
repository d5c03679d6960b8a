use std::hint::black_box;
use std::os::fd::RawFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use pixelnode_pixels::pio::{self, Lane, Machine};
use pixelnode_pixels::pio_words::{Strand, interleave};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::transport::{Transport, duplicate};

type MachineRow = (RawFd, u16, usize, u64, u64, Vec<(usize, u8, usize)>);

#[pyclass(extends = Transport, subclass, frozen)]
pub struct Pio(Arc<pio::Pio>);

#[pymethods]
impl Pio {
    #[classattr]
    const SMALL_BUFFER_BYTES: usize = pio::SMALL_BUFFER_BYTES;

    #[new]
    fn new() -> PyClassInitializer<Self> {
        let block = Arc::<pio::Pio>::default();
        PyClassInitializer::from(Transport(block.clone())).add_subclass(Self(block))
    }

    fn set_turns(&self, py: Python<'_>, turns: Vec<Vec<MachineRow>>) -> PyResult<()> {
        let turns = turns.into_iter().map(|turn| turn.into_iter().map(machine).collect()).collect::<PyResult<_>>()?;
        py.detach(|| self.0.set_turns(turns));
        Ok(())
    }

    #[staticmethod]
    fn time_ns(frames: Vec<PyBackedBytes>, repeats: u32) -> f64 {
        let strands: Vec<_> =
            (0..pio::PINS).zip(&frames).map(|(pin, bytes)| Strand { pin, delay_bytes: 0, bytes }).collect();
        let (mut words, began) = (Vec::new(), Instant::now());
        (0..repeats).for_each(|_| interleave(black_box(&strands), black_box(&mut words)));
        began.elapsed().as_nanos() as f64 / f64::from(repeats)
    }
}

fn machine((fd, number, buffer_bytes, bit_ns, reset_us, lanes): MachineRow) -> PyResult<Machine> {
    let lanes: Vec<_> = lanes.into_iter().map(|(frame, pin, delay_bytes)| Lane { frame, pin, delay_bytes }).collect();
    if lanes.iter().any(|lane| lane.pin >= pio::PINS) {
        return Err(PyValueError::new_err("the PIO block has no such pin"));
    }
    let (bit, reset) = (Duration::from_nanos(bit_ns), Duration::from_micros(reset_us));
    Ok(Machine { device: duplicate(fd)?, number, buffer_bytes, bit, reset, lanes })
}
