//! What holds of every run: repeatability, and a step that allocates nothing.

use crate::support::*;

#[test]
fn data_are_the_same_bits_on_any_number_of_threads() {
    let folder = Folder::new();
    let long = "squid --set simulation.dx=1.5um --set simulation.duration=1ms";
    let noisy = "thin-axon --set axon.length=8cm --set simulation.dx=2um --set simulation.duration=0.3ms";
    for model in [long, noisy] {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            folder.json(&format!("run {model} --set record.precision=double --threads {threads} -o r.h5"));
            folder.recording("r.h5")
        });
        assert!(identical(&one, &two) && identical(&one, &five));
    }
}

#[test]
fn another_seed_gives_other_data() {
    let with = |seed: u64| run("thin-axon", &format!("simulation.duration=2 ms; noise.seed={seed}"));
    assert!(identical(&with(7), &with(7)) && !identical(&with(7), &with(8)));
}

#[test]
fn a_result_runs_again_to_the_same_data_without_its_inputs() {
    let folder = Folder::with("c.swc", include_str!("../fixtures/cell.swc"));
    folder.write("k.nml", include_str!("../fixtures/slow-k.channel.nml"));
    folder.write("w.csv", "0,0\n0.3,1\n1,0");
    let cell = "morphology.file = 'c.swc'\nstimulus = [{ waveform = 'w.csv' }]\nions.k.outside = '19 mM'\n\
                membrane.channels.slow = { neuroml = 'k.nml', conductance = '1 mS/cm2' }";
    folder.write("cell.toml", cell);
    let models = [
        "cell.toml",
        "squid --set axon.length=auto --set axon.radius=3.3um",
        "passive",
        "myelinated",
        "thin-axon --set simulation.duration=5ms",
    ];
    for (i, model) in models.iter().enumerate() {
        folder.json(&format!("run {model} -o {i}.h5"));
    }
    ["c.swc", "k.nml", "w.csv"].iter().for_each(|name| std::fs::remove_file(folder.path(name)).unwrap());
    for (i, model) in models.iter().enumerate() {
        folder.json(&format!("run {i}.h5 -o again.h5"));
        assert!(identical(&folder.recording(&format!("{i}.h5")), &folder.recording("again.h5")), "{model}");
    }
}

#[test]
fn stepping_allocates_nothing() {
    let pulse = "stimulus.0={ duration='0.1 ms', current='5 nA' }";
    let cases = [
        ("squid", "axon.radius=2 um; axon.length=1 cm"),
        ("myelinated", ""),
        ("thin-axon", ""),
        ("thin-axon", "noise=auto; membrane.model=thalamic-relay"),
    ];
    for (preset, more) in cases {
        let count = |ms: f64| {
            let settings = format!(
                "{pulse}; {more}; simulation.dt=5 us; simulation.duration={ms} ms; record.interval={ms} ms; record.at=50 %"
            );
            allocation_counter::measure(|| _ = run(preset, &settings)).count_total
        };
        // The first run fills the caches of parsed equations. A longer one has 3200 more steps.
        count(4.0);
        assert!(count(20.0) < count(4.0) + 100, "{preset} {more}");
    }
}
