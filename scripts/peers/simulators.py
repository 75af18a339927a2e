"""One run of one peer, in a process of its own: `simulators.py NAME SETTINGS_AS_JSON`.

It prints the solver's time in seconds, the number of compartments, and the spike times at two places.
Building the model is not timed.
"""

import json
import os
import sys
import time
from typing import Any

Settings = dict[str, Any]
THRESHOLD_MV = -20.0


def crossings(times: list[float], volts: list[float]) -> list[float]:
    """When the voltage rises through the threshold."""
    steps = zip(times, times[1:], volts, volts[1:], strict=False)
    return [t0 + (t1 - t0) * (THRESHOLD_MV - a) / (b - a) for t0, t1, a, b in steps if a < THRESHOLD_MV <= b]


def neuron_cable(settings: Settings) -> Settings:
    """The squid axon by Crank-Nicolson, with or without rate tables, or on CoreNEURON. With `atol`, by CVODE.

    With `decision_ms`, a loop in Python reads a voltage and sets a current at such intervals.
    """
    from neuron import coreneuron, h

    h.load_file("stdrun.hoc")
    axon = h.Section(name="axon")
    axon.L, axon.diam, axon.Ra = settings["length_um"], 476, 35.4
    axon.nseg = round(settings["length_um"] / settings["dx_um"])
    axon.insert("hh")
    axon.el_hh, axon.ena, axon.ek = -54.4, 50, -77
    h.celsius, h.secondorder, h.dt, h.usetable_hh = 18.5, 2, settings["dt_ms"], int(settings["tables"])
    pulses = [h.IClamp(axon(0.5 / axon.nseg)) for _ in range(settings["pulses"])]
    for i, pulse in enumerate(pulses):
        pulse.delay, pulse.dur, pulse.amp = settings.get("period_ms", 5) * i, 0.2, 1e3 * settings["current_ua"]
    # A segment's voltage is that at its centre.
    places = [(int(x / axon.L * axon.nseg) + 0.5) / axon.nseg for x in settings["at_um"]]
    traces = [h.Vector().record(axon(place)._ref_v) for place in places]
    clock = h.Vector().record(h._ref_t) if "atol" in settings else None
    if clock is not None:
        h.secondorder = 0
        h.cvode.active(1)
        h.cvode.atol(settings["atol"])
    h.cvode.cache_efficient(1)
    coreneuron.enable, coreneuron.verbose = settings.get("core", False), 0
    context = h.ParallelContext()
    context.set_maxstep(10)
    h.finitialize(-64.999722)
    start = time.perf_counter()
    if "decision_ms" in settings:
        watched = axon(places[0])
        for _ in range(round(settings["duration_ms"] / settings["decision_ms"])):
            for _ in range(round(settings["decision_ms"] / settings["dt_ms"])):
                h.fadvance()
            pulses[0].amp = 1e3 * settings["current_ua"] * (watched.v < 0)
    else:
        context.psolve(settings["duration_ms"])
    seconds = time.perf_counter() - start
    times = list(clock) if clock is not None else [i * settings["dt_ms"] for i in range(len(traces[0]))]
    spikes = [crossings(times, list(trace)) for trace in traces]
    return {"seconds": seconds, "compartments": axon.nseg, "spikes": spikes, "at_um": [axon.L * p for p in places]}


