//! A run that starts from the last state of another.

use crate::support::*;

/// How far apart the ends are, in mV, of a run of `model` for two halves at once and of one that is cut between them.
fn cost_of_the_cut(model: &str, half_ms: f64, second_half: &str) -> f64 {
    let folder = Folder::with("model.toml", model);
    let source = if model.contains('=') { "model.toml" } else { model };
    let run = |name: &str, time: f64, more: &str| {
        let times = format!("--set simulation.duration={time}ms --set record.interval={half_ms}ms");
        folder.ends(0, &format!("run {source} {times} {more} -o {name}"));
        let recording = folder.recording(name);
        recording.variable("v").unwrap().rows().into_iter().map(|row| row.to_vec()).collect::<Vec<_>>()
    };
    let whole = run("whole.h5", 2.0 * half_ms, "");
    run("first.h5", half_ms, "--set record.final_state=true");
    let second = run("second.h5", half_ms, &format!("--set simulation.start_from=first.h5 {second_half}"));
    assert!(rms(&whole[1], &whole[2]) > 1.0, "nothing happens in the second half of {model}");
    assert_near(rms(&whole[1], &second[0]), 0.0, 0.05);
    rms(&whole[2], &second[1])
}

#[test]
fn a_spike_goes_on_from_where_it_was_stored() {
    let squid = format!("{SQUID}record.spacing = '1 mm'");
    assert_near(cost_of_the_cut(&squid, 2.0, "--set stimulus=[]"), 0.0, 0.1);
    assert_near(cost_of_the_cut(&squid, 2.0, "--set stimulus=[] --set simulation.dx=70um"), 0.0, 0.1);
    assert_near(cost_of_the_cut("myelinated", 0.3, "--set stimulus=[]"), 0.0, 0.1);
    let steady = "patch.area = '1000 um2'\nstimulus = [{ current = '10 uA/cm2', duration = '1 s' }]";
    assert_near(cost_of_the_cut(steady, 20.0, ""), 0.0, 0.05);
}

#[test]
fn a_result_keeps_the_state_that_it_started_from() {
    let folder = Folder::new();
    folder.ends(0, "run squid --set simulation.duration=2ms --set record.final_state=true -o first.h5");
    folder.ends(0, "run squid --set simulation.start_from=first.h5 --set stimulus=[] -o second.h5");
    assert_close(number(&folder.json("run second.h5")["velocity_m_per_s"]), 18.732, 2e-3);
    std::fs::remove_file(folder.path("first.h5")).unwrap();
    folder.ends(0, "run second.h5 -o again.h5");
    assert!(identical(&folder.recording("second.h5"), &folder.recording("again.h5")));
}

#[test]
fn a_state_that_does_not_fit_is_refused_with_the_difference() {
    let folder = Folder::with("text.h5", "[axon]");
    folder.ends(0, "run squid --set record.final_state=true -o first.h5");
    folder.ends(0, "run squid -o plain.h5");
    let from = "--set simulation.start_from=first.h5";
    folder.refuses(&format!("run squid {from} --set axon.length=5cm"), &["does not fit", "10 cm", "5 cm"]);
    folder.refuses(&format!("run squid {from} --set axon.radius=100um"), &["does not fit", "radius"]);
    folder.refuses(&format!("run squid {from} --set membrane.model=passive"), &["this cell lacks", "na.m"]);
    folder.refuses(&format!("run squid {from} --set simulation.initial_potential=-60mV"), &["start_from"]);
    folder.refuses("run squid --set simulation.start_from=plain.h5", &["record.final_state = true"]);
    folder.refuses("run squid --set simulation.start_from=text.h5", &["not a stored run"]);
    folder.refuses("run squid --set simulation.start_from=none.h5", &["none.h5"]);
    assert!(folder.ends(0, &format!("velocity squid {from}")).1.contains("only a run follows it"));
}
