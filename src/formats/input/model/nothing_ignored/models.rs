//! Random models of every geometry, among which each key finds some that accept it.

use crate::formats::input::model::{Document, Files, InputFile};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

const GEOMETRIES: [&str; 13] = [
    "patch.area = '100 um2'",
    "axon = { radius = '2 um', length = '2 mm' }",
    "axon = { radius = ['2 um', '1 um'], length = '2 mm' }",
    "axon = { radius = '2 um', length = '1 mm' }\n\
     branch = [{ name = 'left', length = '1 mm', radius = '1 um' }, { name = 'right', length = '2 mm', radius = '1 um' }]",
    "morphology.file = 'one.swc'",
    "myelinated = { model = 'mrg', diameter = '10 um', nodes = 9 }",
    "myelinated = { model = 'sweeney', diameter = '10 um', nodes = 9 }",
    "myelinated = { model = 'simple', diameter = '10 um', nodes = 9 }",
    "soma.diameter = '20 um'\naxon = { radius = '2 um', length = '9 mm' }\n\
     branch = [{ name = 'left', length = '1 mm', radius = '1 um', at = '50 %' }, { name = 'right', length = '9 mm', radius = '1 um' }]\n\
     myelin = [{ from = '5 %', internode_length = '400 um' }]",
    "axon = { radius = '2 um', length = '9 mm' }\nmyelin = [{ internode_length = '500 um', starts_with = 'node', \
     paranode_length = '3 um', juxtaparanode_length = '9 um', sheath = { periaxonal_width = '9 nm', lamellae = 40 }, \
     compartments.node = 1 }]",
    "axon.radius = '2 um'\nmyelin = [{ internode_length = '500 um', count = 9, sheath.periaxonal_width = '9 nm' }]",
    "morphology.file = 'one.swc'\nmyelin = [{ internode_length = '80 um' }]",
    "axon = { radius = '2 um', length = '2 mm' }",
];
/// For the last geometry.
const NERVES: [&str; 3] = [
    "nerve.diameters = ['2 um']",
    "nerve.histogram = 'thin.csv'",
    "nerve = { distribution = 'normal', fibres = 3, mean = '5 um', deviation = '1 um' }",
];

/// What the channel `x` may be.
const CHANNELS: [&str; 8] = [
    "{ conductance = '1 mS/cm2', reversal = '-70 mV', gates.m = { half_voltage = '-40 mV', slope = '9 mV', tau = '1' } }",
    "{ conductance = '1 mS/cm2', ion = 'k', gates.m = { steady = '1/(1+exp(-v/9))', tau = '1' } }",
    "{ permeability = '1e-5 cm/s', ion = 'ca', gates.m = { alpha = 'exp(v/30)', beta = '1' } }",
    "{ conductance = '1 mS/cm2', reversal = '-70 mV', open = 'o', transitions = [\
     { from = 'c', to = 'd', forward = 'exp(v/30)', backward = '1' }, { from = 'c', to = 'o', forward = '1', backward = '1' }, \
     { from = 'o', to = 'i', forward = '1', backward = '2' }, { from = 'd', to = 'i', forward = '1', backward = '1' }] }",
    "{ nmodl = 'one.mod' }",
    "{ neuroml = 'one.nml', id = 'first', conductance = '1 mS/cm2', reversal = '-70 mV' }",
    "{ pump_current = '1 uA/cm2', moves = { na = 3, k = -2 } }",
    "{ use = 'squid-k' }",
];
/// What makes a region differ from its cell.
const LEAK: &str = "{ conductance = '2 mS/cm2', reversal = '-75 mV' }";
const MEMBRANES: [&str; 3] = ["", "", "membrane.model = 'passive'"];
const IONS: [&str; 3] = [
    "ions = { k = { inside = '140 mM', outside = '5 mM' }, ca = { inside = '1e-4 mM', outside = '2 mM' } }",
    "ions = { k = { inside = '140 mM', outside = '5 mM', accumulates = true, periaxonal_width = '0.1 um', exchange_time = '9 ms' }, \
     ca = { inside = '1e-4 mM', outside = '2 mM' }, mg = { inside = '1 mM', outside = '2 mM', valence = 2 } }",
    "ions = { k = { inside = '140 mM', outside = '5 mM' }, ca = { inside = '1e-4 mM', outside = '2 mM' } }\nnoise = {}",
];
const PULSES: [&str; 6] = [
    "duration = '0.2 ms'",
    "duration = '0.2 ms', count = 2, period = '3 ms'",
    "duration = '0.2 ms', shape = 'biphasic'",
    "duration = '2 ms', shape = 'sine', frequency = '1 kHz'",
    "duration = '2 ms', shape = 'noise', frequency = '1 kHz'",
    "waveform = 'one.csv'",
];
const STRENGTHS: [&str; 2] = ["current = '0.01 nA'", "voltage = '-50 mV'"];
const FIELDS: [&str; 2] = ["distance = '1 mm'", "potentials = 'near.csv'"];

