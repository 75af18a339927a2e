//! The practicals, what a teacher asks of sweeps and reports, and the answers to first guesses.

use crate::support::*;

fn speed(arguments: &str) -> f64 {
    number(&json(&format!("velocity {arguments}"))["velocity_m_per_s"])
}

#[test]
fn each_practical_shows_its_lesson() {
    assert_close(speed("frog"), 2.5 * 12.0, 0.02);
    assert_close(speed("frog --set myelinated.diameter=18um"), 45.0, 0.02);
    assert_close(speed("earthworm"), 30.2, 0.02);
    assert!(speed("cooling") < 0.8 * speed("squid"));

    let arrivals = json("run dendrite")["arrivals"].clone();
    let [peaks, times] = ["peak_mv", "peak_ms"].map(|key| [0, 1, 2].map(|place| number(&arrivals[place][key])));
    assert!(peaks.is_sorted_by(|a, b| a > b) && times.is_sorted_by(|a, b| a < b));
    assert_close(number(&json("length-constant dendrite")["electrotonic_length"]), 1.0, 1e-6);

    let dead = "run anaesthetic --set region.0.membrane.channels.na.conductance=0mS/cm2 --set region.0.nodes";
    let runs = ["run anaesthetic".into(), format!("{dead}=10-11"), format!("{dead}=10-12")];
    assert_eq!(runs.map(|line| json(&line)["outcome"].clone()), ["blocked", "conducts", "blocked"]);

    let groups: Vec<_> =
        json("init --list")["rows"].as_array().unwrap().iter().map(|row| row["group"].clone()).collect();
    assert_eq!(
        groups.chunk_by(|a, b| a == b).map(|alike| &alike[0]).collect::<Vec<_>>(),
        ["teaching", "published", "benchmark"]
    );
}

#[test]
fn raised_potassium_shows_the_resting_potential_and_names_inactivation() {
    for model in ["potassium", "myelinated --set myelinated.nodes=21"] {
        let line = format!("{model} --set ions.k.outside=8mM");
        let [of_velocity, of_run] = ["velocity", "run"].map(|command| json(&format!("{command} {line}")));
        assert_near(number(&of_velocity["resting_potential_mv"]), number(&of_run["resting_potential_mv"]), 1e-3);
        assert!([of_velocity, of_run].iter().all(|one| one["explanation"].as_str().unwrap().contains("inactivation")));
    }
    let found = json("velocity potassium --set ions.k.outside=60mM");
    let v = number(&found["resting_potential_mv"]);
    let (alpha, beta) = (0.07 * (-(v + 65.0) / 20.0).exp(), 1.0 / (1.0 + (-(v + 35.0) / 10.0).exp()));
    assert!(found["explanation"].as_str().unwrap().contains(&format!("{:.0} %", 100.0 * beta / (alpha + beta))));
    let (table, _) = Folder::new().ends(0, "sweep velocity potassium --vary ions.k.outside=60mM");
    assert!(table.contains("resting") && table.contains(&format!("{v:.2}")), "{table}");
}

#[test]
fn twins_are_printed_in_one_unit_and_tables_in_handy_ones() {
    let folder = Folder::new();
    let (table, _) = folder.ends(0, "sweep length-constant squid --vary axon.radius=0.1,1um");
    assert!(table.contains("Mohm") && !table.contains("e8"), "{table}");
    let (text, _) = folder.ends(0, "length-constant squid --set axon.radius=30um");
    assert!(text.lines().take(3).all(|line| line.ends_with(" um")), "{text}");
}

#[test]
fn a_sweep_of_several_measures_has_what_each_has_alone() {
    let folder = Folder::new();
    let line = |measures: &str| format!("sweep {measures} squid --vary temperature=10,35degC --tolerance 1e-2");
    let both = folder.json(&format!("{} -o t.h5 --plot f.svg", line("velocity,threshold")));
    let [velocities, thresholds] = ["velocity", "threshold"].map(|measure| folder.json(&line(measure)));
    for row in 0..2 {
        assert_eq!(both["rows"][row]["velocity_m_per_s"], velocities["rows"][row]["velocity_m_per_s"]);
        for key in ["outcome", "threshold_ua", "error_ua"] {
            assert_eq!(both["rows"][row]["threshold"][key], thresholds["rows"][row][key]);
        }
    }
    folder.json("plot t.h5 -o again.svg");
    assert_eq!(crate::figures::labels(&folder, "again.svg"), crate::figures::labels(&folder, "f.svg"));
    assert!(folder.read("f.svg").contains("Threshold (µA)"));

    (1..=2).for_each(|part| _ = folder.json(&format!("{} --shard {part}/2 -o {part}.csv", line("velocity,threshold"))));
    assert_eq!(folder.json("merge 1.csv 2.csv -o all.csv")["rows"], both["rows"]);
    folder.json(&format!("{} --shard 2/2 -o other.csv", line("velocity")));
    folder.refuses("merge 1.csv other.csv -o all.csv", &["another sweep"]);
    folder.refuses(&line("velocity,velocity"), &["twice"]);
}

