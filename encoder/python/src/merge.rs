use pixelnode_pixels::merge::{self as core, Claim, Rival, Tie};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

type RivalRow<'py> = (isize, Bound<'py, PyBytes>, u8, Option<Bound<'py, PyBytes>>, i8);

#[pyfunction]
pub fn merge<'py>(
    py: Python<'py>,
    current: &[u8],
    levels: &[u8],
    priority: u8,
    per_slot: Option<&[u8]>,
    rivals: Vec<RivalRow<'py>>,
) -> Option<Bound<'py, PyBytes>> {
    let rivals: Vec<Rival> = (rivals.iter())
        .map(|(offset, levels, priority, per_slot, tie)| Rival {
            claim: Claim {
                levels: levels.as_bytes(),
                priority: *priority,
                per_slot: per_slot.as_ref().map(|priorities| priorities.as_bytes()),
            },
            offset: *offset,
            tie: [Tie::Yields, Tie::Merges, Tie::Blocks][(tie.signum() + 1) as usize],
        })
        .collect();
    let mut channels = current.to_vec();
    core::merge(&mut channels, &Claim { levels, priority, per_slot }, &rivals).then(|| PyBytes::new(py, &channels))
}
