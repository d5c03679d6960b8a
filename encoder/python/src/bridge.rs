use std::os::fd::RawFd;
use std::sync::Arc;
use std::time::Duration;

use pixelnode_pixels::bridge::link::message::{Lane, MAX_PERIOD_TICKS, MIN_LOW_TICKS, TICKS_PER_US, Timing};
use pixelnode_pixels::bridge::{self, link};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::os_error;
use crate::transport::{Transport, duplicate};

#[pyclass(extends = Transport, frozen)]
pub struct Bridge(Arc<bridge::Bridge>);

#[pymethods]
impl Bridge {
    #[classattr]
    const VERSION: u8 = link::VERSION;
    #[classattr]
    const LANES: usize = link::LANES;
    #[classattr]
    const MAX_LANE_BYTES: usize = link::MAX_LANE_BYTES;
    #[classattr]
    const TICK_NS: u32 = 1000 / TICKS_PER_US;
    #[classattr]
    const MAX_PERIOD_TICKS: u16 = MAX_PERIOD_TICKS;
    #[classattr]
    const MIN_LOW_TICKS: u16 = MIN_LOW_TICKS;

    #[new]
    fn new(fd: RawFd, patience_ms: u32) -> PyResult<PyClassInitializer<Self>> {
        let bridge = Arc::new(bridge::Bridge::new(duplicate(fd)?, Duration::from_millis(patience_ms.into())));
        Ok(PyClassInitializer::from(Transport(bridge.clone())).add_subclass(Self(bridge)))
    }

    fn set_lanes(&self, lanes: Vec<(u8, bool, u8, u16)>, timing: (u16, u16, u16, u16), lead_us: u64) -> PyResult<()> {
        let timing = Timing { zero_high: timing.0, one_high: timing.1, period: timing.2, reset_us: timing.3 };
        let lane =
            |(index, idle_high, delay_bytes, refresh_ms)| Lane { index, idle_high, delay_bytes, timing, refresh_ms };
        self.0
            .set_lanes(lanes.into_iter().map(lane).collect(), Duration::from_micros(lead_us))
            .map_err(PyValueError::new_err)
    }

    fn query(&self, py: Python<'_>, filler: &[u8]) -> PyResult<()> {
        py.detach(|| self.0.query(filler)).map_err(os_error)
    }

    #[getter]
    fn errors(&self) -> (u32, u32) {
        self.0.heard().errors
    }

    #[getter]
    fn other_version(&self) -> Option<u8> {
        self.0.heard().other_version
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| self.0.close());
    }
}
