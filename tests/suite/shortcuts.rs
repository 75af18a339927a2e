//! What a run skips, against the full computation on the same grid.

use crate::support::*;
use loligo::Recording;

/// Five tiles long.
const THIN: &str = "temperature = '18.5 degC'
axon = { radius = '1 um', length = '5 cm' }
simulation = { dx = '5 um', dt = '10 us', duration = '80 ms' }
record = { spacing = '1 mm', interval = '0.2 ms' }
";
const SPIKE: &str = "{ duration = '0.2 ms', current = '5 nA' }";

fn greatest_difference(a: &Recording, b: &Recording) -> f64 {
    (&a.variable("v").unwrap() - &b.variable("v").unwrap())
        .iter()
        .fold(0.0, |most: f64, difference| most.max(difference.abs()))
}

/// How far skipping rest takes the model with these `stimuli` from the full computation, in mV.
fn error_of_sleep(stimuli: &str) -> f64 {
    let model = format!("{THIN}{stimuli}");
    greatest_difference(&run(&model, "simulation.rest_tolerance=1e-6"), &run(&model, ""))
}

#[test]
fn a_stretch_at_rest_is_skipped_within_its_tolerance() {
    let error = error_of_sleep(&format!("stimulus = [{SPIKE}]"));
    assert!(error > 0.0 && error < 2e-4, "{error}");
}

#[test]
fn anything_wakes_a_resting_stretch() {
    let weak_and_far = format!("stimulus = [{SPIKE}, {{ at = '4.1 cm', start = '3 ms', current = '0.1 pA' }}]");
    let electrode = "electrode = [{ distance = '3 mm', start = '20 ms', duration = '30 ms', current = '-10 uA' }]";
    assert!(error_of_sleep(&weak_and_far) < 2e-4 && error_of_sleep(electrode) < 1e-6);
    // With nothing larger to go by, the tolerance is a share of this drift, which is of microvolts.
    let slow_drift = "stimulus = [{ at = '1 cm', shape = 'ramp', duration = '80 ms', current = '0.1 pA' }]";
    assert!(error_of_sleep(slow_drift) < 1e-8);
    let warmer_end =
        format!("stimulus = [{SPIKE}]\nregion = [{{ from = '3 cm', membrane.channels.leak.reversal = '-53 mV' }}]");
    assert!(error_of_sleep(&warmer_end) < 2e-4);
}

#[test]
fn noise_and_a_start_away_from_rest_are_stepped_in_full() {
    for settings in
        ["noise.seed=1; simulation.duration=0.2 ms", "simulation.initial_potential=-64 mV; simulation.duration=5 ms"]
    {
        let model = format!("{THIN}stimulus = []");
        assert!(identical(
            &run(&model, &format!("{settings}; simulation.rest_tolerance=1e-6")),
            &run(&model, settings)
        ));
    }
}

#[test]
fn long_steps_add_little_to_the_error_of_the_grid() {
    let train = "stimulus.0.current=10 uA; stimulus.0.duration=0.2 ms; stimulus.0.count=3; stimulus.0.period=17 ms; \
                 simulation.duration=80 ms; record.interval=0.32 ms; record.spacing=1 cm; simulation.dx=100 um";
    let on = |grid: &str| run("squid", &format!("{train}; {grid}"));
    let (long, even, finer) =
        (on("simulation.dt=5 us; simulation.longest_dt=0.32 ms"), on("simulation.dt=5 us"), on("simulation.dt=2.5 us"));
    let added = greatest_difference(&long, &even);
    assert!(added > 0.0 && added < 0.1 * greatest_difference(&even, &finer), "{added}");
}

#[test]
fn a_run_with_shortcuts_is_the_same_on_any_threads_and_from_its_file() {
    let folder = Folder::new();
    let command = "run squid --set axon.radius=0.25um --set simulation.duration=6ms";
    folder.ends(0, &format!("{command} --threads 1 -o one.h5"));
    folder.ends(0, &format!("{command} --threads 2 -o two.h5"));
    folder.ends(0, "run one.h5 -o again.h5");
    let one = folder.recording("one.h5");
    assert!(identical(&one, &folder.recording("two.h5")) && identical(&one, &folder.recording("again.h5")));
    let written = folder.ends(0, "check squid --set simulation.dt=5us").0;
    assert!(!written.contains("longest_dt") && !written.contains("rest_tolerance"));
}