def arbor_cell(settings: Settings) -> Settings:
    """The squid axon, or a reconstructed cell with the squid's membrane, on one thread."""
    import arbor
    from arbor import units

    if "swc" in settings:
        shape = arbor.load_swc_neuron(settings["swc"]).morphology
        # Arbor makes a one-point soma two segments, which meet at its centre.
        start, places = "(distal (segment 0))", ["(distal (segment 0))"]
    else:
        tree = arbor.segment_tree()
        tree.append(arbor.mnpos, arbor.mpoint(0, 0, 0, 238), arbor.mpoint(settings["length_um"], 0, 0, 238), tag=2)
        shape = arbor.morphology(tree)
        start, places = "(location 0 0)", [f"(location 0 {x / settings['length_um']})" for x in settings["at_um"]]
    decor = arbor.decor().paint("(all)", arbor.density("hh", el=-54.4))
    clamp = getattr(arbor, "i_clamp", None) or arbor.iclamp
    for i in range(settings["pulses"]):
        decor.place(start, clamp(5 * i * units.ms, 0.2 * units.ms, 1e3 * settings["current_ua"] * units.nA))
    cell = arbor.cable_cell(shape, decor, arbor.label_dict(), arbor.cv_policy_max_extent(settings["dx_um"] * units.um))
    properties = arbor.neuron_cable_properties()
    properties.set_property(Vm=-64.999722 * units.mV, rL=35.4 * units.Ohm * units.cm, tempK=291.65 * units.Kelvin)

    class Recipe(arbor.recipe):  # type: ignore[misc]
        def num_cells(self) -> int:
            return 1

        def cell_kind(self, _: int) -> Any:
            return arbor.cell_kind.cable

        def cell_description(self, _: int) -> Any:
            return cell

        def probes(self, _: int) -> list[Any]:
            return [arbor.cable_probe_membrane_voltage(place, str(i)) for i, place in enumerate(places)]

        def global_properties(self, _: Any) -> Any:
            return properties

    simulation = arbor.simulation(Recipe(), arbor.context(threads=1))
    schedule = arbor.regular_schedule(settings["dt_ms"] * units.ms)
    handles = [simulation.sample((0, str(i)), schedule) for i in range(len(places))]
    begun = time.perf_counter()
    simulation.run(settings["duration_ms"] * units.ms, settings["dt_ms"] * units.ms)
    seconds = time.perf_counter() - begun
    traces = [simulation.samples(handle)[0][0] for handle in handles]
    return {
        "seconds": seconds,
        "compartments": arbor.cv_data(cell).num_cv,
        "spikes": [crossings(trace[:, 0].tolist(), trace[:, 1].tolist()) for trace in traces],
        "at_um": settings.get("at_um"),
    }


def pyfibers_threshold(_: Settings) -> Settings:
    """The threshold of the `electrode` preset, to 0.05 %, at 1 us on runs of 2 ms."""
    from pyfibers import FiberModel, ScaledStim, build_fiber

    fibre = build_fiber(fiber_model=FiberModel.MRG_DISCRETE, diameter=10, n_nodes=41)
    fibre.potentials = fibre.point_source_potentials(0, 1000, fibre.length / 2, 1, 0.2)
    stimulation = ScaledStim(waveform=lambda t: float(0.1 <= t < 0.2 - 1e-9), dt=0.001, tstop=2)
    start = time.perf_counter()
    threshold, _ = stimulation.find_threshold(fibre, termination_tolerance=0.05)
    return {"seconds": time.perf_counter() - start, "threshold_ua": 1e3 * threshold}


def neuron_allen(settings: Settings) -> Settings:
    """An axon with two Allen channels, compiled in the working folder. NEURON steps a kinetic scheme at first order."""
    from neuron import h

    axon = h.Section(name="axon")
    axon.L, axon.diam, axon.Ra, axon.nseg = 1e4, 1, 100, 2001
    axon.insert("NaV").insert("Kv2like").insert("pas")
    axon.gbar_NaV, axon.gbar_Kv2like, axon.g_pas, axon.e_pas, axon.ek = 0.1, 0.1, 1e-3, -80, -85
    h.celsius, h.secondorder, h.dt = 34, 2, 0.005
    pulse = h.IClamp(axon(0))
    pulse.delay, pulse.dur, pulse.amp = 1, 0.5, 1
    traces = [h.Vector().record(axon(place)._ref_v) for place in (0.25, 0.75)]
    context = h.ParallelContext()
    context.set_maxstep(10)
    h.finitialize(-80)
    start = time.perf_counter()
    context.psolve(settings["duration_ms"])
    seconds = time.perf_counter() - start
    times = [i * h.dt for i in range(len(traces[0]))]
    return {"seconds": seconds, "spikes": [crossings(times, list(trace)) for trace in traces], "at_um": [2500, 7500]}


