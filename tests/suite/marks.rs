//! Where the marks of a figure lie: the drawing of the fibre, shared axes, symbols, and animations.

use crate::comparisons::drawn;
use crate::figures::labels;
use crate::support::*;
use std::collections::BTreeSet;

const BLUE: &str = "#0072b2";
const PINK: &str = "#cc79a7";
const ORANGE: &str = "#d55e00";

/// A path of an SVG figure. Its points are shares of the way across and up the frame that clips it.
struct Path {
    /// Counted in the order in which they are drawn. A strip comes after its panel.
    frame: usize,
    stroke: String,
    fill: String,
    dashes: String,
    points: Vec<[f64; 2]>,
}

fn paths(folder: &Folder, name: &str) -> Vec<Path> {
    let text = folder.read(name);
    let svg = roxmltree::Document::parse(&text).unwrap();
    let mut all = Vec::new();
    for (frame, clip) in svg.descendants().filter(|node| node.has_tag_name("clipPath")).enumerate() {
        let side = |name| clip.first_element_child().unwrap().attribute(name).unwrap().parse::<f64>().unwrap();
        for path in clip.next_sibling_element().unwrap().children().filter(|node| node.has_tag_name("path")) {
            let attribute = |name| path.attribute(name).unwrap_or_default().to_owned();
            let in_frame = |pair: &str| {
                let (x, y) = pair.trim_end_matches("h0").split_once(' ').unwrap();
                let [x, y] = [x, y].map(|number| number.parse::<f64>().unwrap());
                [(x - side("x")) / side("width"), 1.0 - (y - side("y")) / side("height")]
            };
            let points = attribute("d").split(['M', 'L']).skip(1).map(in_frame).collect();
            let [stroke, fill, dashes] = ["stroke", "fill", "stroke-dasharray"].map(attribute);
            all.push(Path { frame, stroke, fill, dashes, points });
        }
    }
    all
}

/// The least and the greatest of one coordinate.
fn span(path: &Path, side: usize) -> [f64; 2] {
    path.points.iter().fold([f64::MAX, f64::MIN], |[low, high], point| [low.min(point[side]), high.max(point[side])])
}

#[test]
fn a_region_is_drawn_where_it_lies_in_any_window_and_unit() {
    let folder = Folder::new();
    folder.json("run cooling -o r.h5");
    for (options, side, expected) in [
        ("", 1, [0.4, 0.7]),
        ("--position 2cm:10cm --y-unit mm", 1, [0.25, 0.625]),
        ("--y-range 3cm:8cm", 1, [0.2, 0.8]),
        ("--kind profile", 0, [0.4, 0.7]),
        ("--kind arrival --x-unit m", 0, [0.4, 0.7]),
    ] {
        folder.json(&format!("plot r.h5 {options} -o f.svg"));
        assert!(labels(&folder, "f.svg").contains(&"cooled to 5 °C".into()), "{options}");
        let all = paths(&folder, "f.svg");
        let region = all.iter().find(|path| path.frame == 1 && path.fill == BLUE).unwrap();
        span(region, side).into_iter().zip(expected).for_each(|(found, expected)| assert_near(found, expected, 0.003));
    }
    for without in ["--plain", "--position 0cm:3cm"] {
        folder.json(&format!("plot r.h5 {without} -o f.svg"));
        assert!(!folder.read("f.svg").contains("cooled"), "{without}");
    }
}

#[test]
fn the_current_peaks_at_one_time_along_an_internode_and_jumps_at_each_node() {
    let folder = Folder::new();
    folder.json("run myelinated -o r.h5");
    folder.json("plot r.h5 --kind arrival --position 11.5mm:18.4mm --y-range 0.15ms:0.35ms -o f.svg");
    let all = paths(&folder, "f.svg");
    let nodes = all.iter().find(|path| path.frame == 1 && path.fill == "#000000").unwrap();
    assert!(nodes.points.iter().all(|[x, _]| (6.0 * x - (6.0 * x).round()).abs() < 0.03));

    let steps = &all.iter().find(|path| path.stroke == ORANGE).unwrap().points;
    let at = |internodes: f64| 0.2 * steps.iter().rfind(|[x, _]| 6.0 * x <= internodes).unwrap()[1];
    let leap_ms = 1.15 / number(&json("velocity myelinated")["velocity_m_per_s"]);
    for internode in [1.0, 2.0, 3.0, 4.0] {
        assert!((at(internode + 0.9) - at(internode + 0.1)).abs() < 0.15 * leap_ms);
        assert_close(at(internode + 0.5) - at(internode - 0.5), leap_ms, 0.02);
    }
}

