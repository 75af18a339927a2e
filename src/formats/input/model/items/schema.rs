//! Every key of a model file, with its type, its meaning and the plain words for it. A new key starts here.

use super::kind::AllowedSign::{Any, NotNegative, Positive};
use super::kind::Kind::{
    Choice, Expression, File, Flag, Graded, List, Name, Named, NamedExactly, Number, OneOrList, Parameter, Position,
    Quantity, Reversal, Table, Text, TimeOrFile, Whole,
};
use super::kind::{Key, Kind, key};
use crate::model::geometry::Ends;
use crate::units::Dimension::{
    Angle, Area, CapacitancePerLength, Concentration, Conductance, ConductanceDensity, Conductivity, Current,
    CurrentDensity, Diffusivity, Fraction, Frequency, Length, Permeability, Resistance, ResistancePerLength,
    Resistivity, SpecificCapacitance, SpecificResistance, Temperature, Time, Voltage,
};

/// The schema as a JSON Schema document, with which an editor can check and complete a model file.
pub fn json_schema() -> serde_json::Value {
    let mut document = serde_json::Map::new();
    document.insert("$schema".into(), "http://json-schema.org/draft-07/schema#".into());
    document.insert("title".into(), "A loligo model".into());
    if let serde_json::Value::Object(model) = MODEL.json_schema() {
        document.extend(model);
    }
    document.into()
}

// Kinds that several keys share.
const SIZE: Kind = Quantity(&[Length], Positive);
const TIME_SPAN: Kind = Quantity(&[Time], Positive);
const DELAY: Kind = Quantity(&[Time], NotNegative);
const VOLTAGE: Kind = Quantity(&[Voltage], Any);
const TEMPERATURE: Kind = Quantity(&[Temperature], Any);
const CONCENTRATION: Kind = Quantity(&[Concentration], Positive);

// Keys that several tables share.
const RADIUS: Key = key("radius", Graded(&OneOrList(&SIZE)), "Radius; a list of two is a linear taper");
const DIAMETER: Key = key("diameter", Graded(&OneOrList(&SIZE)), "Diameter, in place of the radius").words(&[
    "diam",
    "thickness",
    "size",
]);
const RESISTIVITY: Key = key(
    "axial_resistivity",
    Graded(&Quantity(&[Resistivity], Positive)),
    "Of the axoplasm; by default 35.4 ohm*cm, or as published",
)
.label("axial resistivity")
.words(&["ra", "ri", "rl", "resistivity"]);
const OUTSIDE_RESISTANCE: Key = key(
    "extracellular_resistance",
    Quantity(&[ResistancePerLength], NotNegative),
    "Of a narrow bath, per length; by default 0",
)
.label("extracellular resistance");
const Q10: Key = key("q10", Number(Positive), "Factor on the rates for each 10 degC");
const REFERENCE_TEMPERATURE: Key =
    key("reference_temperature", TEMPERATURE, "Temperature at which the rates hold as written");
const AT: Key = key("at", Position, "Where: \"4 cm\", \"50 %\", \"left: 50 %\", \"soma\", \"point 12\" or \"node 20\"")
    .label("position")
    .words(&["position"]);
const BRANCH: Key = key("branch", Text, "The branch along which positions count");
const FROM: Key = key("from", Position, "Where it begins").label("start");
const TO: Key = key("to", Position, "Where it ends").label("end");
const SWC_TYPE: Key = key("swc_type", Whole(Any), "Only sections of this SWC type");
const START: Key =
    key("start", DELAY, "When it begins; by default at 0").label("start").words(&["del", "delay", "onset"]);
const DURATION: Key =
    key("duration", TIME_SPAN, "Length of a pulse, or of one phase; by default to the end of the run")
        .label("duration")
        .words(&["dur", "pulse duration", "pulse width"]);
const COUNT: Key = key("count", Whole(Positive), "Pulses in a train").label("number of pulses").words(&["pulses"]);
const PERIOD: Key = key("period", TIME_SPAN, "From the start of one pulse to the start of the next")
    .label("period")
    .words(&["interval"]);
const TIMES: Key =
    key("times", OneOrList(&TimeOrFile), "In place of count and period: when each pulse begins, or a CSV file of that");
