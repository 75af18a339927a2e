//! NeuroML channels, against the values that jNeuroML 0.14.0 gives at -30 mV and 26 degC.

use crate::support::*;

const PLAIN_STEADY: f64 = 0.731059;

/// The files of `fixtures/neuroml`, and a model `m.toml` whose only channel has the keys `channel`.
fn folder_with(channel: &str) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("cases")).unwrap();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/neuroml")).unwrap() {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), folder.path("cases").join(entry.file_name())).unwrap();
    }
    let model = "temperature = '26 degC'\npatch.area = '1000 um2'\nmembrane.model = 'custom'\n\
                 membrane.calcium.resting = '5e-5 mM'\n[membrane.channels.x]\nconductance = '1 mS/cm2'\nreversal = '80 mV'\n";
    folder.write("m.toml", format!("{model}{channel}"));
    folder
}

fn case(name: &str) -> Folder {
    folder_with(&format!("neuroml = 'cases/{name}.channel.nml'"))
}

#[track_caller]
fn assert_gate(folder: &Folder, settings: &str, steady: f64, tau: f64) {
    let found = folder.json(&format!("membrane gates m.toml --voltages=-30mV {settings}"));
    assert_near(column(&found, "/x/m/steady")[0], steady, 1e-6);
    assert_near(column(&found, "/x/m/tau_ms")[0], tau, 1e-6);
}

/// The last value of `variable` under a long clamp at -30 mV.
fn under_clamp(folder: &Folder, variable: &str) -> f64 {
    let clamp = "--set stimulus.0.voltage=-30mV --set simulation.duration=100ms";
    folder.json(&format!("run m.toml {clamp} --set record.variables={variable} -o r.h5"));
    last(&folder.recording("r.h5"), variable, 0)
}

#[test]
fn gates_have_their_steady_states_and_time_constants() {
    for (name, steady, tau) in [
        ("plain", PLAIN_STEADY, 4.0),
        ("temperature", 0.829334, 2.813811),
        ("steady_outside", 0.731521, 4.0),
        ("rate_scale", PLAIN_STEADY, 1.833333),
        ("si_constants", PLAIN_STEADY, 1.253385),
        ("si_bare_voltage", PLAIN_STEADY, 4.0),
        ("v_shift", 0.5, 4.0),
        ("heaviside", PLAIN_STEADY, 10.0),
        ("two_q10", PLAIN_STEADY, 0.333333),
        ("include", PLAIN_STEADY, 4.0),
        ("include_type", PLAIN_STEADY, 7.0),
        ("less_or_equal", PLAIN_STEADY, 10.0),
    ] {
        println!("{name}");
        assert_gate(&case(name), "", steady, tau);
    }
    assert_gate(&case("rate_scale"), "--set temperature=16degC", PLAIN_STEADY, 4.5);
}

#[test]
fn conductances_are_scaled() {
    for (name, open) in [("plain", PLAIN_STEADY), ("conductance_q10", 1.462117), ("calcium_scaling", 0.146212)] {
        assert_close(under_clamp(&case(name), "x.current"), open * -110.0, 1e-5);
    }
}

#[test]
fn fractional_and_kinetic_gates_open_as_far_and_as_fast_as_they_should() {
    let gates = |name: &str, key: &str| column(&case(name).json("membrane gates m.toml --voltages=-30mV"), key)[0];
    for (name, key, expected) in [
        ("fractional", "/x/open/steady", 0.592423),
        ("fractional", "/x/m_fast/tau_ms", 4.0),
        ("fractional", "/x/m_slow/tau_ms", 40.0),
        ("kinetic", "/x/open/steady", 2.0 / 3.0),
        ("kinetic", "/x/mode1/tau_ms", 4.247640),
        ("kinetic", "/x/mode2/tau_ms", 1.307916),
    ] {
        assert_near(gates(name, key), expected, 1e-6);
    }
    assert_close(under_clamp(&case("kinetic"), "x.current"), -110.0 * 2.0 / 3.0, 1e-6);
}