#[test]
fn equal_speeds_have_equal_slopes_unless_the_runs_are_unlike() {
    let folder = Folder::new();
    for (name, settings) in [("a", "squid"), ("b", "squid --set simulation.duration=14ms --set axon.length=8cm")] {
        folder.json(&format!("run {settings} -o {name}.h5"));
    }
    folder.json("run squid --set stimulus.0.start=12ms -o late.h5");
    folder.json("run demyelination -o short.h5");
    let slopes = |files: &str| {
        folder.json(&format!("plot {files} -o f.svg"));
        let fronts = paths(&folder, "f.svg").into_iter().filter(|path| path.stroke == ORANGE);
        fronts.map(|front| [0, 1].map(|side| span(&front, side))).collect::<Vec<_>>()
    };
    let slope = |[times, places]: &[[f64; 2]; 2]| (places[1] - places[0]) / (times[1] - times[0]);
    let fronts = slopes("a.h5 b.h5 short.h5");
    // 18.7 m/s, on 10 cm and on the 9.2 ms of the shorter run.
    fronts.iter().for_each(|front| assert_close(slope(front), 1.87 * 9.2 / 10.0, 0.01));
    let text = labels(&folder, "f.svg");
    assert_eq!(text.iter().filter(|label| *label == "stimulus").count(), 3);
    assert_eq!(text.iter().filter(|label| label.contains("note the scales")).count(), 1);
    assert!(text.contains(&"Position (mm)".into()) && text.iter().filter(|label| *label == "10").count() >= 2);

    let fronts = slopes("a.h5 late.h5");
    assert_close(slope(&fronts[0]), slope(&fronts[1]), 0.01);
    assert!(fronts[1][0][1] < 1.0 && labels(&folder, "f.svg").contains(&"end of the run".into()));
}

#[test]
fn a_dying_spike_is_marked_as_blocked_and_has_no_speed() {
    let folder = Folder::new();
    let run = folder.json("run demyelination -o lesion.h5 --plot f.svg");
    let fading = folder.json("run squid --set region.0.from=4cm --set region.0.temperature=36degC");
    assert!(fading["explanation"].as_str().unwrap().contains("less than half its height"));
    let line = paths(&folder, "f.svg").into_iter().find(|path| path.stroke == PINK).unwrap();
    assert_close(span(&line, 1)[0], number(&run["blocked_at_um"]) / 3016.5, 0.01);

    folder.json("plot lesion.h5 --kind arrival -o f.csv");
    let table = folder.read("f.csv");
    let velocity = table.lines().next().unwrap().split(',').position(|name| name.contains("velocity")).unwrap();
    let speeds: Vec<f64> = table.lines().filter_map(|row| row.split(',').nth(velocity)?.parse().ok()).collect();
    assert!(speeds.len() > 1 && speeds.is_sorted_by(|earlier, later| earlier > later), "{speeds:?}");
}

#[test]
fn an_axis_shows_the_size_that_it_names() {
    let folder = Folder::new();
    folder.json("sweep velocity squid --vary axon.radius=1,4,100um -o bare.csv");
    folder.json("sweep velocity myelinated --vary myelinated.radius=3,5um -o my.csv");
    for (options, heading, factor) in [
        ("", "fibre radius (um)", 1.0),
        ("--size diameter", "fibre diameter (um)", 2.0),
        ("--x-label Radius", "radius (um)", 1.0),
        ("--x-label Diameter", "diameter (um)", 2.0),
    ] {
        folder.json(&format!("plot bare.csv my.csv {options} -o f.csv"));
        assert_eq!(drawn(&folder, "f.csv", "my", heading), [3.0 * factor, 5.0 * factor], "{options}");
    }
    folder.refuses("plot bare.csv --size radius --x-label Diameter -o f.png", &["labelled as the diameter"]);
}