const BURSTS: Key = key(
    "bursts",
    Table(&[
        key("count", Whole(Positive), "How often the whole train is given").label("number of bursts"),
        key("period", TIME_SPAN, "From the start of one burst to the start of the next").label("period of the bursts"),
    ]),
    "Repeats the train",
);
const SECOND_DURATION: Key =
    key("second_duration", TIME_SPAN, "Of the second phase of a biphasic pulse, which balances the charge")
        .label("duration of the second phase");
const MODULATION: Key = key(
    "modulation",
    Table(&[
        key("frequency", Quantity(&[Frequency], Positive), "Of the slow sine").label("frequency of modulation"),
        key("depth", Quantity(&[Fraction], NotNegative), "By default 100 %").label("depth of modulation"),
    ]),
    "Multiplies a wave by a sine that runs from 1 - depth to 1",
);
const SHAPE: Key = key(
    "shape",
    Choice(&["monophasic", "biphasic", "sine", "square", "ramp", "noise"]),
    "The course of a pulse, by default monophasic; a biphasic one has a second, opposite phase",
);
const FREQUENCY: Key =
    key("frequency", Quantity(&[Frequency], Positive), "Of a sine or a square wave; of noise, how often it changes")
        .label("frequency");
const PHASE: Key =
    key("phase", Quantity(&[Angle], Any), "Angle at which a sine or a square wave starts, in deg or rad");
const SEED: Key =
    key("seed", Whole(NotNegative), "Chooses the random numbers; by default 1, or a stimulus's place among them");
const GAP: Key = key("gap", DELAY, "Pause between the phases of a biphasic pulse");
const WAVEFORM: Key =
    key("waveform", File, "CSV file of time and a factor on the amplitude; or of time and a voltage to clamp to");
const DISTANCE: Key = key("distance", SIZE, "Distance from the fibre's axis").label("distance");
const CONDUCTIVITY: Key = key(
    "conductivity",
    OneOrList(&Quantity(&[Conductivity], Positive)),
    "Of the medium, by default 0.2 S/m; or three, along x, y and z",
);

/// `[membrane.channels.NAME.gates.NAME]`.
const GATE: Kind = Table(&[
    key("power", Number(Positive), "Exponent of the gate in the open probability"),
    key("alpha", Expression, "Opening rate in 1/ms, of v in mV and ca in mM"),
    key("beta", Expression, "Closing rate in 1/ms"),
    key("steady", Expression, "Steady state"),
    key("tau", Expression, "Time constant in ms; with none, the gate is instantaneous"),
    key("half_voltage", VOLTAGE, "Where a Boltzmann steady state is one half"),
    key("slope", VOLTAGE, "Slope of a Boltzmann steady state; negative if it falls with voltage"),
    key("instantaneous", Flag, "Whether the gate is always at its steady state"),
    Q10,
    REFERENCE_TEMPERATURE,
]);

/// A member of a channel's `transitions`.
const TRANSITION: Kind = Table(&[
    key("from", Name, "A state of the kinetic scheme"),
    key("to", Name, "The state that it leads to"),
    key("forward", Expression, "Rate from the one to the other, in 1/ms"),
    key("backward", Expression, "Rate of the way back; by default none"),
]);

const SCALE: Kind = Table(&[
    key("start", DELAY, "When it begins; by default at 0"),
    key("duration", TIME_SPAN, "Length of a pulse; by default to the end of the run"),
    key("shape", Choice(&["monophasic", "ramp"]), "The course of a pulse"),
    key("waveform", File, "CSV file of time and the factor"),
    key("count", Whole(Positive), "Pulses in a train"),
    key("period", TIME_SPAN, "From the start of one pulse to the start of the next"),
    TIMES,
]);

