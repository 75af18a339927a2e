"""Checks loligo's error bars against NEURON: `error_bars.py LOLIGO [COUNT]`.

It draws experiments on the squid's membrane, and asks both for a threshold, a refractory period or a velocity. NEURON
integrates with CVODE and exact rates, on two graded meshes whose results are extrapolated. An electrode acts through
the axial currents that its field drives, on a fibre with sealed ends.
"""

import json
import math
import os
import random
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

RESISTIVITY_OHM_CM = 35.4
CONDUCTIVITY_S_PER_M = 0.2
START_MS = 0.1
# The share of a value to which NEURON's is searched, and the most by which it may differ from loligo's.
BRACKET = 2e-5
SEARCH_RANGE = 0.04


@dataclass(frozen=True)
class Experiment:
    measure: str
    temperature: float
    radii_um: tuple[float, float]
    length_um: float
    duration_ms: float
    is_biphasic: bool
    # Of an electrode over the middle. With none, the current goes into the start.
    distance_um: float | None

    def as_toml(self) -> str:
        first, last = self.radii_um
        pulse = "[[stimulus]]" if self.distance_um is None else f"[[electrode]]\ndistance = '{self.distance_um} um'"
        return (
            f"temperature = '{self.temperature} degC'\n"
            f"axon = {{ radius = ['{first} um', '{last} um'], length = '{self.length_um} um' }}\n"
            f"{pulse}\nstart = '{START_MS} ms'\nduration = '{self.duration_ms} ms'\n"
            f"shape = '{'biphasic' if self.is_biphasic else 'monophasic'}'\n"
        )


def draw(seed: int) -> Experiment:
    dice = random.Random(seed)

    def between(low: float, high: float) -> float:
        return float(f"{math.exp(dice.uniform(math.log(low), math.log(high))):.3g}")

    measure = ["threshold", "threshold", "refractory", "threshold", "velocity"][seed % 5]
    radius = between(1, 100)
    is_tapered = measure == "velocity" or dice.random() < 0.3
    has_electrode = measure == "threshold" and dice.random() < 0.7
    return Experiment(
        measure=measure,
        temperature=between(5, 25),
        radii_um=(radius, between(0.5 * radius, 2 * radius) if is_tapered else radius),
        length_um=round(150 * math.sqrt(radius) * between(45, 70)),
        duration_ms=between(0.05, 0.5),
        is_biphasic=measure == "threshold" and dice.random() < 0.35,
        distance_um=between(10, 500) if has_electrode else None,
    )


class Fibre:
    """The experiment in NEURON, with one section for each interval. Its nodes are the ends of those."""

    def __init__(self, experiment: Experiment, fineness: int) -> None:
        from neuron import h

        h.load_file("stdrun.hoc")
        h.celsius, h.usetable_hh = experiment.temperature, 0
        self.h, self.experiment = h, experiment
        self.edges = self.graded_edges(fineness)
        self.centres = [(near + far) / 2 for near, far in zip(self.edges, self.edges[1:], strict=False)]
        self.sections = [self.section(near, far) for near, far in zip(self.edges, self.edges[1:], strict=False)]
        for parent, child in zip(self.sections, self.sections[1:], strict=False):
            child.connect(parent(1))
        h.cvode.active(1)
        h.cvode.atol(1e-6)

    def radius_at(self, x: float) -> float:
        first, last = self.experiment.radii_um
        return first + (last - first) * x / self.experiment.length_um

    def by_distance_from(self, x: float) -> list[int]:
        return sorted(range(len(self.centres)), key=lambda i: abs(self.centres[i] - x))

    def graded_edges(self, fineness: int) -> list[float]:
        experiment = self.experiment
        width = 150 * math.sqrt(min(experiment.radii_um))
        focus = 0 if experiment.distance_um is None else experiment.length_um / 2
        reach = experiment.distance_um or 0.5 * width
        coarse = [0.0]
        while coarse[-1] < experiment.length_um:
            coarse.append(coarse[-1] + min(width, math.hypot(reach, coarse[-1] - focus)) / 6)
        # The last interval is cut short, or joins the one before.
        if experiment.length_um - coarse[-2] < 0.5 * (coarse[-1] - coarse[-2]):
            coarse.pop()
        coarse[-1] = experiment.length_um
        pairs = zip(coarse, coarse[1:], strict=False)
        return [near + (far - near) * part / fineness for near, far in pairs for part in range(fineness)] + coarse[-1:]

    def section(self, near: float, far: float) -> Any:
        section = self.h.Section()
        for x in (near, far):
            section.pt3dadd(x, 0, 0, 2 * self.radius_at(x))
        section.Ra = RESISTIVITY_OHM_CM
        section.insert("hh")
        section.el_hh, section.ena, section.ek = -54.4, 50, -77
        return section

    def currents(self) -> list[tuple[Any, float]]:
        """Where current goes in, and how many nA for each uA of the stimulus."""
        distance = self.experiment.distance_um
        if distance is None:
            return [(self.sections[0](0), 1e3)]
        middle = self.experiment.length_um / 2
        outside_mv = [
            1e3 / (4 * math.pi * CONDUCTIVITY_S_PER_M * math.hypot(distance, x - middle)) for x in self.centres
        ]
        inflow = [0.0] * len(self.sections)
        for i in range(1, len(inflow)):
            megohms = self.sections[i - 1](1).ri() + self.sections[i](0.5).ri()
            current = (outside_mv[i] - outside_mv[i - 1]) / megohms
            inflow[i - 1] += current
            inflow[i] -= current
        return [(section(0.5), current) for section, current in zip(self.sections, inflow, strict=True)]

    def run(self, amplitude: float, starts: list[float], places: list[float]) -> tuple[list[float], list[list[float]]]:
        """The times, and the voltage at each place, until all is quiet."""
        h, phase = self.h, self.experiment.duration_ms
        signs = [1, -1] if self.experiment.is_biphasic else [1]
        clamps = [(h.IClamp(place), current) for place, current in self.currents()]
        nearest = [self.by_distance_from(x)[0] for x in places]
        times, traces = h.Vector().record(h._ref_t), [h.Vector().record(self.sections[i](0.5)._ref_v) for i in nearest]

        def drive(factor: float, until: float) -> None:
            for clamp, current in clamps:
                clamp.delay, clamp.dur, clamp.amp = 0, 1e9, factor * amplitude * current
            h.cvode.re_init()
            h.cvode.solve(until)

        h.finitialize(-64.999722)
        for start in starts:
            drive(0, start)
            for index, sign in enumerate(signs):
                drive(sign, start + (index + 1) * phase)
        drive(0, h.t + 8)
        while max(section.v for section in self.sections) > -60:
            h.cvode.solve(h.t + 2)
        return list(times), [list(trace) for trace in traces]

    def spikes(self, amplitude: float, starts: list[float]) -> int:
        goal = self.experiment.length_um * (0.8 if self.experiment.distance_um is None else 0.9)
        _, (volts,) = self.run(amplitude, starts, [goal])
        return sum(before < -25 <= after for before, after in zip(volts, volts[1:], strict=False))

    def velocity(self, amplitude: float, window: list[float]) -> float:
        self.h.cvode.maxstep(1e-3)
        # Arrivals at the centres on either side of each end of the window, to interpolate between.
        pairs = [sorted(self.centres[i] for i in self.by_distance_from(x)[:2]) for x in window]
        times, traces = self.run(amplitude, [START_MS], [x for pair in pairs for x in pair])
        self.h.cvode.maxstep(1e9)
        arrivals = [half_height_time(times, volts) for volts in traces]
        ends = [
            arrivals[2 * i] + (arrivals[2 * i + 1] - arrivals[2 * i]) * (window[i] - near) / (far - near)
            for i, (near, far) in enumerate(pairs)
        ]
        return 1e-3 * (window[1] - window[0]) / (ends[1] - ends[0])