#[test]
fn each_outcome_has_its_own_mark_at_its_own_place() {
    let folder = Folder::new();
    folder.json("sweep velocity potassium --vary ions.k.outside=10,20,40,60mM --x-range 0mM:80mM --plot f.svg");
    let text = labels(&folder, "f.svg");
    assert!(["Outside potassium (mM)", "spontaneous", "no spike"].iter().all(|&label| text.contains(&label.into())));
    let marks: Vec<Path> = paths(&folder, "f.svg").into_iter().filter(|path| path.stroke == "#000000").collect();
    let middles: Vec<f64> = marks.iter().map(|mark| 40.0 * span(mark, 0).iter().sum::<f64>()).collect();
    assert_eq!(middles.iter().map(|middle| middle.round()).collect::<Vec<_>>(), [60.0, 40.0]);
    assert_ne!(marks[0].points.len(), marks[1].points.len());
}

#[test]
fn curves_and_groups_of_data_can_be_told_apart_in_grey() {
    let table = "species,radius (um),velocity (m/s),note\nsquid,100,12,\nSquid,400,24,old\ncrab,10,3,\ncrab,20,4,\n";
    let folder = Folder::with("class.csv", table);
    folder.json("sweep velocity squid --vary axon.radius=1,4,100um -o warm.csv");
    folder.json("sweep velocity squid --set temperature=6degC --vary axon.radius=1,4,100um -o cold.csv");
    folder.json("plot warm.csv cold.csv --data class.csv --colormap grey -o f.svg");
    let text = labels(&folder, "f.svg");
    assert_eq!(["warm", "cold", "squid", "crab"].map(|name| text.iter().filter(|l| l.contains(name)).count()), [1; 4]);
    let all = paths(&folder, "f.svg");
    let is_grey = |colour: &String| colour == "none" || (colour[1..3] == colour[3..5] && colour[3..5] == colour[5..]);
    assert!(all.iter().all(|path| is_grey(&path.stroke) && is_grey(&path.fill)));
    assert_eq!(all.iter().map(|path| &path.dashes).collect::<BTreeSet<_>>().len(), 3);

    folder.json("plot warm.csv --data class.csv -o f.csv");
    assert_eq!(drawn(&folder, "f.csv", "class crab", "velocity (m/s)"), [3.0, 4.0]);
    assert_eq!(drawn(&folder, "f.csv", "class squid", "axon radius (um)"), [100.0, 400.0]);
}

#[test]
fn a_heat_map_has_as_many_cells_in_pdf_as_its_plot_has_pixels() {
    let folder = Folder::new();
    folder.json("run squid --set record.spacing=5mm --set record.interval=0.1ms --plot f.pdf");
    let pdf = String::from_utf8_lossy(&folder.bytes("f.pdf")).into_owned();
    let side = |name: &str| pdf.split(name).nth(1).unwrap().split_whitespace().next().unwrap().parse::<f64>().unwrap();
    // There are 93 by 21 samples.
    assert!(side("/Width ") > 800.0 && side("/Height ") > 600.0);
}

#[test]
fn an_animation_has_the_length_asked_for_and_its_spike_is_where_the_run_has_it() {
    let folder = Folder::new();
    folder.json("run squid --set record.variables=v,na.m -o a.h5 --plot a.gif --seconds 1 --width 80mm");
    folder.json("run squid --set axon.radius=59.5um -o b.h5");
    folder.json("plot a.h5 b.h5 --time 0ms:4ms --seconds 0.5 --width 120mm --plain -o both.gif");
    let frames = |name: &str| {
        let (bytes, mut options) = (folder.bytes(name), gif::DecodeOptions::new());
        options.set_color_output(gif::ColorOutput::RGBA);
        options.read_info(&bytes[..]).unwrap().into_iter().map(Result::unwrap).collect::<Vec<_>>()
    };
    assert_eq!(frames("a.gif").iter().map(|frame| frame.delay).sum::<u16>(), 100);
    let last = frames("both.gif").pop().unwrap();
    let (width, height) = (usize::from(last.width), usize::from(last.height));
    let is_curve = |pixel: &usize| last.buffer[4 * pixel + 2].saturating_sub(last.buffer[4 * pixel]) > 60;
    let pixels = |half: usize| (half * height / 2 * width..(half + 1) * height / 2 * width).filter(is_curve);
    let left = pixels(0).map(|pixel| pixel % width).min().unwrap();
    let [fast, slow] = [0, 1].map(|half| (pixels(half).next().unwrap() % width - left) as f64);
    // A quarter of the radius gives half the speed.
    assert_close(slow / fast, 0.5, 0.06);
    folder.refuses("run sphere --plot f.gif", &["only one place"]);
}