/// `[membrane.channels.NAME]`.
pub const CHANNEL: Kind = Table(&[
    key("use", Text, "A channel of the library"),
    key("neuroml", File, "A NeuroML 2 file, of a channel or of a whole cell"),
    key("id", Text, "Which of the NeuroML file's channels, if it has several"),
    key("v_shift", VOLTAGE, "The vShift of a NeuroML channel"),
    key("nmodl", File, "A NEURON .mod file, of a channel, a pump or a pool"),
    key(
        "parameters",
        NamedExactly(&Graded(&Parameter)),
        "The .mod file's PARAMETERs; a bare number is in the file's own unit",
    ),
    key("ion", Name, "The ion that carries the current: k, na, cl, ca, any other in [ions], or none"),
    key("conductance", Graded(&Quantity(&[ConductanceDensity], NotNegative)), "Conductance when fully open")
        .label("{} conductance")
        .words(&["{}", "{} channels", "g{}", "g {}", "g{}bar"]),
    key(
        "permeability",
        Graded(&Quantity(&[Permeability], NotNegative)),
        "In place of a conductance: a constant-field current",
    )
    .label("{} permeability")
    .words(&["{}", "{} channels", "p{}"]),
    key("scale", SCALE, "A signal that multiplies the conductance in a run, and is zero while it is off"),
    key("conductance_factor", Expression, "A formula of `temperature` that multiplies the conductance"),
    key("reversal", Graded(&Reversal), "Reversal potential, or \"nernst\" to take it from [ions]")
        .label("{} reversal potential")
        .words(&["{} reversal potential", "e{}", "e {}"]),
    key("single_channel_conductance", Quantity(&[Conductance], NotNegative), "Under [noise]; zero keeps it smooth"),
    Q10,
    REFERENCE_TEMPERATURE,
    key("gates", Named(&GATE), "The gates, by name"),
    key("transitions", List(&TRANSITION), "A kinetic scheme"),
    key("open", OneOrList(&Expression), "The states that conduct, or a formula of states and gates"),
    key(
        "pump_current",
        Graded(&Quantity(&[CurrentDensity], NotNegative)),
        "Of a pump: the current of one charge for each cycle",
    ),
    key("moves", Named(&Number(Any)), "How many of each ion a pump's cycle moves outwards"),
    key("atp_per_cycle", Number(NotNegative), "How much ATP a pump's cycle takes"),
]);

const CALCIUM_POOL: Kind = Table(&[
    key("depth", Graded(&SIZE), "Depth of the shell under the membrane"),
    key("tau", Graded(&TIME_SPAN), "Time constant of removal"),
    key("resting", Graded(&CONCENTRATION), "Concentration with no calcium current"),
]);

/// `[membrane]`, at the top or in a region.
pub const MEMBRANE: Kind = Table(&[
    key("model", Text, "hh (the default), passive, custom, or a membrane of the library"),
    key("capacitance", Graded(&Quantity(&[SpecificCapacitance], Positive)), "Per area; 1 uF/cm2 for hh")
        .label("membrane capacitance")
        .words(&["cm"]),
    key("resistance", Graded(&Quantity(&[SpecificResistance], Positive)), "Of a passive one, by default 700 ohm*cm2")
        .label("membrane resistance")
        .words(&["rm", "g_pas"]),
    key("resting_potential", Graded(&VOLTAGE), "Of a passive membrane, by default -65 mV")
        .label("resting potential")
        .words(&["rest", "e_pas"]),
    key("calcium", CALCIUM_POOL, "The calcium pool"),
    key("balanced_at", VOLTAGE, "Adds leaks, so that at this voltage no ion that accumulates has a net current"),
    key("channels", Named(&CHANNEL), "The channels, by name"),
]);

const ION: Kind = Table(&[
    key("inside", Graded(&CONCENTRATION), "Concentration inside; by default a squid's or a mammal's")
        .label("inside {}")
        .words(&["inside {}", "internal {}", "intracellular {}", "{}i"]),
    key("outside", Graded(&CONCENTRATION), "Concentration in the bath").label("outside {}").words(&[
        "{}",
        "outside {}",
        "external {}",
        "extracellular {}",
        "{} concentration",
        "{}o",
    ]),
    key("reversal", Graded(&Reversal), "In place of the Nernst potential of the concentrations"),
    key("valence", Number(Any), "Of any ion but k, na, cl and ca"),
    key("accumulates", Flag, "Whether the currents change the concentration inside"),
    key("depth", Graded(&SIZE), "Of the layer inside in which it accumulates; by default the whole cell"),
    key(
        "diffusion",
        Graded(&Quantity(&[Diffusivity], NotNegative)),
        "Along the fibre, of an ion that accumulates inside",
    ),
    key("periaxonal_width", Graded(&SIZE), "Of a space outside in which it accumulates"),
    key("exchange_time", Graded(&TIME_SPAN), "Time constant of that space's exchange with the bath"),
]);
pub const IONS: Key =
    key("ions", Named(&ION), "Concentrations of k, na, cl, ca or any other ion, which set its reversal potential");

