//! A conductance that follows a signal.

use crate::support::*;

/// A leak of 0.1 mS/cm2 to -70 mV, and a synapse of 0.3 mS/cm2 to 0 mV.
const SYNAPSE: &str = "patch.area = '1000 um2'\nstimulus = []\nsimulation.duration = '30 ms'\nrecord.interval = '1 ms'\n\
    [membrane]\nmodel = 'passive'\nresistance = '10 kohm*cm2'\nresting_potential = '-70 mV'\n\
    channels.synapse = { conductance = '0.3 mS/cm2', reversal = '0 mV', scale = { start = '5 ms', duration = '10 ms' } }";

#[test]
fn a_step_of_conductance_follows_the_closed_form() {
    let during = |time: f64| -17.5 - 52.5 * (-0.4 * (time - 5.0)).exp();
    let exact = |time: f64| match time {
        ..5.0 => -70.0,
        ..15.0 => during(time),
        _ => -70.0 + (during(15.0) + 70.0) * (-0.1 * (time - 15.0)).exp(),
    };
    let recording = run(SYNAPSE, "");
    for (&time, v) in recording.time_ms().iter().zip(trace(&recording, "v", 0)) {
        assert_near(v, exact(time), 0.02);
    }
}

#[test]
fn a_played_conductance_converges_at_second_order() {
    // With one reversal potential, the rise decays as exp(-integral of the conductance).
    let folder = Folder::with("drug.csv", "time (ms),factor\n0,0\n4,2\n10,0.5\n");
    let scale = format!("{{ waveform = '{}' }}", folder.path("drug.csv").display());
    let error = |dt: &str| {
        let settings = format!(
            "membrane.channels.synapse.scale={scale}; membrane.channels.synapse.reversal=-70 mV; \
             simulation.initial_potential=30 mV; simulation.duration=10 ms; simulation.dt={dt}"
        );
        last(&run(SYNAPSE, &settings), "v", 0) + 70.0 - 100.0 * (-1.0 - 0.3 * (4.0 + 7.5_f64)).exp()
    };
    assert_near(error("0.02 ms"), 0.0, 1e-3);
    assert_close(error("0.1 ms") / error("0.05 ms"), 4.0, 0.1);
}

#[test]
fn a_scale_of_one_changes_nothing_and_one_that_ends_stops_a_spike() {
    let fixed = "simulation.dt=5 us; simulation.duration=8 ms; record.at=['2 cm', '8 cm']; record.interval=0.05 ms";
    let typed = format!("{SQUID}{SQUID_AS_EQUATIONS}");
    for (model, open) in
        [(SQUID, ""), (&*typed, "membrane.channels.na.open=m^3*h; membrane.channels.na.gates.m.power=auto")]
    {
        let plain = run(model, &format!("{fixed}; {open}"));
        let always = run(model, &format!("{fixed}; {open}; membrane.channels.na.scale.start=0 ms"));
        assert_near(rms(&trace(&plain, "v", 1), &trace(&always, "v", 1)), 0.0, 0.02);
        let blocked = run(model, &format!("{fixed}; {open}; membrane.channels.na.scale.duration=2.5 ms"));
        assert_eq!([0, 1].map(|place| blocked.spike_times_ms(place).len()), [1, 0]);
    }
}

#[test]
fn the_scale_of_a_region_acts_only_there() {
    let region = "region.0.from=4 cm; region.0.to=7 cm; record.at=['3 cm', '9 cm']; simulation.duration=8 ms";
    for (duration, spikes) in [("1 ms", [1, 0]), ("8 ms", [1, 1])] {
        let recording = run(SQUID, &format!("{region}; region.0.membrane.channels.na.scale.duration={duration}"));
        assert_eq!([0, 1].map(|place| recording.spike_times_ms(place).len()), spikes);
    }
}

#[test]
fn a_synapse_causes_its_spike_and_a_table_that_shuts_its_channel_is_reported() {
    let synapse = "{ conductance = '2 mS/cm2', reversal = '0 mV', scale = { start = '2 ms', duration = '1 ms' } }";
    let patch = format!("patch.area = '100 um2'\nstimulus = []\nmembrane.channels.synapse = {synapse}");
    assert_eq!(measure("run", &patch)["outcome"], "fires");

    let folder = Folder::with("drug.csv", "time (ms),factor\n1,1\n5,0.6\n");
    folder.write("whole.csv", "time (ms),factor\n0,1\n5,0.6\n1000,0.6\n");
    let warnings = |file: &str| folder.ends(0, &format!("run squid --set membrane.channels.k.scale.waveform={file}")).1;
    assert!(["is zero before 1 ms", "is zero after 5 ms"].iter().all(|words| warnings("drug.csv").contains(words)));
    assert_eq!(warnings("whole.csv"), "");
}

#[test]
fn a_scale_that_cannot_act_is_refused_or_reported() {
    let folder = Folder::with("below.csv", "time (ms),factor\n0,1\n1,-1\n");
    let scale = "--set membrane.channels.na.scale";
    folder.refuses(&format!("run squid {scale}.waveform=below.csv"), &["never negative"]);
    folder.refuses(&format!("run thin-axon {scale}.start=1ms"), &["counted one by one"]);
    assert!(folder.ends(0, &format!("velocity squid {scale}.duration=1ms")).1.contains("only a run follows it"));
}
