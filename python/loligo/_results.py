"""Results as objects, whose attributes are the keys of the command's JSON.

A key that only some results of a class have is declared under `if TYPE_CHECKING`.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from loligo._errors import warn
from loligo._records import Record, Row, SpikeShape

if TYPE_CHECKING:
    from loligo._jobs import Watcher
    from loligo._model import Model
    from loligo._native import Drawing, _Printed


class Result(Record):
    """What a measure or an experiment found. It prints as the command does, and is a table in a notebook."""

    _drawing: Drawing | None = None

    def __init__(self, printed: _Printed, again: Callable[[Watcher], _Printed] | None = None) -> None:
        """`again` does the same work once more. A result that has been pickled needs that for its figure."""
        super().__init__(json.loads(printed["json"]))
        self._drawing, printed["drawing"] = printed["drawing"], None
        self._printed = printed
        self._again = again
        warn(printed["warnings"])

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_drawing"}

    def _find_drawing(self, watcher: Watcher) -> Drawing | None:
        if self._drawing is None and self._again is not None:
            self._drawing = self._again(watcher)["drawing"]
        return self._drawing

    def __repr__(self) -> str:
        return self._printed["text"].rstrip()

    def _repr_html_(self) -> str:
        return self._printed["html"]


class Measured(Result):
    """What the results of all measures have."""

    explanation: str
    temperature_degc: float
    unused_settings: list[str]

    if TYPE_CHECKING:
        region_temperature_degc: float | None
        geometry: str


class Velocity(Measured):
    """A conduction velocity. With `each_spike` it also has `rows`, and with channel noise `jitter_ms`."""

    outcome: str
    velocity_m_per_s: float | None
    error_m_per_s: float | None
    observed_order: float | None
    method: str
    window_um: list[float] | None
    blocked_at_um: float | None
    spike: SpikeShape | None
    grids: list[Row]

    if TYPE_CHECKING:
        rows: list[Row]
        trials: int
        conducting_trials: int
        pulses: int
        conducted: int
        jitter_ms: float | None
        deviation_m_per_s: float | None
        latency_ms: float | None
        latency_error_ms: float | None
        velocity_change_percent: float | None
        velocity_change_error_percent: float | None
        resting_potential_mv: float | None


class LengthConstant(Measured):
    """Length constants and input resistance. With a `frequency` it also has `ac_length_constant_um`."""

    length_constant_um: float | None
    length_constant_error_um: float | None
    local_length_constant_um: float | None
    measured_length_constant_um: float | None
    chord_length_constant_um: float | None
    time_constant_ms: float | None
    slowest_time_constant_ms: float | None
    slowest_time_constant_error_ms: float | None
    time_constants_ms: list[float]
    time_constant_errors_ms: list[float]
    tips: list[Row]
    equivalent_cylinder: Row | None
    electrotonic_length: float | None
    input_resistance_ohm: float | None
    input_resistance_error_ohm: float | None
    semi_infinite_input_resistance_ohm: float | None
    resting_potential_mv: float

    if TYPE_CHECKING:
        frequency_hz: float | None
        ac_length_constant_um: float | None
        input_impedance_ohm: float | None
        input_impedance_error_ohm: float | None
        input_phase_degrees: float | None


class Threshold(Measured):
    """A threshold. It has `threshold_ua` and `error_ua`; or, as the stimulus needs, `_ua_per_cm2` or `_mv`."""

    outcome: str
    target: str
    duration_ms: float | None
    origin_um: float | None
    starts_at_end: bool | None
    grids: list[Row]

    if TYPE_CHECKING:
        threshold_ua: float | None
        threshold_ua_per_cm2: float | None
        threshold_mv: float | None
        error_ua: float | None
        error_ua_per_cm2: float | None
        error_mv: float | None
        resolution_ua: float | None
        resolution_ua_per_cm2: float | None
        resolution_mv: float | None
        resting_potential_mv: float | None


class RefractoryPeriod(Measured):
    """The least interval at which a second pulse makes a spike."""

    outcome: str
    refractory_period_ms: float | None
    error_ms: float | None
    resolution_ms: float | None
    duration_ms: float | None
    target: str
    grids: list[Row]

    if TYPE_CHECKING:
        amplitude_ua: float | None
        amplitude_ua_per_cm2: float | None
        amplitude_mv: float | None
        resting_potential_mv: float | None


class StrengthDuration(Measured):
    """Thresholds against duration. It has `rheobase_ua`; or, as the stimulus needs, `_ua_per_cm2` or `_mv`."""

    rows: list[Row]
    outcome: str
    chronaxie_ms: float | None
    chronaxie_error_ms: float | None
    weiss_time_constant_ms: float | None
    weiss_time_constant_error_ms: float | None
    target: str

    if TYPE_CHECKING:
        rheobase_ua: float | None
        rheobase_ua_per_cm2: float | None
        rheobase_mv: float | None
        rheobase_error_ua: float | None
        rheobase_error_ua_per_cm2: float | None
        rheobase_error_mv: float | None
        resting_potential_mv: float | None


class _ThresholdChanges(Measured):
    rows: list[Row]
    outcome: str
    least_change_percent: float | None
    least_change_error_percent: float | None
    greatest_change_percent: float | None
    greatest_change_error_percent: float | None
    duration_ms: float | None
    target: str

    if TYPE_CHECKING:
        control_ua: float | None
        control_ua_per_cm2: float | None
        control_mv: float | None
        control_error_ua: float | None
        control_error_ua_per_cm2: float | None
        control_error_mv: float | None
        resting_potential_mv: float | None


class RecoveryCycle(_ThresholdChanges):
    """Thresholds after a spike. It has `control_ua`, and each of `rows` has `interval_ms` and `change_percent`."""

    if TYPE_CHECKING:
        conditioning_ua: float | None
        conditioning_ua_per_cm2: float | None
        conditioning_mv: float | None


class Electrotonus(_ThresholdChanges):
    """Thresholds under a long current. Each of `rows` has `polarising_percent`, `delay_ms` and `change_percent`."""


class Following(Measured):
    """The highest rate at which a whole train gets through."""

    outcome: str
    following_frequency_hz: float | None
    error_hz: float | None
    least_period_ms: float | None
    error_ms: float | None
    pulses: int
    duration_ms: float | None
    target: str

    if TYPE_CHECKING:
        amplitude_ua: float | None
        amplitude_ua_per_cm2: float | None
        amplitude_mv: float | None
        resting_potential_mv: float | None


class Boundary(Measured):
    """Where an outcome changes. `value` and `error` are in `unit`."""

    key: str
    value: float | None
    error: float | None
    unit: str
    outcome_below: str
    outcome_above: str
    changes: int

    if TYPE_CHECKING:
        safety_factor: float | None
        safety_factor_error: float | None


class Impedance(Measured):
    """Input and transfer impedance, with a row for each frequency."""

    rows: list[Row]
    resonance_hz: float | None
    resonance_error_hz: float | None
    input_resistance_ohm: float | None
    input_resistance_error_ohm: float | None
    at_um: float
    to_um: float

    if TYPE_CHECKING:
        frequency_hz: float | None
        input_impedance_ohm: float | None
        input_impedance_error_ohm: float | None
        input_phase_deg: float | None
        input_phase_error_deg: float | None
        transfer_impedance_ohm: float | None
        transfer_impedance_error_ohm: float | None
        transfer_phase_deg: float | None
        transfer_phase_error_deg: float | None
        resting_potential_mv: float | None


class SpontaneousRate(Measured):
    """The rate at which channel noise fires a membrane."""

    rate_hz: float
    rate_interval_hz: list[float] | None
    spikes: int
    duration_ms: float
    seed: int

    if TYPE_CHECKING:
        resting_potential_mv: float | None


class CompoundPotential(Measured):
    """The compound action potential of a nerve, with a row for each recording contact."""

    rows: list[Row]
    outcome: str
    amplitude_mv: float | None
    error_mv: float | None
    fibres: int
    conducting_fibres: int
    interpolated_fibres: int
    recruitment: list[Row]
    samples: list[Row]

    if TYPE_CHECKING:
        resting_potential_mv: float | None


class Sensitivities(Measured):
    """How much a result depends on each key. Each of `rows` has `key`, `sensitivity`, `error` and `kind`."""

    rows: list[Row]
    result: str
    value: float


class Fit(Result):
    """The values that best explain some data. Each of `rows` has `key`, `value`, `error`, `unit`, `low` and `high`."""

    rows: list[Row]
    outcome: str
    explanation: str
    reduced_chi_square: float | None
    correlation: list[list[float | None]]
    combinations: list[Row]
    residuals: list[Row]
    settings: list[str]
    model: Model | None
    """The fitted model, if every free key has a value."""

    if TYPE_CHECKING:
        length_constant_um: float | None
        length_constant_error_um: float | None
        data_columns: Any
        files: list[str]
        unused_settings: list[str]


class _RunSetup(Result):
    radius_um: float | None
    diameter_um: float | None
    length_um: float | None
    membrane_area_um2: float
    temperature_degc: float
    resting_potential_mv: float
    compartments: int
    dx_um: float | None
    steps: int
    dt_ms: float
    duration_ms: float
    unused_settings: list[str]

    if TYPE_CHECKING:
        seed: int
        geometry: str
        files: list[str]


class RunSummary(_RunSetup):
    """What `loligo run` prints of a run."""

    outcome: str
    velocity_m_per_s: float | None
    window_um: list[float] | None
    window_ms: list[float] | None
    blocked_at_um: float | None
    spikes: int
    origin_um: float | None
    origin_ms: float | None
    arrivals: list[Row]
    explanation: str


class Inspection(_RunSetup):
    """What `loligo check` prints. Its `model` has every key, and is read as `model["axon"]["radius"]`."""

    uncompressed_bytes: int
    parts: list[Row]
    model: Any

    if TYPE_CHECKING:
        tables: list[Row]
        morphology: Row
        histogram: Row


class _Experiment(Result):
    """One on a membrane."""

    rows: list[Row]
    temperature_degc: float

    if TYPE_CHECKING:
        files: list[str]
        unused_settings: list[str]


class GateCurves(_Experiment):
    """A row for each voltage. Those of a gate are read by its name, as `row["na"]["m"]["steady"]`."""

    membrane: str


class ClampFamily(_Experiment):
    """A row for each step of a voltage clamp, and the samples of its `traces`."""

    membrane: str
    holding_mv: float
    blocked: list[str]
    traces: list[Row]


class Firing(_Experiment):
    """A row for each steady current, with the currents at which firing begins and ends."""

    membrane: str
    hopf_ua_per_cm2: list[float]
    onset_ua_per_cm2: float | None
    onset_frequency_hz: float | None
    bistable_ua_per_cm2: list[float] | None
    unstable_cycles: list[Row]


class NernstPotentials(_Experiment):
    """A row for each ion. If there is one ion, it has its `potential_mv`."""

    preparation: str

    if TYPE_CHECKING:
        potential_mv: float


class ConstantField(_Experiment):
    """The resting potential of Goldman, Hodgkin and Katz, with a row of currents for each voltage."""

    resting_potential_mv: float
    preparation: str
    ions: list[Row]


class Listing(Result):
    """Presets or channels, a row for each; or the `definition` of one channel."""

    if TYPE_CHECKING:
        rows: list[Row]
        name: str
        kind: str
        about: str
        source: str
        definition: str
        files: list[str]
