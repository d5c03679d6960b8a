//! `outputs._native`: the thin binding. Its types are in outputs/_native.pyi.

mod bridge;
mod datagrams;
mod device;
mod dmx;
mod effects;
mod encoder;
mod logic;
mod merge;
mod output;
mod pio;
mod recorder;
mod serial;
mod transport;

/// PyO3's own conversion drops the errno, by which drivers choose a remedy.
fn os_error(error: std::io::Error) -> pyo3::PyErr {
    let text = error.to_string();
    match (error.raw_os_error(), text.split_once(" (os error")) {
        (Some(errno), Some((cause, _))) => pyo3::exceptions::PyOSError::new_err((errno, cause.to_owned())),
        _ => error.into(),
    }
}

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        bridge::Bridge,
        datagrams::{Cut, Inbox},
        device::Device,
        dmx::{DmxUart, DmxWidget},
        effects::{Canvas, Renderer, effects},
        encoder::Encoder,
        logic::LogicReader,
        merge::merge,
        output::{Counts, Output, Supply},
        pio::Pio,
        recorder::{Recorder, Recording},
        serial::{Expander, SerialLink},
        transport::{Callback, Spidev, Transport, Virtual},
    };
}
