"""All that a plug-in driver may import. Later releases keep it working: see docs/reference/plugins.md."""

from outputs._native import Callback, Transport
from outputs.chip import Chip, Kind
from outputs.driver import Driver, Wiring
from outputs.findings import Fault, Finding, Refusal
from outputs.solver import Waveform, solve

__all__ = [
    "Callback",
    "Chip",
    "Driver",
    "Fault",
    "Finding",
    "Kind",
    "Refusal",
    "Transport",
    "Waveform",
    "Wiring",
    "solve",
]
