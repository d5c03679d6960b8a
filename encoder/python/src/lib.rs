//! `outputs._encoder`: the thin binding. Its types are in outputs/_encoder.pyi.

mod datagrams;
mod encoder;
mod output;
mod transport;

#[pyo3::pymodule]
mod _encoder {
    #[pymodule_export]
    use crate::{
        datagrams::Inbox,
        encoder::Encoder,
        output::{Counts, Output},
        transport::{Spidev, Transport, Virtual},
    };
}