const AXON: Kind = Table(&[
    RADIUS,
    DIAMETER,
    key("length", SIZE, "By default long enough for a spike to reach its steady speed").words(&["l"]),
    RESISTIVITY,
    OUTSIDE_RESISTANCE,
]);

const MYELINATED: Kind = Table(&[
    key(
        "model",
        Choice(&["mrg", "sweeney", "pena", "gaines-motor", "gaines-sensory", "simple"]),
        "A published fibre (by default mrg), or one cable of your own",
    ),
    key("diameter", SIZE, "Outer diameter").label("fibre diameter").words(&["diam", "thickness", "size"]),
    key("radius", SIZE, "Outer radius, in place of the diameter").label("fibre radius"),
    key("nodes", Whole(Positive), "Nodes of Ranvier, by default 41").label("number of nodes"),
    key("geometry", Choice(&["auto", "tabulated", "interpolated"]), "Where an MRG fibre's dimensions come from"),
    key("internode_length", SIZE, "Between the edges of two nodes").label("internode length"),
    key("g_ratio", Number(Positive), "Of a simple fibre: the axon's diameter over the outer one").label("g-ratio"),
    key("node_length", SIZE, "Of a simple fibre"),
    RESISTIVITY,
    key(
        "myelin_capacitance",
        SHEATH_CAPACITANCE,
        "Of a simple fibre's sheath and axolemma, per area of axon or per length",
    ),
    key("myelin_resistance", SHEATH_RESISTANCE, "Of the same, times area or times length"),
    END_NODES,
]);

const SHEATH_CAPACITANCE: Kind = Quantity(&[SpecificCapacitance, CapacitancePerLength], Positive);
const SHEATH_RESISTANCE: Kind = Quantity(&[SpecificResistance, Resistivity], Positive);
const END_NODES: Key = key("end_nodes", Choice(&["passive", "active"]), "The first and the last node");

/// `sheath`, in a table of myelin or in a region.
const SHEATH: Kind = Table(&[
    key("capacitance", SHEATH_CAPACITANCE, "Per area of the axon, or per length"),
    key("resistance", SHEATH_RESISTANCE, "Times area of the axon, or times length"),
    key("reversal", VOLTAGE, "Of a sheath with no periaxonal space; by default where the nodes rest"),
    key("periaxonal_width", SIZE, "Of a space under the myelin, which makes it a double cable"),
    key("periaxonal_resistivity", Quantity(&[Resistivity], Positive), "Of the fluid in that space"),
    key("outer_diameter", SIZE, "In place of a g-ratio"),
    key("lamellae", Number(Positive), "Each is two membranes in series, with the area of the outside"),
    key("membrane_capacitance", Quantity(&[SpecificCapacitance], Positive), "Of one such membrane"),
    key("membrane_resistance", Quantity(&[SpecificResistance], Positive), "Of one such membrane"),
    key("perfect_insulator", Flag, "Whether no current at all crosses it"),
]);

const COMPARTMENTS: Kind = Table(&[
    key("node", Whole(Positive), "In each node"),
    key("paranode", Whole(Positive), "In each paranode"),
    key("juxtaparanode", Whole(Positive), "In each juxtaparanode"),
    key("internode", Whole(Positive), "In the rest of each internode"),
]);

const MYELIN: Kind = Table(&[
    FROM,
    TO,
    BRANCH,
    SWC_TYPE,
    key("count", Whole(Positive), "In place of `to`: internodes, each followed by a node"),
    key("starts_with", Choice(&["internode", "node"]), "What comes first"),
    key("internode_length", OneOrList(&SIZE), "Between the edges of two nodes; with none, one unbroken sheath")
        .label("internode length"),
    key("node_length", OneOrList(&SIZE), "Of all nodes, or of each"),
    key("paranode_length", Quantity(&[Length], NotNegative), "At each end of an internode, and counted in its length"),
    key("juxtaparanode_length", Quantity(&[Length], NotNegative), "Next inside the paranodes, likewise"),
    key("g_ratio", Number(Positive), "The axon's diameter over the outer one").label("g-ratio"),
    key("sheath", SHEATH, "What the myelin is to a current"),
    END_NODES,
    key("compartments", COMPARTMENTS, "Fixed numbers of them, as a published model has, in place of a grid"),
    key("periaxonal_width_at_nodes", SIZE, "Of a path from the edge of such a node to its centre"),
]);

