"""The parts of a result."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any


def _wrapped(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return SpikeShape(value) if key == "spike" else Row(value)
    return [_wrapped("", member) for member in value] if isinstance(value, list) else value


class Record(Mapping[str, Any]):
    """Named values, which read as attributes or as keys. A name ends in its unit, and what is unknown is None."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def __getitem__(self, key: str) -> Any:
        return _wrapped(key, self._values[key])

    # A type checker that saw this would let any misspelt name pass.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            # Unpickling asks for special names before there are any values.
            if name.startswith("_"):
                raise AttributeError(name)
            if name not in self._values:
                raise AttributeError(f"this result has no `{name}`; it has {', '.join(self._values)}")
            return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._values]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in self.items())})"

    def to_dict(self) -> dict[str, Any]:
        """Plain dictionaries and lists, as `json.loads` gives for the command's `--json`."""
        return dict(json.loads(json.dumps(self._values)))


class SpikeShape(Record):
    """The shape of a travelling spike, and what it costs."""

    position_um: float | None
    peak_mv: float | None
    trough_mv: float | None
    max_rise_v_per_s: float | None
    half_width_ms: float | None
    sodium_entry_pmol_per_cm2: float | None
    potassium_exit_pmol_per_cm2: float | None
    sodium_entry_over_minimum: float | None
    atp_per_cm: float | None


class Row(Record):
    """A row of one of a result's tables. What is named after a channel or an ion is read as a key: `row["na"]`."""

    # The keys of all tables, of which each has a few.
    if TYPE_CHECKING:
        about: Any
        amplitude_mv: Any
        area_um2: Any
        attenuation_in: Any
        attenuation_in_error: Any
        attenuation_out: Any
        attenuation_out_error: Any
        blocked_at_um: Any
        branch: Any
        change_error_percent: Any
        change_percent: Any
        changes: Any
        collision_at_um: Any
        combination: Any
        compartments: Any
        count: Any
        counts: Any
        current_ua_per_cm2: Any
        cycle_max_mv: Any
        cycle_min_mv: Any
        delay_ms: Any
        diameter_um: Any
        diameters_um: Any
        dropped_points: Any
        dt_ms: Any
        duration_ms: Any
        dx_um: Any
        electrotonic_distance: Any
        electrotonic_distance_error: Any
        electrotonic_length: Any
        electrotonic_length_error: Any
        error: Any
        error_m_per_s: Any
        error_mv: Any
        error_ua: Any
        error_ua_per_cm2: Any
        explanation: Any
        fibres: Any
        file: Any
        final_mv: Any
        first_ms: Any
        fitted: Any
        fixed_point_mv: Any
        frequency_hz: Any
        from_um: Any
        group: Any
        growth_per_ms: Any
        high: Any
        independent_points: Any
        input_impedance_error_ohm: Any
        input_impedance_ohm: Any
        input_phase_deg: Any
        input_phase_error_deg: Any
        inside_mm: Any
        interpolated: Any
        interval_ms: Any
        ion: Any
        is_profiled: Any
        key: Any
        kind: Any
        latency_error_ms: Any
        latency_ms: Any
        least_current_ua_per_cm2: Any
        length_um: Any
        low: Any
        name: Any
        outcome: Any
        outside_mm: Any
        part: Any
        peak_error_mv: Any
        peak_ms: Any
        peak_mv: Any
        permeability_cm_per_s: Any
        place: Any
        points: Any
        polarising_percent: Any
        position_um: Any
        potential_mv: Any
        potential_unit: Any
        potentials: Any
        prepulse_mv: Any
        preset: Any
        pulse: Any
        recruited_fibres: Any
        recruited_percent: Any
        refractory_period_ms: Any
        root_mean_square: Any
        rows: Any
        sections: Any
        sensitivity: Any
        series: Any
        sizes: Any
        soma: Any
        source: Any
        span_ms: Any
        span_um: Any
        spikes: Any
        stable: Any
        start_ms: Any
        steady_current_ua_per_cm2: Any
        steps: Any
        swc_type: Any
        threshold_mv: Any
        threshold_ua: Any
        threshold_ua_per_cm2: Any
        time_ms: Any
        times_ms: Any
        to_um: Any
        transfer_impedance_error_ohm: Any
        transfer_impedance_ohm: Any
        transfer_phase_deg: Any
        transfer_phase_error_deg: Any
        trough_mv: Any
        types: Any
        unit: Any
        valence: Any
        value: Any
        velocity_m_per_s: Any
        voltage_mv: Any
