"""Solves the cable equation with Hodgkin-Huxley membranes.

>>> import loligo
>>> model = loligo.load("squid").set({"axon.radius": "100 um"})
>>> round(model.velocity().velocity_m_per_s, 2)
12.14

A quantity goes in as a string with its unit, or as a `pint` quantity. It comes out as a number whose name ends in its
unit. Runs and sweeps are `xarray.Dataset`s, and `plot` draws them.
"""

from loligo._datasets import spikes
from loligo._errors import InputError, LoligoWarning, SolverError
from loligo._figure import Figure, plot
from loligo._functions import channels, ghk, merge, model_schema, nernst, power_laws, preset_text, presets, save
from loligo._jobs import configure
from loligo._lab import Lab, lab
from loligo._model import Model, load, report
from loligo._native import __version__
from loligo._results import (
    Boundary,
    CompoundPotential,
    Electrotonus,
    Fit,
    Following,
    Impedance,
    LengthConstant,
    Record,
    RecoveryCycle,
    RefractoryPeriod,
    Result,
    RunSummary,
    Sensitivities,
    SpikeShape,
    SpontaneousRate,
    StrengthDuration,
    Threshold,
    Velocity,
)

__all__ = [
    "Boundary",
    "CompoundPotential",
    "Electrotonus",
    "Figure",
    "Fit",
    "Following",
    "Impedance",
    "InputError",
    "Lab",
    "LengthConstant",
    "LoligoWarning",
    "Model",
    "Record",
    "RecoveryCycle",
    "RefractoryPeriod",
    "Result",
    "RunSummary",
    "Sensitivities",
    "SolverError",
    "SpikeShape",
    "SpontaneousRate",
    "StrengthDuration",
    "Threshold",
    "Velocity",
    "__version__",
    "channels",
    "configure",
    "ghk",
    "lab",
    "load",
    "merge",
    "model_schema",
    "nernst",
    "plot",
    "power_laws",
    "preset_text",
    "presets",
    "report",
    "save",
    "spikes",
]