const MORPHOLOGY: Kind = Table(&[
    key("file", File, "An SWC file"),
    RESISTIVITY,
    key("unit", Text, "The length that 1 in the file stands for, such as nm or 8 nm; by default um"),
    key("roots", Choice(&["one", "largest"]), "Of a file in pieces: refuse it, or keep the tree that has most points"),
    key("minimum_radius", SIZE, "Smaller radii in the file are raised to this"),
]);

const REGION: Kind = Table(&[
    FROM,
    TO,
    BRANCH,
    SWC_TYPE,
    key("part", Choice(&["node", "paranode", "juxtaparanode", "internode"]), "Only these parts of the myelin"),
    key("nodes", List(&Whole(NotNegative)), "Only these nodes of Ranvier; \"4-7\" is a range"),
    key("internodes", List(&Whole(NotNegative)), "Only these internodes, of which number k follows node k"),
    RADIUS,
    DIAMETER,
    RESISTIVITY,
    OUTSIDE_RESISTANCE,
    key("temperature", Graded(&TEMPERATURE), "Temperature here").label("temperature"),
    key("myelin", Quantity(&[Fraction], NotNegative), "Share of the myelin's lamellae that is left")
        .label("remaining myelin"),
    key("sheath", SHEATH, "What differs in the sheath"),
    key("membrane", MEMBRANE, "What differs in the membrane"),
    IONS,
]);

const STIMULUS: Kind = Table(&[
    AT,
    BRANCH,
    START,
    DURATION,
    key("current", Quantity(&[Current, CurrentDensity], Any), "Injected current; on a patch it may be a density")
        .label("current")
        .words(&["amp", "amplitude", "strength"]),
    key("voltage", VOLTAGE, "In place of a current: a voltage clamp").label("voltage"),
    key("shock", VOLTAGE, "In place of a current, on a patch: moves the voltage by this much at once, and no gate"),
    key("series_resistance", Quantity(&[Resistance], NotNegative), "Of a clamp; by default it is ideal"),
    key("baseline", VOLTAGE, "Of a clamp: where a ramp starts, or what a wave swings about; by default 0 mV"),
    COUNT,
    PERIOD,
    TIMES,
    BURSTS,
    SHAPE,
    GAP,
    SECOND_DURATION,
    FREQUENCY,
    PHASE,
    MODULATION,
    SEED,
    WAVEFORM,
]);

const ELECTRODE: Kind = Table(&[
    AT,
    BRANCH,
    DISTANCE,
    CONDUCTIVITY,
    key("potentials", File, "In place of a point source: CSV file of position and potential for 1 mA"),
    START,
    DURATION,
    key("current", Quantity(&[Current], Any), "Current into the medium; negative is cathodic")
        .label("current")
        .words(&["amp", "amplitude", "strength"]),
    COUNT,
    PERIOD,
    TIMES,
    BURSTS,
    SHAPE,
    GAP,
    SECOND_DURATION,
    FREQUENCY,
    PHASE,
    MODULATION,
    SEED,
    WAVEFORM,
]);

const ENDS: [&str; 3] = [Ends::Sealed.name(), Ends::SemiInfinite.name(), Ends::Infinite.name()];

const SIMULATION: Kind = Table(&[
    key("duration", TIME_SPAN, "By default until the spike has crossed, or the cable has settled")
        .words(&["tstop", "tfinal", "t_max", "time"]),
    key("dx", SIZE, "Longest compartment").words(&["nseg", "ncomp"]),
    key("dt", TIME_SPAN, "Time step"),
    key(
        "dx_grading",
        Number(NotNegative),
        "Near a stimulus, the longest compartment over the stimulus's width; 0 is even",
    ),
    key("dt_grading", Number(NotNegative), "In a brief pulse, the longest step over the pulse's duration; 0 is even"),
    key(
        "longest_dt",
        TIME_SPAN,
        "The longest time step while nothing changes fast; by default 64 times dt, or dt itself if that is written",
    ),
    key(
        "rest_tolerance",
        Number(NotNegative),
        "Skip what is nearer to rest than this fraction of the largest voltage change; 0 skips nothing",
    ),
    key("ends", Choice(&ENDS), "Whether, for an electrode, the fibre goes on beyond its far end or beyond both"),
    key("initial_potential", VOLTAGE, "In place of the computed resting state")
        .label("initial potential")
        .words(&["v_init", "vinit"]),
    key("start_from", File, "Start from the last state of this run, which was stored with record.final_state"),
]);