#[test]
fn a_sweep_carries_numbers_through_but_not_a_misspelt_key() {
    let folder =
        Folder::with("p.csv", "student,axon.radius (um),measured speed (m/s),age\nA,100,11.5,19\nB,400,23,21\n");
    let line = "sweep velocity squid --points p.csv";
    assert!(folder.ends(0, line).1.contains("`age` is no key"));
    let row = &folder.json(line)["rows"][1];
    assert_eq!(
        (&row["student"], number(&row["measured_speed_m_per_s"]), number(&row["age"])),
        (&"B".into(), 23.0, 21.0)
    );
    for heading in ["raduis (um)", "potassium (mM)", "Temp (degC)", "axon.lenght (cm)", "gnabar"] {
        folder.write("p.csv", format!("axon.axial_resistivity (ohm*cm),{heading}\n30,10\n"));
        folder.refuses(line, &["like a model key"]);
    }
}

#[test]
fn decimal_commas_hold_the_same_numbers_and_are_read_back() {
    let folder = Folder::new();
    let line = "sweep velocity squid --vary axon.radius=1.5,20um";
    folder.json(&format!("{line} -o points.csv --plot drawn.csv"));
    folder.json(&format!("{line} -o commas.csv --decimal-comma"));
    let cells = |text: &str, separator| {
        text.lines().nth(1).unwrap().split(separator).take(4).map(str::to_owned).collect::<Vec<_>>()
    };
    let with_commas: Vec<String> =
        cells(&folder.read("points.csv"), ',').iter().map(|cell| cell.replace('.', ",")).collect();
    assert_eq!(cells(&folder.read("commas.csv"), ';'), with_commas);
    folder.json("plot commas.csv -o back.csv");
    assert_eq!(folder.read("back.csv"), folder.read("points.csv"));
    folder.json("run sphere --plot trace.csv --decimal-comma");
    assert!(folder.read("trace.csv").lines().skip(1).all(|line| line.contains(';') && !line.contains('.')));
}

#[test]
fn a_report_takes_a_title_sections_several_models_and_own_figures() {
    let folder = Folder::with("not.png", "words");
    folder.json("length-constant passive --plot own.png");
    let line = "report passive dendrite --title <b>Cables --sections findings,train,reproduce --figure own.png --caption <i>Mine";
    assert!(folder.ends(0, &format!("{line} -o r.html")).1.contains("`train` does not apply"));
    let page = folder.read("r.html").replace('\n', "");
    assert!(page.contains("<h1>&lt;b&gt;Cables</h1>") && page.contains("&lt;i&gt;Mine") && page.contains("image/png"));
    assert!(page.contains("<th>time constant</th><td>0.7\u{a0}ms</td><td>20\u{a0}ms</td>"));
    assert!(page.contains("loligo report model-1.toml model-2.toml --title") && !page.contains("Simulation"));
    folder.refuses("report passive --figure not.png -o r.html", &["no picture"]);
}

#[test]
fn a_first_guess_is_answered_with_a_command_that_works() {
    let folder = Folder::new();
    folder.json("run squid -o a.h5");
    for (typed, meant) in [
        ("velocity squid --set potassium=20mM", "velocity squid --set ions.k.outside=20mM"),
        ("velocity squid --set ttx=25%", "velocity squid --set membrane.channels.na.conductance=90mS/cm2"),
        ("velocity squid --set tea=50%", "velocity squid --set membrane.channels.k.conductance=18mS/cm2"),
        ("velocity squid --set conductance=50%", "velocity squid --set membrane.channels.na.conductance=60mS/cm2"),
        ("sweep velocity squid --vary radius=1um..500um", "sweep velocity squid --vary axon.radius=1um:500um:10:log"),
        ("velocity squid --set temperature=6degC,18degC", "sweep velocity squid --vary temperature=6degC,18degC"),
        ("velocity squid --set axon.radius=30 um", "velocity squid --set axon.radius=30um"),
        ("sweep squid", "sweep velocity squid --vary axon.radius=1um:500um:20:log"),
        ("sweep passive --vary diameter=1,2um", "sweep length-constant passive --vary axon.diameter=1,2um"),
        ("velocity myelinated --set axon.radius=3um", "velocity myelinated --set myelinated.radius=3um"),
        ("animate squid --seconds 1", "run squid --seconds 1 --plot animation.gif"),
        ("waterfall a.h5", "plot a.h5 --kind waterfall -o waterfall.png"),
    ] {
        folder.refuses(typed, &[&format!("help: loligo {meant}\n")]);
        folder.ends(0, meant);
    }
    folder.refuses("velocity sciatic", &["`frog`"]);
    for hopeless in ["squid --set axon.radius=-3um", "squid --set ttx=100nM", "myelinated --set axon.length=10cm"] {
        assert!(!folder.ends(2, &format!("velocity {hopeless}")).1.contains("help: loligo velocity"), "{hopeless}");
    }
}
