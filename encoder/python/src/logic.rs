use pixelnode_logic::csv::{Csv, Layout};
use pixelnode_logic::probe::{Histogram, Rules};
use pixelnode_logic::samples::Samples;
use pixelnode_logic::vcd::Vcd;
use pixelnode_logic::{BadLine, Format, Probes};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

type RulesRow = (bool, f64, f64, f64, usize);

#[pyclass]
pub struct LogicReader {
    format: Box<dyn Format + Send + Sync>,
    probes: Probes,
}

impl LogicReader {
    fn new(rules: RulesRow, count: usize, format: impl Format + Send + Sync + 'static) -> Self {
        let (idle_high, split_ns, gap_ns, reset_ns, header_bits) = rules;
        let rules = Rules { idle_high, split_ns, gap_ns, reset_ns, header_bits };
        Self { format: Box::new(format), probes: Probes::new(count, rules) }
    }
}

#[pymethods]
impl LogicReader {
    #[staticmethod]
    fn samples(rules: RulesRow, unit_bytes: usize, mask: u64, sample_ns: f64) -> PyResult<Self> {
        let format = Samples::new(unit_bytes, mask, sample_ns).ok_or_else(|| PyValueError::new_err("unit_bytes"))?;
        Ok(Self::new(rules, mask.count_ones() as usize, format))
    }

    #[staticmethod]
    fn vcd(rules: RulesRow, identifiers: Vec<String>, tick_ns: f64) -> Self {
        Self::new(rules, identifiers.len(), Vcd::new(identifiers.into_iter().map(Vec::from).collect(), tick_ns))
    }

    #[staticmethod]
    fn csv(
        rules: RulesRow,
        delimiter: u8,
        unit_ns: f64,
        columns: usize,
        radix: Option<u32>,
        watched: Vec<usize>,
    ) -> Self {
        Self::new(rules, watched.len(), Csv::new(Layout { delimiter, unit_ns, columns, radix, watched }))
    }

    fn feed(&mut self, piece: &[u8]) -> PyResult<()> {
        self.format.feed(piece, &mut self.probes).map_err(|BadLine(line, cause)| PyValueError::new_err((line, cause)))
    }

    fn activity(&self) -> Vec<(u64, u64)> {
        self.probes.each.iter().map(|probe| (probe.tally.short_runs, probe.tally.runs)).collect()
    }

    fn finish<'py>(&mut self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyDict>> {
        let (start_ns, end_ns) = (self.probes.start_ns.unwrap_or(0.0), self.probes.now_ns);
        let probe = self.probes.each.get_mut(index).ok_or_else(|| PyIndexError::new_err(index))?;
        probe.finish(end_ns);
        let (tally, fields) = (&probe.tally, PyDict::new(py));
        let gap = tally.widths.longest_gap;
        fields.set_item("duration_ns", end_ns - start_ns)?;
        fields.set_item("widths", tally.widths.histograms.iter().map(Histogram::counts).collect::<Vec<_>>())?;
        fields.set_item("gaps", tally.widths.gaps)?;
        fields.set_item("longest_gap", (gap.width_ns, gap.at_ns, gap.after_bits))?;
        fields.set_item("resets", tally.resets.counts())?;
        fields.set_item("lengths", &tally.lengths)?;
        fields.set_item("first_bits", &tally.first_bits)?;
        fields.set_item("headers", &tally.headers)?;
        fields.set_item("starts_ns", tally.starts_ns)?;
        fields.set_item("cut_frames", tally.cut_frames)?;
        fields.set_item("rests", tally.rests)?;
        fields.set_item("dropouts", tally.dropouts)?;
        fields.set_item("burst_ends", tally.burst_ends)?;
        fields.set_item("longest_low_ns", tally.longest_low_ns)?;
        fields.set_item("intervals_ps", &tally.intervals_ps)?;
        Ok(fields)
    }
}
