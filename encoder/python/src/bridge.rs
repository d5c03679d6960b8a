use std::os::fd::RawFd;
use std::sync::Arc;
use std::time::Duration;

use pixelnode_pixels::bridge::link::message::{Lane, MAX_PERIOD_TICKS, MIN_LOW_TICKS, TICKS_PER_US, Timing};
use pixelnode_pixels::bridge::{self, link};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::os_error;
use crate::transport::{Transport, duplicate};

#[pyclass(frozen)]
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
    fn new(fd: RawFd, patience_ms: u32) -> PyResult<Self> {
        Ok(Self(Arc::new(bridge::Bridge::new(duplicate(fd)?, Duration::from_millis(patience_ms.into())))))
    }

    fn query(&self, py: Python<'_>, filler: &[u8]) -> PyResult<()> {
        py.detach(|| self.0.query(filler)).map(drop).map_err(os_error)
    }

    #[getter]
    fn errors(&self) -> Option<(u32, u32)> {
        self.0.status().map(|status| (status.damaged, status.refused))
    }

    #[getter]
    fn other_version(&self) -> Option<u8> {
        self.0.other_version()
    }

    #[getter]
    fn is_open(&self) -> bool {
        self.0.is_open()
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| self.0.close());
    }
}

#[pyclass(extends = Transport, frozen)]
pub struct BridgeLane(Arc<bridge::BridgeLane>);

#[pymethods]
impl BridgeLane {
    #[new]
    fn new(
        bridge: &Bridge,
        index: u8,
        idle_high: bool,
        delay_bytes: u8,
        timing: (u16, u16, u16, u16),
        refresh_ms: u16,
        lead_us: u64,
    ) -> PyResult<PyClassInitializer<Self>> {
        let timing = Timing { zero_high: timing.0, one_high: timing.1, period: timing.2, reset_us: timing.3 };
        let lane = Lane { index, idle_high, delay_bytes, timing, refresh_ms };
        let lane = bridge::BridgeLane::join(bridge.0.clone(), lane, Duration::from_micros(lead_us));
        let lane = Arc::new(lane.map_err(PyValueError::new_err)?);
        Ok(PyClassInitializer::from(Transport(lane.clone())).add_subclass(Self(lane)))
    }

    fn leave(&self) {
        self.0.leave();
    }
}
