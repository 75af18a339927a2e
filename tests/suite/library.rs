//! The library does all that the command does, with the same results.

use crate::support::*;
use loligo::{AnyMeasure, Cancel, Control, Error, Event, FigureFile, Format, Model, Outcome, Outputs, Printable};
use loligo::{ClampOptions, FiringOptions, GatesOptions, GhkOptions, LibraryOptions, NernstOptions};
use loligo::{PlotKind, PlotOptions, RunOptions, Sweep, SweepOptions, VelocityOptions};
use serde_json::Value;
use std::sync::{Arc, Mutex};

fn as_json(result: &impl Printable) -> Value {
    let mut text = Vec::new();
    result.print(Format::Json, &mut text).unwrap();
    serde_json::from_slice(&text).unwrap()
}

fn storing(folder: &Folder, name: &str) -> Outputs {
    let mut outputs = Outputs::default();
    outputs.data = Some(folder.path(name));
    outputs
}

#[test]
fn every_measure_gives_what_its_command_does() {
    let noisy = "patch.area = '50 um2'\nnoise.seed = 3\nsimulation.duration = '200 ms'";
    let nerve = &include_str!("../../configs/nerve.toml").replace("fibres = 40", "fibres = 3");
    for measure in AnyMeasure::all().iter().filter(|measure| measure.about().name != "run") {
        let name = measure.about().name;
        let text = match name {
            "spontaneous" => noisy,
            "compound" => nerve,
            _ => SQUID,
        };
        let found = Model::from_toml(text).unwrap().measure(measure, &Control::default()).unwrap();
        assert_eq!(as_json(&found), crate::support::measure(name, text), "{name}");
    }
}

#[test]
fn the_bench_gives_what_its_commands_do() {
    let (patch, control) = (Model::patch().unwrap(), Control::default());
    let mut firing = FiringOptions::default();
    firing.currents = Some("10uA/cm2".into());
    let pairs = [
        ("gates", as_json(&patch.gates(&GatesOptions::default(), &control).unwrap())),
        ("clamp", as_json(&patch.clamp(&ClampOptions::default(), &control).unwrap())),
        ("firing --currents 10uA/cm2", as_json(&patch.firing(&firing, &control).unwrap())),
        ("nernst", as_json(&loligo::nernst(None, &NernstOptions::default(), &control).unwrap())),
        ("ghk", as_json(&loligo::ghk(None, &GhkOptions::default(), &control).unwrap())),
        ("channels", as_json(&loligo::list_library(&LibraryOptions::default(), &control).unwrap())),
    ];
    for (command, found) in pairs {
        assert_eq!(found, json(&format!("membrane {command}")), "{command}");
    }
}

#[test]
fn a_stored_run_is_read_back_drawn_and_reported() {
    let (folder, model, control) = (Folder::new(), Model::load("squid").unwrap(), Control::default());
    let mut options = RunOptions::default();
    options.outputs = storing(&folder, "run.h5");
    let summary = model.simulate(&options, &control).unwrap();
    assert_eq!((summary.outcome, &summary.files), (Outcome::Conducts, &vec![folder.path("run.h5")]));
    assert_eq!(folder.recording("run.h5").summary().unwrap().velocity_m_per_s, summary.velocity_m_per_s);

    let mut traces = PlotOptions::default();
    traces.kind = Some(PlotKind::Traces);
    let mut figure = FigureFile::new(folder.path("a.svg"));
    figure.command = Some("loligo plot run.h5 --kind traces -o b.svg".into());
    loligo::plot(folder.path("run.h5"), &figure, &traces, &control).unwrap();
    folder.ends(0, "plot run.h5 --kind traces -o b.svg");
    assert_eq!(folder.read("a.svg"), folder.read("b.svg"));

    model.report(folder.path("page.html"), &control).unwrap();
    assert!(folder.read("page.html").contains("18.732"));
}

#[test]
fn shards_merge_into_the_whole_sweep() {
    let (folder, model, control) = (Folder::new(), Model::load("squid").unwrap(), Control::default());
    let mut options = SweepOptions::default();
    options.vary = vec!["axon.radius=1um,4um,16um".into()];
    let whole = model.sweep(&VelocityOptions::default(), &options, &control).unwrap();
    for (shard, name) in [("1/2", "1.h5"), ("2/2", "2.csv")] {
        options.shard = Some(shard.into());
        options.outputs = storing(&folder, name);
        model.sweep(&VelocityOptions::default(), &options, &control).unwrap();
    }
    loligo::merge(&[folder.path("2.csv"), folder.path("1.h5")], &storing(&folder, "all.h5"), &control).unwrap();

    let merged = Sweep::open(folder.path("all.h5")).unwrap();
    assert_eq!(as_json(&merged), as_json(&whole.result));
    assert_close(merged.power_law().unwrap().exponent, 0.5, 1e-4);
}

#[test]
fn cancelling_one_job_leaves_another_alone_and_the_first_resumes() {
    let (folder, mut model) = (Folder::new(), Model::load("squid").unwrap());
    model.set("simulation.duration", "100 ms").unwrap();
    let simulate = |name: &str, control: &Control| {
        let mut options = RunOptions::default();
        options.outputs = storing(&folder, name);
        options.resume = true;
        model.simulate(&options, control)
    };
    let cancel = Cancel::default();
    let impatient = Control::default().with_cancel(cancel.clone()).with_listener(move |event| {
        if matches!(event, Event::Progress(progress) if progress.done > 0) {
            cancel.cancel();
        }
    });
    std::thread::scope(|scope| {
        let other = scope.spawn(|| simulate("whole.h5", &Control::default()));
        assert!(matches!(simulate("broken.h5", &impatient), Err(Error::Interrupted)));
        other.join().unwrap().unwrap();
    });

    let events = Arc::new(Mutex::new(Vec::new()));
    let heard = events.clone();
    let listening = Control::default().with_listener(move |event| heard.lock().unwrap().push(format!("{event:?}")));
    simulate("broken.h5", &listening).unwrap();
    assert!(events.lock().unwrap().iter().any(|event| event.starts_with("Resumed")));
    assert!(identical(&folder.recording("broken.h5"), &folder.recording("whole.h5")));
}