#[test]
fn a_kinetic_channel_may_have_several_gates_and_every_kind_of_transition() {
    let folder = folder_with("neuroml = 'x.nml'");
    let gate = |id: &str, instances: u32, transition: &str| {
        format!(
            "<gateKS id='{id}' instances='{instances}'><closedState id='c'/><openState id='o'/>{transition}</gateKS>"
        )
    };
    let by_half =
        "<vHalfTransition id='t' from='c' to='o' vHalf='-55.3mV' z='2' gamma='0.75' tau='3ms' tauMin='0.5ms'/>";
    let by_tau = "<tauInfTransition id='t' from='c' to='o'><timeCourse type='fixedTimeCourse' tau='4ms'/>
                  <steadyState type='HHSigmoidVariable' rate='1' midpoint='-40mV' scale='10mV'/></tauInfTransition>";
    folder.write(
        "x.nml",
        format!(
            "<neuroml><ionChannelKS id='x'>{}{}</ionChannelKS></neuroml>",
            gate("a", 3, by_half),
            gate("b", 1, by_tau)
        ),
    );
    let (opening, closing) = (1.0 / (3.0 * (-1.5f64).exp() + 0.5), 1.0 / (3.0 * 0.5f64.exp() + 0.5));
    let found = folder.json("membrane gates m.toml --voltages=-30mV");
    assert_close(column(&found, "/x/open/steady")[0], (opening / (opening + closing)).powi(3) * PLAIN_STEADY, 1e-6);
    assert_close(column(&found, "/x/a_o/tau_ms")[0], 1.0 / (opening + closing), 1e-9);
    assert_close(column(&found, "/x/b_o/tau_ms")[0], 4.0, 1e-9);
}

#[test]
fn the_second_calcium_leaves_the_first_pool_alone() {
    assert_close(under_clamp(&case("species_ca2"), "ca"), 5e-5, 1e-6);
    assert_close(under_clamp(&case("species_ca2"), "x.current"), -80.416, 1e-5);
}

#[test]
fn a_channel_is_picked_by_its_id() {
    let folder = case("two_channels");
    folder.refuses("check m.toml", &["2 channels", "fast, slow"]);
    folder.refuses("check m.toml --set membrane.channels.x.id=other", &["no channel `other`"]);
    assert_gate(&folder, "--set membrane.channels.x.id=fast", PLAIN_STEADY, 4.0);
    assert_gate(&folder, "--set membrane.channels.x.id=slow", PLAIN_STEADY, 40.0);
}

#[test]
fn a_cell_gives_its_channel_a_shift() {
    let folder = folder_with("neuroml = 'cell.nml'");
    let shiftless = folder
        .read("cases/v_shift.channel.nml")
        .replace("ionChannelVShift", "ionChannel")
        .replace(" vShift=\"10mV\"", "");
    folder.write("cases/shiftless.nml", shiftless);
    let cell = |densities: &str| {
        format!(
            "<neuroml><include href='./cases/shiftless.nml'/><include href='cell.nml'/><cell id='c'>{densities}</cell></neuroml>"
        )
    };
    let shifted = "<channelDensityVShift ionChannel='x' vShift='10mV'/>";
    folder.write("cell.nml", cell(shifted));
    assert_gate(&folder, "", 0.5, 4.0);
    folder.write("cell.nml", cell(&format!("{shifted}<channelDensity ionChannel='x'/>")));
    folder.refuses("check m.toml", &["several shifts"]);
    assert_gate(&folder, "--set membrane.channels.x.v_shift=20mV", 1.0 - PLAIN_STEADY, 4.0);
    case("plain").refuses("check m.toml --set membrane.channels.x.v_shift=20mV", &["would do nothing"]);
}

#[test]
fn a_stored_result_carries_the_included_files() {
    let folder = case("include_type");
    let current = under_clamp(&folder, "x.current");
    for name in ["cases/include_type.channel.nml", "cases/types.nml"] {
        std::fs::remove_file(folder.path(name)).unwrap();
    }
    folder.json("run r.h5 -o again.h5");
    assert_eq!(last(&folder.recording("again.h5"), "x.current", 0), current);
}

#[test]
fn what_is_not_understood_is_refused() {
    case("no_unit").refuses("check m.toml", &["takes a unit of", "no_unit.channel.nml:"]);
    let folder = folder_with("neuroml = 'x.nml'");
    let plain = folder.read("cases/plain.channel.nml");
    for (old, new, words) in [
        ("instances=", "delay='2ms' instances=", "`delay`"),
        ("midpoint=", "offset='1' midpoint=", "`offset`"),
        ("4ms", "4mV", "unit of time"),
        ("<timeCourse", "<timeCourse type='fixedTimeCourse' tau='1ms'/><timeCourse", "needs one <timeCourse>"),
        ("HHSigmoidVariable", "HHSigmoidRate", "`HHSigmoidRate`"),
        ("<ionChannelHH", "<include href='lost.nml'/><ionChannelHH", "lost.nml"),
    ] {
        folder.write("x.nml", plain.replace(old, new));
        folder.refuses("check m.toml", &[words, "x.nml:"]);
    }
}