const RECORD: Kind = Table(&[
    key("variables", List(&Text), "v, ca, na.m, na.conductance, na.current, capacitive_current, axial_current, ..."),
    key("interval", TIME_SPAN, "Time between samples"),
    key("spacing", SIZE, "Distance between recorded positions"),
    key("at", List(&Position), "In place of a spacing: exactly these positions"),
    key("precision", Choice(&["single", "double"]), "Of the stored data; by default single"),
    key("spike_threshold", VOLTAGE, "In place of the spikes, store the upward crossings of this voltage"),
    key("final_state", Flag, "Whether to store the last state too, for simulation.start_from"),
    key("extracellular", List(&Table(&[AT, BRANCH, DISTANCE, CONDUCTIVITY])), "Points in the medium to record at"),
]);

const PATCH: Kind = Table(&[
    key("area", Quantity(&[Area], Positive), "Membrane area"),
    key("radius", SIZE, "Radius of a sphere"),
    key("diameter", SIZE, "Diameter of a sphere"),
]);

const SOMA: Kind = Table(&[
    key("radius", SIZE, "Radius of the sphere"),
    key("diameter", SIZE, "Diameter of the sphere"),
    key("membrane", MEMBRANE, "What differs in its membrane"),
]);

const SIDE_BRANCH: Kind = Table(&[
    key("name", Text, "Its name"),
    key("parent", Text, "\"axon\" (the default), \"soma\" or the branch that it leaves"),
    key("at", Position, "Where it leaves its parent; by default at the end"),
    key("length", SIZE, "Its length"),
    RADIUS,
    DIAMETER,
]);

const NERVE: Kind = Table(&[
    key("diameters", List(&SIZE), "One fibre of each diameter"),
    key("histogram", File, "In place of a list: CSV file of diameter and number of fibres"),
    key("distribution", Choice(&["normal", "lognormal", "uniform"]), "In place of a list: draw the diameters"),
    key("fibres", Whole(Positive), "How many are drawn"),
    key("mean", SIZE, "Of the diameters that are drawn"),
    key("deviation", Quantity(&[Length], NotNegative), "Their standard deviation"),
    SEED,
    key("length", SIZE, "Of every fibre; by default that of the model's own"),
]);

/// A whole model file.
pub const MODEL: Kind = Table(TOP_LEVEL_KEYS);

/// The keys outside every table, in the order in which a full model is printed.
pub const TOP_LEVEL_KEYS: &[Key] = &[
    key("temperature", Graded(&TEMPERATURE), "By default the membrane's own: 6.3 degC for hh")
        .words(&["celsius", "temp", "tempk"]),
    key("axon", AXON, "A cylinder or a taper"),
    key("soma", SOMA, "An isopotential sphere at the start of the axon"),
    key("branch", List(&SIDE_BRANCH), "Branches of the axon"),
    key("patch", PATCH, "One isopotential compartment"),
    key("myelinated", MYELINATED, "A myelinated fibre"),
    key("morphology", MORPHOLOGY, "A reconstructed cell"),
    key("myelin", List(&MYELIN), "Myelinated stretches of the axon, its branches or the reconstruction"),
    key("nerve", NERVE, "Many such fibres of different diameters, for `loligo compound`"),
    key("membrane", MEMBRANE, "The membrane; of a myelinated fibre, that of its nodes"),
    IONS,
    key("region", List(&REGION), "Stretches that differ; later ones override earlier ones"),
    key("stimulus", List(&STIMULUS), "Injected currents and voltage clamps, by default at the root")
        .words(&["iclamp", "seclamp", "stimuli"]),
    key("electrode", List(&ELECTRODE), "Extracellular electrodes, by default at 50 %"),
    key("noise", Table(&[SEED]), "Discrete, noisy channels"),
    key("simulation", SIMULATION, "Duration and grid"),
    key("record", RECORD, "What a run stores"),
];
