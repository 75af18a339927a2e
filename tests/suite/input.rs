//! Input as people type it: the same result as the clean form, or a message with the place and the mend.

use crate::support::*;
use loligo::Model;

fn read(text: &str) -> String {
    Model::from_toml(text).unwrap_or_else(|error| panic!("{error}")).to_toml()
}

#[test]
fn ordinary_spellings_of_a_unit_are_the_same_value() {
    let forms: [(&str, &[&str]); 7] = [
        (
            "axon.radius",
            &["238 um", "238um", "238 \u{b5}m", "238 \u{3bc}m", "238 microns", "0.238 mm", "2.38e-2 cm", "238\u{a0}um"],
        ),
        (
            "axon.axial_resistivity",
            &["35.4 ohm*cm", "35.4 Ω·cm", "35.4 ohm cm", "35.4 Ohm-cm", "0.354 ohm*m", "35,4 ohm*cm"],
        ),
        ("membrane.capacitance", &["1 uF/cm2", "1 uF/cm^2", "1 µF/cm²", "1 uF cm-2", "0.01 F/m2"]),
        ("membrane.channels.na.conductance", &["120 mS/cm2", "0.12 S/cm2", "120 mmho/cm2", "120 ms/cm2"]),
        ("temperature", &["18.5 degC", "18.5 °C", "18.5 C", "291.65 K"]),
        ("simulation.duration", &["10 ms", "10 msec", "0.01 s"]),
        ("membrane.channels.k.reversal", &["-77 mV", "\u{2212}77 mV", "-77 mv"]),
    ];
    for (key, forms) in forms {
        forms
            .iter()
            .for_each(|form| assert_eq!(read(&format!("{key} = '{form}'")), read(&format!("{key} = '{}'", forms[0]))));
    }
}

#[test]
fn a_model_file_reads_the_same_however_it_was_saved() {
    let text = "temperature = \"18.5 °C\"\n\n[axon]\nradius = \"238 µm\"\n[membrane]\nmodel = \"hh\"\ncapacitance = \"1 µF/cm²\"\n[[stimulus]]\ncurrent = \"1 uA\"";
    let folder = Folder::with("m.toml", text);
    let clean = folder.json("check m.toml");
    let forms = [
        format!("\u{feff}{}\r\n", text.replace('\n', "\r\n")).into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace("radius", "Radius").replace("[axon]", "[AXON]").replace("hh", "HH").into_bytes(),
        text.replace("= \"", "= \u{201c}").replace('"', "\u{201d}").into_bytes(),
        text.replace("[[stimulus]]", "[stimulus]").into_bytes(),
    ];
    for bytes in forms {
        folder.write("modèle un.toml", bytes);
        let output = folder.command("check --json").arg("modèle un.toml").output().unwrap();
        assert_eq!(
            serde_json::from_slice::<serde_json::Value>(&output.stdout).ok().as_ref(),
            Some(&clean),
            "{output:?}"
        );
    }
}

#[test]
fn a_fault_is_shown_with_its_line_and_its_mend_and_no_file_is_touched() {
    let cases = [
        ("radius = 238", "\"238 um\""),
        ("radius = 238 um", "radius = \"238 um\""),
        ("radius = '238 ms'", "a time, not a length"),
        ("radius = '-238 um'", "positive"),
        ("radius = '1,000 um'", "ambiguous"),
        ("radius = 'nan um'", "finite"),
        ("radius = '1e999 um'", "too large"),
        ("radus = '238 um'", "`radius`"),
        ("diam = '476 um'", "axon.diameter"),
        ("Ra = 35.4", "axon.axial_resistivity"),
        ("cm = 1", "membrane.capacitance"),
        ("nseg = 100", "simulation.dx"),
        ("celsius = 6.3", "temperature"),
        ("tstop = 10", "simulation.duration"),
        ("gnabar_hh = 0.12", "membrane.channels.na.conductance"),
        ("temperature = '6.3 degC'", "at the top"),
        ("length = '2 cm'", "TOML"),
    ];
    let folder = Folder::with("old.h5", "precious");
    for (line, mend) in cases {
        folder.write("m.toml", format!("[axon]\nlength = '1 cm'\n{line}\n"));
        folder.refuses("run m.toml -o old.h5", &["m.toml:3", line, mend]);
    }
    folder.write("m.toml", "[axon]\nlength = '1 cm'\nradius = '1 um'\n[[stimulus]]\nat = '2 cm'");
    folder.refuses("run m.toml -o old.h5", &["m.toml:5", "off the cable", "0 to 1 cm"]);
    folder.refuses("run m.toml --set axon.diameter=2 -o old.h5", &["--set axon.diameter=2", "no unit"]);
    folder.refuses("run squid --set stimulus.3.current=1uA", &["count from 0"]);
    folder.refuses("run squid -o nowhere/new.h5", &["nowhere/new.h5"]);
    folder.refuses("run squid -o new.h5 --plot new.jpg", &[".png"]);
    folder.refuses("run sqiud", &["`squid`"]);
    assert_eq!((folder.read("old.h5"), folder.names()), ("precious".into(), vec!["m.toml".into(), "old.h5".into()]));
}

#[test]
fn setting_a_key_replaces_its_rival_and_auto_clears_it() {
    let model =
        &json("check passive --set axon.radius=1um --set axon.length=auto --set stimulus.0.current=1pA")["model"];
    assert!(model["axon"]["diameter"].is_null() && model["stimulus"][0]["voltage"].is_null());
    assert_eq!([&model["axon"]["radius"], &model["axon"]["length"]], ["1 um", "1.7 mm"]);
}

#[test]
fn an_implausible_value_draws_a_warning() {
    for (setting, word) in [
        ("axon.radius=238mm", "axon.radius"),
        ("membrane.capacitance=1F/cm2", "capacitance"),
        ("membrane.channels.k.reversal=77mV", "sign"),
    ] {
        let messages = Folder::new().ends(0, &format!("check squid --set {setting}")).1;
        assert!(messages.starts_with("warning: ") && messages.contains(word), "{messages}");
    }
}

#[cfg(unix)]
#[test]
fn a_request_past_a_limit_is_refused_by_name_within_a_gigabyte() {
    let cases = [
        ("run squid --set simulation.dx=1e-9um", "simulation.dx"),
        ("run squid --set simulation.dx=0.003um", "simulation.dx"),
        ("run squid --set simulation.duration=1e12s", "simulation.duration"),
        ("run squid --set simulation.dt=1e-15ms", "simulation.dt"),
        ("run squid --set axon.length=1e9m", "axon.length"),
        ("run squid --set stimulus.0.count=1e18 --set stimulus.0.period=1ms", "stimulus.0.count"),
        ("run squid --set stimulus.0.start=1e12s", "stimulus.0"),
        ("run squid --set record.spacing=1e-6um", "record.spacing"),
        ("run squid --set simulation.duration=1e4s --set record.interval=5us -o big.h5", "record.interval"),
        ("run myelinated --set myelinated.nodes=1e12", "myelinated.nodes"),
        (
            "sweep velocity squid --vary axon.radius=1um:2um:1e5 --vary temperature=1degC:2degC:1e5",
            "--vary temperature",
        ),
        ("run /dev/zero", "limit"),
    ];
    let folder = Folder::new();
    for (line, name) in cases {
        let script = format!("ulimit -v 1000000; exec \"$0\" {line}");
        let output = std::process::Command::new("sh")
            .args(["-c", &script, &program()])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(name), "{line}\n{message}");
    }
}