def half_height_time(times: list[float], volts: list[float]) -> float:
    half = (volts[0] + max(volts)) / 2
    i = next(i for i, volt in enumerate(volts) if volt >= half)
    return times[i] - (times[i] - times[i - 1]) * (volts[i] - half) / (volts[i] - volts[i - 1])


def transition(near: float, fires: Callable[[float], bool]) -> float:
    """Where `fires` turns true, or NaN if that is not near."""
    low, high = near * (1 - SEARCH_RANGE), near * (1 + SEARCH_RANGE)
    if fires(low) or not fires(high):
        return math.nan
    while abs(high - low) > BRACKET * abs(near):
        middle = (low + high) / 2
        low, high = (low, middle) if fires(middle) else (middle, high)
    return (low + high) / 2


def ask_loligo(loligo: str, command: str, experiment: Experiment) -> Any:
    arguments = [loligo, command, "-", "--json", "--quiet"]
    return json.loads(
        subprocess.run(arguments, input=experiment.as_toml(), text=True, capture_output=True, check=True).stdout
    )


def compare(loligo: str, experiment: Experiment) -> tuple[float, float, float]:
    """loligo's value and error, and NEURON's value."""
    found = ask_loligo(loligo, experiment.measure, experiment)
    keys = {"threshold": "threshold_ua", "refractory": "refractory_period_ms", "velocity": "velocity_m_per_s"}
    value = found[keys[experiment.measure]]
    error = next(found[key] for key in ("error_ua", "error_ms", "error_m_per_s") if key in found)
    if value is None:
        return math.nan, math.nan, math.nan

    def on_mesh(fineness: int) -> float:
        fibre = Fibre(experiment, fineness)
        if experiment.measure == "threshold":
            return transition(value, lambda amplitude: fibre.spikes(amplitude, [START_MS]) > 0)
        if experiment.measure == "refractory":
            return transition(value, lambda gap: fibre.spikes(found["amplitude_ua"], [START_MS, START_MS + gap]) > 1)
        chosen = ask_loligo(loligo, "check", experiment)["model"]["stimulus"][0]["current"]
        number, unit = chosen.split()
        return fibre.velocity(float(number) * {"uA": 1, "nA": 1e-3}[unit], found["window_um"])

    return value, error, (4 * on_mesh(2) - on_mesh(1)) / 3


def main() -> None:
    loligo, count = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 21
    os.environ["NEURON_MODULE_OPTIONS"] = "-nogui"
    experiments = [draw(seed) for seed in range(count)]
    ratios = []
    with ProcessPoolExecutor(max_tasks_per_child=1) as pool:
        for experiment, (value, error, exact) in zip(
            experiments, pool.map(compare, [loligo] * count, experiments), strict=True
        ):
            if math.isnan(value):
                print(f"no number, in {experiment}", flush=True)
                continue
            ratios.append(abs(value - exact) / error)
            print(f"{value:.6g} ± {error:.1g} against {exact:.6g}: {ratios[-1]:.2f} of it, in {experiment}", flush=True)
    within = sum(ratio <= 1 for ratio in ratios)
    print(f"{within} of the {len(ratios)} with a number lie within their error; the worst is at {max(ratios):.2f}")
    sys.exit(0 if within >= 0.95 * len(ratios) and all(ratio <= 3 for ratio in ratios) else 1)


if __name__ == "__main__":
    main()