def pyfibers_tigerholm(_: Settings) -> Settings:
    """Building a Tigerholm fibre 4 mm long, and one run of 10 ms at the default step of 1 us."""
    from pyfibers import FiberModel, IntraStim, build_fiber

    start = time.perf_counter()
    fibre = build_fiber(fiber_model=FiberModel.TIGERHOLM, diameter=1, n_nodes=481)
    clamp = {"delay": 0, "pw": 0.1, "dur": 10, "freq": 10, "amp": 1}
    IntraStim(dt=0.001, tstop=10, istim_ind=1, clamp_kws=clamp).run_sim(2, fibre)
    return {"seconds": time.perf_counter() - start, "velocity_m_per_s": fibre.measure_cv()}


def pyfibers_block(_: Settings) -> Settings:
    """The threshold of block of the `kilohertz` preset, searched from 2.5 and 3 mA to 1 %, at 1 us."""
    from pyfibers import FiberModel, ScaledStim, build_fiber

    fibre = build_fiber(fiber_model=FiberModel.MRG_INTERPOLATION, diameter=10, n_nodes=25)
    fibre.potentials = fibre.point_source_potentials(0, 250, fibre.length / 2, 1, 10)
    fibre.add_intrinsic_activity(loc=0.1, start_time=15, avg_interval=10, num_stims=5)

    def square(time_ms: float) -> float:
        step = round(1e3 * time_ms) - 10_000
        return 0.0 if step < 0 else (-1.0) ** (step // 25)

    stimulation = ScaledStim(waveform=square, dt=0.001, tstop=60)
    start = time.perf_counter()
    threshold, _ = stimulation.find_threshold(
        fibre, condition="block", stimamp_bottom=-2.5, stimamp_top=-3, block_delay=25
    )
    return {"seconds": time.perf_counter() - start, "threshold_ua": 1e3 * threshold}


def jaxley_patches(_: Settings) -> Settings:
    """The `repetitive` preset under a thousand currents, as one batch on one core, in double precision and at 10 us."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    import jax

    jax.config.update("jax_enable_x64", True)
    import jaxley
    from jaxley.channels import HH

    patch = jaxley.Compartment()
    patch.insert(HH())
    # Its area is 1000 um2, on which 1 uA/cm2 is 0.01 nA.
    for name, value in {"radius": 10.0, "length": 50 / jax.numpy.pi, "v": -65.0, "HH_eLeak": -54.4}.items():
        patch.set(name, value)
    patch.init_states()
    patch.record("v", verbose=False)
    step = (jax.numpy.arange(10_000) >= 500) * 0.01

    def spike_count(density: Any) -> Any:
        volts = jaxley.integrate(patch, data_stimuli=patch.data_stimulate(density * step), delta_t=0.01)[0]
        return ((volts[:-1] < THRESHOLD_MV) & (volts[1:] >= THRESHOLD_MV)).sum()

    densities = jax.numpy.linspace(1, 50, 1000)
    batch = jax.jit(jax.vmap(spike_count)).lower(densities).compile()
    start = time.perf_counter()
    counts = batch(densities).tolist()
    return {"seconds": time.perf_counter() - start, "spike_counts": counts}


if __name__ == "__main__":
    peers = {"neuron": neuron_cable, "arbor": arbor_cell, "pyfibers": pyfibers_threshold}
    peers |= {"allen": neuron_allen, "tigerholm": pyfibers_tigerholm, "block": pyfibers_block}
    peers |= {"jaxley": jaxley_patches}
    print("\n" + json.dumps(peers[sys.argv[1]](json.loads(sys.argv[2]))))
