"""Solves the cable equation with Hodgkin-Huxley membranes.

>>> import loligo
>>> model = loligo.load("squid").set({"axon.radius": "100 um"})
>>> round(model.velocity().velocity_m_per_s, 2)
12.14

A quantity goes in as a string with its unit, or as a `pint` quantity. It comes out as a number whose name ends in its
unit. Runs and sweeps are `xarray.Dataset`s, and `plot` draws them.
"""

from loligo._datasets import spikes
from loligo._errors import InputError, LoligoWarning, MissingKeyError, SolverError
from loligo._figure import Figure, FigureOptions, Plotted, plot
from loligo._functions import channels, ghk, merge, model_schema, nernst, power_laws, preset_text, presets, save
from loligo._jobs import configure
from loligo._lab import Lab, lab
from loligo._model import Model, load, report
from loligo._native import __version__
from loligo._options import FreeKeys, MeasureName, Windows
from loligo._quantity import Quantity
from loligo._records import Record, Row, SpikeShape
from loligo._results import (
    Boundary,
    ClampFamily,
    CompoundPotential,
    ConstantField,
    Electrotonus,
    Firing,
    Fit,
    Following,
    GateCurves,
    Impedance,
    Inspection,
    LengthConstant,
    Listing,
    Measured,
    NernstPotentials,
    RecoveryCycle,
    RefractoryPeriod,
    Result,
    RunSummary,
    Sensitivities,
    SpontaneousRate,
    StrengthDuration,
    Threshold,
    Velocity,
)
from loligo._running_cell import RunningCell
from loligo._values import Path, QuantitiesLike, QuantityLike, TableLike

__all__ = [
    "Boundary",
    "ClampFamily",
    "CompoundPotential",
    "ConstantField",
    "Electrotonus",
    "Figure",
    "FigureOptions",
    "Firing",
    "Fit",
    "Following",
    "FreeKeys",
    "GateCurves",
    "Impedance",
    "InputError",
    "Inspection",
    "Lab",
    "LengthConstant",
    "Listing",
    "LoligoWarning",
    "MeasureName",
    "Measured",
    "MissingKeyError",
    "Model",
    "NernstPotentials",
    "Path",
    "Plotted",
    "QuantitiesLike",
    "Quantity",
    "QuantityLike",
    "Record",
    "RecoveryCycle",
    "RefractoryPeriod",
    "Result",
    "Row",
    "RunSummary",
    "RunningCell",
    "Sensitivities",
    "SolverError",
    "SpikeShape",
    "SpontaneousRate",
    "StrengthDuration",
    "TableLike",
    "Threshold",
    "Velocity",
    "Windows",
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
