//! Signals: uneven phases, listed times, bursts, modulation, and a recorded voltage.

use crate::protocols::{MRG, assert_agrees};
use crate::support::{Folder, assert_near, number};
use loligo::Model;
use std::f64::consts::TAU;

/// A membrane that passes no current, so that its voltage in mV is the charge so far in nC/cm2.
const CAPACITOR: &str = "patch.area = '100 um2'
membrane = { model = 'passive', resistance = '1e15 ohm*cm2' }
simulation = { duration = '20 ms', dt = '0.25 ms' }
record.interval = '0.25 ms'
[[stimulus]]
current = '1 uA/cm2'
";

#[track_caller]
fn assert_charge(keys: &str, current: impl Fn(f64) -> f64) {
    let recording = Model::from_toml(&format!("{CAPACITOR}{keys}")).unwrap().run().unwrap();
    let voltages = recording.variable("v").unwrap().column(0).to_vec();
    let mut charge = 0.0;
    for (sample, voltage) in voltages.iter().enumerate().skip(1) {
        charge +=
            (0..2500).map(|part| 1e-4 * current(0.25 * (sample - 1) as f64 + 1e-4 * (part as f64 + 0.5))).sum::<f64>();
        assert_near(voltage - voltages[0], charge, 1e-5);
    }
}

fn pulses(starts: &[f64], time: f64) -> f64 {
    f64::from(starts.iter().any(|start| (0.0..0.1).contains(&(time - start))))
}

#[test]
fn each_signal_delivers_its_exact_charge_however_long_the_step() {
    let uneven = |time: f64| match time % 3.0 {
        ..0.3 => 1.0,
        0.4..1.6 => -0.25,
        _ => 0.0,
    };
    let keys = "shape = 'biphasic'\nduration = '0.3 ms'\ngap = '0.1 ms'\nsecond_duration = '1.2 ms'\ncount = 9\nperiod = '3 ms'";
    assert_charge(keys, uneven);
    let brief = "duration = '0.1 ms'\nstart = '1 ms'\n";
    assert_charge(&format!("{brief}times = ['4 ms', '0.2 ms', '4.13 ms']"), |time| pulses(&[1.2, 5.0, 5.13], time));
    let bursts = "bursts = { count = 2, period = '7 ms' }\n";
    assert_charge(&format!("{brief}{bursts}count = 2\nperiod = '1.2 ms'"), |time| pulses(&[1.0, 2.2, 8.0, 9.2], time));
    assert_charge(&format!("{brief}{bursts}times = '0 ms, 3 ms'"), |time| pulses(&[1.0, 4.0, 8.0, 11.0], time));
    assert_charge(&format!("{brief}{bursts}"), |time| pulses(&[1.0, 8.0], time));

    let modulated = "frequency = '1.25 kHz'\nphase = '45 deg'\nmodulation = { frequency = '90 Hz', depth = '60 %' }\n";
    let (sine, height) =
        (|time: f64| (TAU * (1.25 * time + 0.125)).sin(), |time: f64| 0.7 - 0.3 * (TAU * 0.09 * time).cos());
    assert_charge(&format!("{modulated}shape = 'sine'"), |time| height(time) * sine(time));
    assert_charge(&format!("{modulated}shape = 'square'"), |time| height(time) * sine(time).signum());
}

#[test]
fn an_uneven_pulse_and_two_sines_have_the_thresholds_of_the_peer() {
    let folder = Folder::with("m.toml", MRG);
    let uneven =
        folder.json("threshold m.toml --set electrode.0.shape=biphasic --set electrode.0.second_duration=0.4ms");
    assert_agrees(&uneven, ["threshold_ua", "error_ua"], -125.99, 0.02);
    let sine = "distance = '1 mm', conductivity = '0.2 S/m', shape = 'sine', duration = '20 ms'";
    let sines = format!(
        "myelinated = {{ diameter = '10 um', nodes = 21 }}
        electrode = [{{ at = 'node 9', {sine}, frequency = '2 kHz', current = '1 uA' }},
                     {{ at = 'node 11', {sine}, frequency = '2.05 kHz', current = '-1 uA' }}]"
    );
    folder.write("m.toml", sines);
    assert_agrees(&folder.json("threshold m.toml --target electrode"), ["threshold_ua", "error_ua"], 75.974, 0.008);
}

#[test]
fn times_come_from_a_file_which_a_result_keeps() {
    let folder = Folder::with("times.csv", ",onset time (s)\n0,0.002\n1,0.03\n");
    let run = "run squid --set stimulus.0.duration=0.2ms --set record.at=5cm --set stimulus.0.times";
    let (listed, read) = (folder.json(&format!("{run}=2ms,30ms")), folder.json(&format!("{run}=times.csv -o run.h5")));
    assert!(listed["spikes"] == 2 && listed["arrivals"] == read["arrivals"]);
    folder.write("times.csv", "time\n2\n");
    assert_eq!(folder.json("run run.h5")["arrivals"], read["arrivals"]);
    folder.refuses(&format!("{run}=times.csv"), &["has no unit"]);
    folder.write("times.csv", "ISI (ms)\n20\n25\n");
    folder.refuses(&format!("{run}=times.csv"), &["intervals"]);
    folder.write("times.csv", "time (ms)\n0\nNaN\n45\n");
    folder.refuses(&format!("{run}=times.csv"), &["times.csv:3"]);
    folder.refuses(&format!("{run}=2ms,2.1ms"), &["overlap"]);
    folder.refuses(&format!("{run}=2ms,9ms --set stimulus.0.count=2"), &["takes the place of"]);
}

#[test]
fn a_clamp_follows_a_table_of_voltages() {
    let folder = Folder::with("spike.csv", "time (ms),voltage (V)\n1,-0.065\n2,0.035\n4,-0.075\n");
    folder
        .write("m.toml", "patch.area = '100 um2'\nstimulus = [{ waveform = 'spike.csv' }]\nrecord.interval = '0.5 ms'");
    let recording = Model::load(folder.path("m.toml")).unwrap().run().unwrap();
    let voltages = recording.variable("v").unwrap().column(0).to_vec();
    for (sample, voltage) in [(1, -65.0), (3, -15.0), (4, 35.0), (6, -20.0)] {
        assert_near(voltages[sample], voltage, 1e-3);
    }
    folder.json("run m.toml -o run.h5");
    assert_eq!(folder.json("run run.h5")["spikes"], 0);
    assert!(folder.ends(0, "run m.toml --set stimulus.0.voltage=0mV").1.contains("stimulus.0.voltage"));
    folder.refuses("run m.toml --set stimulus.0.current=1nA", &["plain factor"]);
    assert!(number(&folder.json("check m.toml")["duration_ms"]) >= 4.0);
    folder.write("spike.csv", "time (ms),voltage\n1,-65\n2,35\n");
    assert!(folder.ends(0, "run m.toml").1.contains("taken as a plain factor"));
}

#[test]
fn a_duration_that_cuts_a_waveform_short_is_reported() {
    let folder = Folder::with("ramp.csv", "time (ms),factor\n0,0\n0.2,1\n");
    let check = |duration: &str| {
        folder
            .ends(0, &format!("check squid --set stimulus.0.waveform=ramp.csv --set stimulus.0.duration={duration}"))
            .1
    };
    assert!(check("0.1ms").contains("cuts its waveform of 0.2 ms short at 0.1 ms"));
    assert_eq!(check("0.2ms"), "");
}
