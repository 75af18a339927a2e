//! Every key of a model file, with its type and meaning.

use crate::units::Dimension::{self, *};
use serde_json::{Value, json};

/// The values that a number may take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Range {
    Any,
    Positive,
    NotNegative,
}

#[derive(Debug, Clone, Copy)]
pub enum Kind {
    Quantity(&'static [Dimension], Range),
    /// A voltage, or `nernst`.
    Reversal,
    Number(Range),
    Whole(Range),
    Flag,
    Choice(&'static [&'static str]),
    Text,
    Position,
    Expression,
    /// A value, or a list of them.
    OneOrList(&'static Kind),
    List(&'static Kind),
    Table(&'static [Key]),
    /// A table whose keys the user names.
    Named(&'static Kind),
}

/// A name, a type and a description.
pub type Key = (&'static str, Kind, &'static str);

use Kind::{Choice, Expression, Flag, List, Named, Number, OneOrList, Position, Quantity, Table, Text, Whole};
use Range::*;

const SIZE: Kind = Quantity(&[Length], Positive);
const SPAN: Kind = Quantity(&[Time], Positive);
const DELAY: Kind = Quantity(&[Time], NotNegative);
const VOLTAGE: Kind = Quantity(&[Voltage], Any);
const DEGREES: Kind = Quantity(&[Temperature], Any);
const AMOUNT: Kind = Quantity(&[Concentration], Positive);

const RADIUS: Key = ("radius", OneOrList(&SIZE), "Radius; a list of two is a linear taper");
const DIAMETER: Key = ("diameter", OneOrList(&SIZE), "Diameter, in place of the radius");
const RESISTIVITY: Key = ("axial_resistivity", Quantity(&[Resistivity], Positive), "Resistivity of the axoplasm");
const Q10: Key = ("q10", Number(Positive), "Factor on the rates for each 10 degC");
const REFERENCE: Key = ("reference_temperature", DEGREES, "Temperature at which the rates hold as written");
const AT: Key = ("at", Position, "Where: \"4 cm\", \"50 %\", \"left: 50 %\", \"soma\", \"point 12\" or \"node 20\"");
const BRANCH: Key = ("branch", Text, "The branch along which positions count");
const START: Key = ("start", DELAY, "When it begins");
const DURATION: Key = ("duration", SPAN, "Length of a pulse, or of one phase; by default to the end of the run");
const COUNT: Key = ("count", Whole(Positive), "Pulses in a train");
const PERIOD: Key = ("period", SPAN, "From the start of one pulse to the start of the next");
const SHAPE: Key = ("shape", Choice(&["monophasic", "biphasic"]), "A biphasic pulse has a second, opposite phase");
const GAP: Key = ("gap", DELAY, "Pause between the phases of a biphasic pulse");
const WAVEFORM: Key = ("waveform", Text, "CSV file of time and factor that scales the amplitude");
const DISTANCE: Key = ("distance", SIZE, "Distance from the fibre's axis");
const CONDUCTIVITY: Key =
    ("conductivity", OneOrList(&Quantity(&[Conductivity], Positive)), "Of the medium; or three, along x, y and z");

const GATE: Kind = Table(&[
    ("power", Number(Positive), "Exponent of the gate in the open probability"),
    ("alpha", Expression, "Opening rate in 1/ms, of v in mV and ca in mM"),
    ("beta", Expression, "Closing rate in 1/ms"),
    ("steady", Expression, "Steady state"),
    ("tau", Expression, "Time constant in ms; with none, the gate is instantaneous"),
    ("half_voltage", VOLTAGE, "Where a Boltzmann steady state is one half"),
    ("slope", VOLTAGE, "Slope of a Boltzmann steady state; negative if it falls with voltage"),
    ("instantaneous", Flag, "Whether the gate is always at its steady state"),
    Q10,
    REFERENCE,
]);

pub const CHANNEL: Kind = Table(&[
    ("use", Text, "A channel of the library"),
    ("neuroml", Text, "A NeuroML 2 channel file"),
    ("ion", Choice(&["k", "na", "cl", "ca", "none"]), "The ion that carries the current"),
    ("conductance", Quantity(&[ConductanceDensity], NotNegative), "Conductance when fully open"),
    ("permeability", Quantity(&[Permeability], NotNegative), "In place of a conductance: a constant-field current"),
    ("reversal", Kind::Reversal, "Reversal potential, or \"nernst\" to take it from [ions]"),
    ("single_channel_conductance", Quantity(&[Conductance], NotNegative), "Under [noise]; zero keeps it smooth"),
    Q10,
    REFERENCE,
    ("gates", Named(&GATE), "The gates, by name"),
]);

pub const MEMBRANE: Kind = Table(&[
    ("model", Text, "hh, passive, custom, or a membrane of the library"),
    ("capacitance", Quantity(&[SpecificCapacitance], Positive), "Capacitance per area"),
    ("resistance", Quantity(&[SpecificResistance], Positive), "Of a passive membrane"),
    ("resting_potential", VOLTAGE, "Of a passive membrane"),
    (
        "calcium",
        Table(&[
            ("depth", SIZE, "Depth of the shell under the membrane"),
            ("tau", SPAN, "Time constant of removal"),
            ("resting", AMOUNT, "Concentration with no calcium current"),
        ]),
        "The calcium pool",
    ),
    ("channels", Named(&CHANNEL), "The channels, by name"),
]);

const ION: Kind = Table(&[("inside", AMOUNT, "Concentration inside"), ("outside", AMOUNT, "Concentration outside")]);
const IONS: Key = (
    "ions",
    Table(&[("k", ION, "Potassium"), ("na", ION, "Sodium"), ("cl", ION, "Chloride"), ("ca", ION, "Calcium")]),
    "Concentrations, which set the reversal potentials of that ion's channels",
);

const AXON: Kind = Table(&[
    RADIUS,
    DIAMETER,
    ("length", SIZE, "By default long enough for a spike to reach its steady speed"),
    RESISTIVITY,
    ("extracellular_resistance", Quantity(&[ResistancePerLength], NotNegative), "Of a narrow bath, per length"),
]);

const MYELINATED: Kind = Table(&[
    ("model", Choice(&["mrg"]), "McIntyre, Richardson and Grill (2002)"),
    ("diameter", SIZE, "Outer diameter"),
    ("radius", SIZE, "Outer radius, in place of the diameter"),
    ("nodes", Whole(Positive), "Nodes of Ranvier"),
    ("geometry", Choice(&["auto", "tabulated", "interpolated"]), "Where the dimensions come from"),
    ("end_nodes", Choice(&["passive", "active"]), "The first and the last node"),
]);

const MORPHOLOGY: Kind = Table(&[
    ("file", Text, "An SWC file"),
    RESISTIVITY,
    ("unit", Text, "The unit of length in the file"),
    ("minimum_radius", SIZE, "Smaller radii in the file are raised to this"),
]);

const REGION: Kind = Table(&[
    ("from", Position, "Where it begins"),
    ("to", Position, "Where it ends"),
    BRANCH,
    ("swc_type", Whole(Any), "Only sections of this SWC type"),
    ("internodes", List(&Whole(NotNegative)), "Internodes of a myelinated fibre, counted from 0"),
    ("radius", SIZE, "Radius here"),
    ("diameter", SIZE, "Diameter here"),
    RESISTIVITY,
    ("temperature", DEGREES, "Temperature here"),
    ("myelin", Quantity(&[Fraction], NotNegative), "Share of the myelin's lamellae that is left"),
    ("membrane", MEMBRANE, "What differs in the membrane"),
    IONS,
]);

const STIMULUS: Kind = Table(&[
    AT,
    BRANCH,
    START,
    DURATION,
    ("current", Quantity(&[Current, CurrentDensity], Any), "Injected current; on a patch it may be a density"),
    ("voltage", VOLTAGE, "In place of a current: an ideal clamp"),
    COUNT,
    PERIOD,
    SHAPE,
    GAP,
    WAVEFORM,
]);

const ELECTRODE: Kind = Table(&[
    AT,
    BRANCH,
    DISTANCE,
    CONDUCTIVITY,
    ("potentials", Text, "In place of a point source: CSV file of position and potential for 1 mA"),
    START,
    DURATION,
    ("current", Quantity(&[Current], Any), "Current into the medium; negative is cathodic"),
    COUNT,
    PERIOD,
    SHAPE,
    GAP,
    WAVEFORM,
]);

const SIMULATION: Kind = Table(&[
    ("duration", SPAN, "By default until the spike has crossed, or the cable has settled"),
    ("dx", SIZE, "Longest compartment"),
    ("dt", SPAN, "Time step"),
    ("initial_potential", VOLTAGE, "In place of the computed resting state"),
]);

const RECORD: Kind = Table(&[
    ("variables", List(&Text), "v, ca, na.m, na.conductance, na.current, membrane_current, clamp_current, ..."),
    ("interval", SPAN, "Time between samples"),
    ("spacing", SIZE, "Distance between recorded positions"),
    ("at", List(&Position), "In place of a spacing: exactly these positions"),
    ("precision", Choice(&["single", "double"]), "Of the stored data"),
    ("spike_threshold", VOLTAGE, "The voltage whose upward crossings are stored"),
    ("extracellular", List(&Table(&[AT, BRANCH, DISTANCE, CONDUCTIVITY])), "Points in the medium to record at"),
]);

const PATCH: Kind = Table(&[
    ("area", Quantity(&[Area], Positive), "Membrane area"),
    ("radius", SIZE, "Radius of a sphere"),
    ("diameter", SIZE, "Diameter of a sphere"),
]);

const SIDE_BRANCH: Kind = Table(&[
    ("name", Text, "Its name"),
    ("parent", Text, "\"axon\" or the branch at whose end it starts"),
    ("length", SIZE, "Its length"),
    RADIUS,
    DIAMETER,
]);

pub const MODEL: Kind = Table(&[
    ("temperature", DEGREES, "By default the membrane's own"),
    ("axon", AXON, "A bare cylinder or taper"),
    ("branch", List(&SIDE_BRANCH), "Branches of the axon"),
    ("patch", PATCH, "One isopotential compartment"),
    ("myelinated", MYELINATED, "A myelinated fibre"),
    ("morphology", MORPHOLOGY, "A reconstructed cell"),
    ("membrane", MEMBRANE, "The membrane; of a myelinated fibre, that of its nodes"),
    IONS,
    ("region", List(&REGION), "Stretches that differ; later ones override earlier ones"),
    ("stimulus", List(&STIMULUS), "Injected currents and voltage clamps"),
    ("electrode", List(&ELECTRODE), "Extracellular electrodes"),
    ("noise", Table(&[("seed", Whole(NotNegative), "Seed of the random numbers")]), "Discrete, noisy channels"),
    ("simulation", SIMULATION, "Duration and grid"),
    ("record", RECORD, "What a run stores"),
]);

impl Kind {
    /// The dimensions that a value of this kind may have.
    pub fn dimensions(&self) -> &'static [Dimension] {
        match self {
            Quantity(dimensions, _) => dimensions,
            Kind::Reversal => &[Voltage],
            Position => &[Length, Fraction],
            OneOrList(kind) => kind.dimensions(),
            _ => &[],
        }
    }

    /// This type as a JSON Schema.
    pub fn json_schema(&self) -> Value {
        let or_auto = |schema: Value| json!({ "anyOf": [schema, { "const": "auto" }] });
        match self {
            Quantity(dimensions, _) => json!({ "type": "string", "examples": [format!("1 {}", dimensions[0].unit())] }),
            Kind::Reversal | Text | Position => json!({ "type": "string" }),
            Number(_) => or_auto(json!({ "type": "number" })),
            Whole(_) => or_auto(json!({ "type": "integer" })),
            Flag => json!({ "type": "boolean" }),
            Choice(choices) => json!({ "enum": choices }),
            Expression => json!({ "type": ["string", "number"] }),
            OneOrList(kind) => json!({ "anyOf": [kind.json_schema(), List(kind).json_schema()] }),
            List(kind) => json!({ "type": "array", "items": kind.json_schema() }),
            Named(kind) => json!({ "type": "object", "additionalProperties": kind.json_schema() }),
            Table(keys) => {
                let described = |&(name, kind, about): &Key| {
                    let mut schema = kind.json_schema();
                    schema["description"] = about.into();
                    (name, schema)
                };
                let properties: Value = keys.iter().map(described).collect();
                json!({ "type": "object", "properties": properties, "additionalProperties": false })
            }
        }
    }
}