fn channel_file(slope: u8) -> String {
    let channel = |id: &str, rate: u8| {
        let law = |side: &str, sign: i8| {
            format!("<{side} type='HHExpRate' rate='{rate}per_ms' midpoint='-40mV' scale='{}mV'/>", sign * slope as i8)
        };
        let rates = law("forwardRate", 1) + &law("reverseRate", -1);
        format!(
            "<ionChannelHH id='{id}' conductance='10pS'><gateHHrates id='m' instances='1'>{rates}</gateHHrates></ionChannelHH>"
        )
    };
    format!("<neuroml>{}{}</neuroml>", channel("first", 1), channel("second", 2))
}

fn files() -> Files {
    let cell = |radius: u8| {
        format!("1 1 0 0 0 9 -1\n2 2 9 0 0 1 1\n3 2 900 0 0 {radius} 2\n4 3 -9 0 0 1 1\n5 3 -400 0 0 0.5 4")
    };
    let mechanism = |power: u8| {
        format!(
            "NEURON {{ SUFFIX x USEION k READ ek WRITE ik }} PARAMETER {{ gbar = 1 }} \
             BREAKPOINT {{ ik = 1e-{power} * gbar * (v - ek) }}"
        )
    };
    let field = |height: u8| format!("x (mm),potential (mV)\n-1,0\n1,{height}\n20,0");
    let state = |v: i8| {
        format!(r#"{{"section":[0],"section_length_um":[0],"along_um":[0],"parent":[0],"area_um2":[1],"v":[{v}]}}"#)
    };
    let texts = [
        ("cold.h5", state(-70)),
        ("warm.h5", state(-60)),
        ("one.swc", cell(1)),
        ("other.swc", cell(2)),
        ("one.mod", mechanism(3)),
        ("other.mod", mechanism(4)),
        ("one.nml", channel_file(20)),
        ("other.nml", channel_file(30)),
        ("one.csv", "0,0\n0.2,1".into()),
        ("other.csv", "0,1\n0.2,0".into()),
        ("near.csv", field(9)),
        ("far.csv", field(3)),
        ("thin.csv", "diameter (um)\n2".into()),
        ("thick.csv", "diameter (um)\n3".into()),
    ];
    Files::new("".into(), texts.map(|(name, text)| InputFile { name: name.into(), text: text.into() }).into())
}

/// The places that a region may have on a geometry.
fn extents(geometry: &str) -> &'static [&'static str] {
    match geometry.split([' ', '.']).next() {
        // Its myelin is a perfect insulator, which a region cannot thin.
        _ if geometry.contains("sweeney") => &["from = '25 %', to = '75 %'", "from = '1 um', to = '2 um'", ""],
        Some("myelinated") => {
            &["from = '25 %', to = '75 %'", "internodes = [1, 5], myelin = '50 %'", "from = '1 um', to = '2 um'", ""]
        }
        _ if geometry.contains("internode_length") => {
            &["from = '25 %', to = '75 %'", "part = 'internode'", "part = 'node'"]
        }
        Some("morphology") => &["swc_type = 1", "swc_type = 2", ""],
        _ => &["from = '25 %', to = '75 %'", "from = '0 %'"],
    }
}

pub fn random_model(seed: u64) -> Document {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut pick = |choices: &[&'static str]| *choices.choose(random).unwrap();
    let turn = seed as usize;
    let (geometry, channel) = (GEOMETRIES[turn % GEOMETRIES.len()], CHANNELS[turn % CHANNELS.len()]);
    let mut lines = vec![format!("temperature = '23 degC'\n{geometry}"), pick(&MEMBRANES).into(), pick(&IONS).into()];
    lines.push(format!("membrane.channels.x = {channel}\nsimulation.duration = '9 ms'"));
    let pulse = PULSES[turn % PULSES.len()];
    let strength = if pulse.contains("biphasic") { STRENGTHS[0] } else { pick(&STRENGTHS) };
    lines.push(format!("stimulus = [{{ {pulse}, {strength} }}]"));
    if !geometry.starts_with("patch") && pick(&["bath", "bath", "bath", "oil"]) == "bath" {
        lines.push(format!("electrode = [{{ {}, {}, current = '-1 uA' }}]", pick(&PULSES), pick(&FIELDS)));
        lines.push("record.extracellular = [{ at = '50 %', distance = '1 mm' }]".into());
    }
    if !geometry.starts_with("patch") {
        let later = pick(&["", "", ", { temperature = '27 degC', membrane.capacitance = '2 uF/cm2' }"]);
        let extent = pick(extents(geometry));
        let comma = if extent.is_empty() { "" } else { "," };
        lines.push(format!(
            "region = [{{ {extent}{comma} membrane.channels = {{ x = {channel}, y = {LEAK} }} }}{later}]"
        ));
    }
    if turn % GEOMETRIES.len() == GEOMETRIES.len() - 1 {
        lines.push(NERVES[turn / GEOMETRIES.len() % NERVES.len()].into());
    }
    Document::parse("model", &lines.join("\n"), files()).unwrap_or_else(|error| panic!("seed {seed}: {error}"))
}
