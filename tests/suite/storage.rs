//! Nothing lost: signals, kills, full disks, damaged files and old files.

use crate::support::*;
use rand::{RngExt, SeedableRng};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const NOISY: &str =
    "run thin-axon --set simulation.duration=150ms --set record.spacing=50um -o r.h5 --checkpoint-every 5ms";
const SWEEP: &str = "sweep velocity squid --vary temperature=0degC:30degC:100 -o t.csv";

fn spawn(mut command: Command) -> Child {
    command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

fn start_until(folder: &Folder, line: &str, file: &str, bytes: u64) -> Child {
    spawn_until(folder.command(line), folder, file, bytes)
}

/// Starts a command, and waits until `file` has more than `bytes`.
fn spawn_until(command: Command, folder: &Folder, file: &str, bytes: u64) -> Child {
    let mut child = spawn(command);
    while !folder.path(file).metadata().is_ok_and(|found| found.len() > bytes) {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it wrote {file}");
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[cfg(unix)]
fn send(signal: &str, child: &Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
}

/// Kills `line` and resumes it until it ends by itself, and gives the number of kills. The first comes as
/// soon as `checkpoint` is there, since a short run may end before a random moment does.
fn kill_until_done(folder: &Folder, line: &str, checkpoint: &str, seed: u64) -> u64 {
    let line = format!("{line} --resume");
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let ends = |kills: &u64| {
        let mut child =
            if *kills == 0 { start_until(folder, &line, checkpoint, 0) } else { spawn(folder.command(&line)) };
        if *kills > 0 {
            std::thread::sleep(Duration::from_micros(random.random_range(0..60_000 + 5000 * kills)));
        }
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        // On Windows, a killed process has the status 1.
        let was_killed = output.status.code().is_none() || (cfg!(windows) && !output.stderr.starts_with(b"error"));
        assert!(output.status.success() || was_killed, "{output:?}");
        output.status.success()
    };
    (0..).find(ends).unwrap()
}

#[test]
fn a_run_that_is_killed_at_random_resumes_to_the_same_bits() {
    let myelinated = "run myelinated --set simulation.duration=40ms --set stimulus.0.count=9 --set stimulus.0.period=4ms -o r.h5 --checkpoint-every 5ms";
    let calcium = "run squid --set membrane.model=thalamic-relay --set axon.length=3cm --set simulation.duration=800ms --set stimulus.0.count=20 --set stimulus.0.period=40ms -o r.h5 --checkpoint-every 5ms";
    let calm = "run myelinated --set simulation.duration=1.2s --set stimulus.0.count=3 --set stimulus.0.period=0.4s -o r.h5 --checkpoint-every 5ms";
    let ions = "run tigerholm --set simulation.duration=55ms -o r.h5 --checkpoint-every 5ms";
    let mostly_at_rest = "run squid --set axon.radius=1um --set simulation.duration=150ms --set stimulus.0.count=3 --set stimulus.0.period=50ms -o r.h5 --checkpoint-every 5ms";
    let uncovered = "run demyelination --set simulation.duration=12ms --set stimulus.0.count=3 --set stimulus.0.period=4ms --set record.at=node3 -o r.h5 --checkpoint-every 5ms";
    let diffusing =
        "run tigerholm --set simulation.duration=30ms --set ions.na.diffusion=0.6um2/ms -o r.h5 --checkpoint-every 5ms";
    for (seed, line) in (0..).zip([NOISY, myelinated, calcium, calm, ions, mostly_at_rest, uncovered, diffusing]) {
        let (whole, broken) = (Folder::new(), Folder::new());
        whole.json(line);
        assert!(kill_until_done(&broken, line, "r.h5.checkpoint", seed) > 0, "{line}");
        assert!(identical(&whole.recording("r.h5"), &broken.recording("r.h5")), "{line}");
        assert_eq!(broken.names(), ["r.h5"]);
    }
}

#[test]
fn a_sweep_that_is_killed_at_random_resumes_to_the_same_table() {
    let (whole, broken) = (Folder::new(), Folder::new());
    whole.json(SWEEP);
    assert!(kill_until_done(&broken, SWEEP, "t.csv.checkpoint", 9) > 0);
    assert_eq!(whole.read("t.csv"), broken.read("t.csv"));
}

#[test]
fn a_nerve_that_is_killed_at_random_resumes_to_the_same_potentials() {
    let line = "compound nerve --set nerve.fibres=12 -o t.csv";
    let (whole, broken) = (Folder::new(), Folder::new());
    whole.json(line);
    assert!(kill_until_done(&broken, line, "t.csv.checkpoint", 4) > 0);
    assert_eq!(whole.read("t.csv"), broken.read("t.csv"));
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_a_partial_file_beside_the_old_result() {
    for signal in ["INT", "TERM", "USR1", "XCPU"] {
        let folder = Folder::new();
        let summary = folder.json(NOISY);
        let (old, whole) = (folder.bytes("r.h5"), folder.recording("r.h5"));
        let child = start_until(&folder, NOISY, "r.h5.checkpoint", 0);
        send(signal, &child);
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.code() == Some(130) && String::from_utf8_lossy(&output.stderr).contains("--resume"),
            "{output:?}"
        );
        let part = folder.recording("r.partial.h5");
        let rows = part.time_ms().len();
        assert!(rows < whole.time_ms().len() && folder.bytes("r.h5") == old);
        assert_eq!(trace(&part, "v", 3), trace(&whole, "v", 3)[..rows]);
        assert!(folder.ends(0, "plot r.partial.h5 -o r.csv").1.contains("interrupted"));

        folder.refuses(&format!("{NOISY} --resume --set noise.seed=2"), &["another model"]);
        let (resumed, messages) = folder.ends(0, &format!("{NOISY} --resume --json"));
        assert!(
            messages.contains("going on") && serde_json::from_str::<serde_json::Value>(&resumed).unwrap() == summary
        );
        assert!(identical(&folder.recording("r.h5"), &whole));
        assert_eq!(folder.names(), ["r.csv", "r.h5"]);
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_shard_is_named_as_unfinished() {
    let (folder, line) = (Folder::new(), format!("{SWEEP} --shard 1/1"));
    let child = start_until(&folder, &line, "t.csv.checkpoint", 1000);
    send("TERM", &child);
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    folder.refuses("merge t.csv", &["unfinished"]);
    folder.refuses("merge t.partial.csv", &["unfinished", "of 100 points"]);
    folder.refuses(&format!("{line} --resume --set axon.radius=1um"), &["another sweep"]);
    assert!(folder.ends(0, &format!("{line} --resume")).1.contains("going on"));
    assert_eq!(folder.names(), ["t.csv"]);
}

#[cfg(unix)]
#[test]
fn a_second_writer_is_refused_and_a_reader_is_no_obstacle() {
    let folder = Folder::new();
    folder.json("run sphere -o r.h5");
    let viewer = std::fs::File::open(folder.path("r.h5")).unwrap();
    viewer.lock_shared().unwrap();
    let child = start_until(&folder, NOISY, "r.h5.checkpoint", 0);
    send("STOP", &child);
    let message = folder.ends(1, "run squid -o r.h5").1;
    send("CONT", &child);
    assert!(message.contains("another loligo") && child.wait_with_output().unwrap().status.success());
    assert_eq!(folder.recording("r.h5").x_um().len(), 21);
    folder.refuses("run r.h5 -o ./r.h5", &["also an input"]);
}

#[cfg(unix)]
#[test]
fn a_hangup_saves_a_checkpoint_unless_it_is_ignored() {
    for (disposition, status) in [("--default-signal=HUP", 130), ("--ignore-signal=HUP", 0)] {
        let folder = Folder::new();
        let mut command = Command::new("env");
        command.args([disposition, &program()]).args(NOISY.split(' ')).current_dir(folder.path(""));
        let child = spawn_until(command, &folder, "r.h5.checkpoint", 0);
        send("HUP", &child);
        assert_eq!(child.wait_with_output().unwrap().status.code(), Some(status));
        assert_eq!(folder.path("r.h5.checkpoint").exists(), status == 130);
    }
}

#[cfg(unix)]
#[test]
fn a_link_shares_the_lock_of_its_file_and_a_replaced_file_keeps_its_mode() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    symlink("r.h5", folder.path("link.h5")).unwrap();
    let child = start_until(&folder, NOISY, "r.h5.checkpoint", 0);
    send("STOP", &child);
    let message = folder.ends(1, "run squid -o link.h5").1;
    send("CONT", &child);
    assert!(message.contains("another loligo") && child.wait_with_output().unwrap().status.success());

    std::fs::set_permissions(folder.path("r.h5"), PermissionsExt::from_mode(0o640)).unwrap();
    folder.json("run sphere -o link.h5");
    assert!(folder.path("link.h5").is_symlink() && folder.recording("r.h5").x_um().len() == 1);
    assert_eq!(folder.path("r.h5").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn with_no_lock_each_writer_still_puts_its_own_whole_result_in_place() {
    let folder = Folder::new();
    folder.json(&NOISY.replace("r.h5", "whole.h5"));
    let start_and_stop = |line: &str| {
        // Without these files, a writer finds no lock.
        for name in ["r.h5.checkpoint", "r.h5.checkpoint.data"] {
            _ = std::fs::remove_file(folder.path(name));
        }
        let child = start_until(&folder, line, "r.h5.checkpoint", 0);
        send("STOP", &child);
        child
    };
    let writers = [start_and_stop(NOISY), start_and_stop(&format!("{NOISY} --set noise.seed=2"))];
    for (child, is_first) in writers.into_iter().zip([true, false]) {
        send("CONT", &child);
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{output:?}");
        assert!(folder.recording("r.h5").summary().is_some());
        assert_eq!(identical(&folder.recording("r.h5"), &folder.recording("whole.h5")), is_first);
    }
}

#[test]
fn a_result_that_cannot_be_put_in_place_is_kept_and_named() {
    let folder = Folder::new();
    let child = start_until(&folder, NOISY, "r.h5.checkpoint", 0);
    std::fs::create_dir(folder.path("r.h5")).unwrap();
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    let kept = message.trim().rsplit_once("kept as ").unwrap().1;
    assert!(output.status.code() == Some(1) && folder.recording(kept).summary().is_some());
}

#[cfg(windows)]
#[test]
fn a_result_that_a_viewer_holds_stays_and_the_new_one_is_kept() {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;
    let folder = Folder::new();
    folder.json("run sphere -o r.h5");
    let viewer = std::fs::File::options().read(true).share_mode(FILE_SHARE_READ).open(folder.path("r.h5")).unwrap();
    let message = folder.ends(1, "run squid -o r.h5").1;
    drop(viewer);
    assert_eq!(folder.recording(message.trim().rsplit_once("kept as ").unwrap().1).x_um().len(), 501);
    assert_eq!(folder.recording("r.h5").x_um().len(), 1);
}

#[test]
fn a_checkpoint_is_set_aside_and_not_discarded() {
    let folder = Folder::with("r.h5.checkpoint", include_bytes!("../fixtures/version-1.checkpoint"));
    folder.write("r.h5.checkpoint.data", include_bytes!("../fixtures/version-1.checkpoint.data"));
    assert!(folder.ends(0, "run sphere -o r.h5 --quiet").1.contains("-o r.earlier.h5 --resume"));
    let line = "run repetitive --set simulation.duration=2s --set record.interval=20ms -o r.earlier.h5 --resume";
    assert!(folder.ends(0, line).1.contains("going on"));
    assert_eq!(folder.names(), ["r.earlier.h5", "r.h5"]);

    folder.write("t.csv.checkpoint", include_bytes!("../fixtures/version-1-sweep.checkpoint"));
    assert!(folder.ends(0, "sweep run sphere --vary temperature=6degC -o t.csv -q").1.contains("t.earlier.csv"));
    assert_eq!(folder.bytes("t.earlier.csv.checkpoint"), include_bytes!("../fixtures/version-1-sweep.checkpoint"));
}

#[test]
fn resuming_keeps_a_finished_shard_of_the_same_sweep() {
    let folder = Folder::new();
    for name in ["1.h5", "1.csv"] {
        let line = format!("sweep velocity squid --vary temperature=6degC:9degC:4 --shard 1/2 -o {name} --resume");
        let first = folder.ends(0, &line);
        let again = folder.ends(0, &line);
        assert!(again.0 == first.0 && again.1.contains("done already") && first.1.is_empty(), "{again:?}");
        assert_eq!(folder.ends(0, &format!("{line} --set axon.radius=1um")).1, "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_sweep_that_the_memory_cannot_hold_is_refused_at_once() {
    let script = "ulimit -v 250000; exec \"$0\" sweep length-constant sphere --vary temperature=0degC:9degC:400000";
    let output = Command::new("sh").args(["-c", script, &program()]).output().unwrap();
    assert!(
        output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("--shard"),
        "{output:?}"
    );
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_result_and_the_checkpoint_whole() {
    let folder = Folder::new();
    folder.json(NOISY);
    let (old, whole) = (folder.bytes("r.h5"), folder.recording("r.h5"));
    let script = format!("ulimit -f 200; exec \"$0\" {NOISY}");
    let output = Command::new("sh").args(["-c", &script, &program()]).current_dir(folder.path("")).output().unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("cannot write r.h5"),
        "{output:?}"
    );
    assert_eq!(folder.bytes("r.h5"), old);

    let sound = folder.bytes("r.h5.checkpoint");
    folder.write("r.h5.checkpoint", &sound[..sound.len() - 9]);
    folder.refuses(&format!("{NOISY} --resume"), &["r.h5.checkpoint", "damaged"]);
    folder.write("r.h5.checkpoint", sound);
    assert!(folder.ends(0, &format!("{NOISY} --resume")).1.contains("going on"));
    assert!(identical(&folder.recording("r.h5"), &whole));
}

#[test]
fn a_cut_or_damaged_result_is_an_error_that_names_it() {
    let folder = Folder::new();
    folder.json("run squid -o r.h5");
    let whole = folder.bytes("r.h5");
    let mut scratched = whole.clone();
    scratched[whole.len() / 2..][..64].fill(0x55);
    for bytes in [&whole[..0], &whole[..20], &whole[..whole.len() / 2], &whole[..whole.len() - 100], &scratched] {
        folder.write("bad.h5", bytes);
        folder.refuses("plot bad.h5 -o r.png", &["bad.h5"]);
    }
}

#[test]
fn files_of_format_version_1_still_open() {
    let folder = Folder::with("run.h5", include_bytes!("../fixtures/version-1-run.h5"));
    let recording = folder.recording("run.h5");
    assert_eq!(recording.variable("na.m").unwrap().dim(), (41, 3));
    assert_near(recording.variable("v").unwrap()[(0, 0)], -64.9997, 1e-4);
    assert_eq!(recording.spike_times_ms(1).len(), 1);
    folder.json("plot run.h5 --kind tree -o tree.svg");
    folder.json("run run.h5 -o again.h5");
    assert!(rms(&trace(&folder.recording("again.h5"), "v", 1), &trace(&recording, "v", 1)) < 1e-3);

    folder.write("sweep.h5", include_bytes!("../fixtures/version-1-sweep.h5"));
    folder.write("shard.csv", include_bytes!("../fixtures/version-1-shard.csv"));
    for name in ["sweep.h5", "shard.csv"] {
        let found = folder.json(&format!("merge {name}"));
        assert_close(column(&found, "/velocity_m_per_s")[0], 18.732140, 1e-4);
        assert_eq!(found["rows"][1]["outcome"], "no_spike");
    }
    folder.json("plot sweep.h5 -o sweep.svg");
}

#[test]
fn checkpoints_of_format_version_1_still_resume() {
    let folder = Folder::with("r.h5.checkpoint", include_bytes!("../fixtures/version-1.checkpoint"));
    folder.write("r.h5.checkpoint.data", include_bytes!("../fixtures/version-1.checkpoint.data"));
    let line = "run repetitive --set simulation.duration=2s --set record.interval=20ms";
    assert!(folder.ends(0, &format!("{line} -o r.h5 --resume")).1.contains("going on"));
    // The checkpoint was made with even steps, which a written step asks for.
    folder.json(&format!("{line} --set simulation.dt=10us -o whole.h5"));
    assert!(rms(&folder.recording("r.h5").spike_times_ms(0), &folder.recording("whole.h5").spike_times_ms(0)) < 1e-4);
}

#[test]
fn a_checkpoint_goes_on_with_the_automatic_values_that_it_was_made_with() {
    let folder = Folder::with("m.toml", include_bytes!("../fixtures/version-1-electrode.toml"));
    folder.write("r.h5.checkpoint", include_bytes!("../fixtures/version-1-electrode.checkpoint"));
    folder.write("r.h5.checkpoint.data", include_bytes!("../fixtures/version-1-electrode.checkpoint.data"));
    let resumed = folder.json("run m.toml -o r.h5 --resume");
    // These are of the unbroken run of loligo 1.0.0.
    assert_eq!(resumed["compartments"], 1401);
    assert_near(folder.recording("r.h5").spike_times_ms(0)[39], 392.1067212073778, 1e-6);
    assert_ne!(folder.json("check m.toml")["model"], folder.json("check r.h5")["model"]);

    folder.write("thin.toml", "axon.radius = \"1 um\"\n");
    folder.write("t.csv.checkpoint", include_bytes!("../fixtures/version-1-sweep.checkpoint"));
    let sweep = folder.json("sweep threshold thin.toml --vary temperature=0degC:30degC:6 -o t.csv --resume");
    assert!(sweep["rows"][0]["error_ua"].is_null());
    assert_close(column(&sweep, "/threshold_ua")[5], 0.00318432, 1e-3);
}

#[test]
fn a_noisy_checkpoint_goes_on_with_the_statistics_of_its_release() {
    let folder = Folder::with("m.toml", include_bytes!("../fixtures/version-1-noise.toml"));
    folder.write("r.h5.checkpoint", include_bytes!("../fixtures/version-1-noise.checkpoint"));
    folder.write("r.h5.checkpoint.data", include_bytes!("../fixtures/version-1-noise.checkpoint.data"));
    assert!(folder.ends(0, "run m.toml -o r.h5 --resume").1.contains("the same statistics"));
    let spikes = folder.recording("r.h5").spike_times_ms(0);
    // The last before the checkpoint at 373.52 ms, and then the refractory period of that.
    assert_near(spikes[10], 369.3619836038752, 1e-9);
    assert!(spikes[11] > 380.0, "{spikes:?}");
    // Six seeds gave 22 to 30 spikes in the whole second.
    assert!((20..=35).contains(&spikes.len()), "{spikes:?}");
}

#[test]
fn a_result_with_a_setting_is_its_original_model_with_that_setting() {
    let folder = Folder::with("old.h5", include_bytes!("../fixtures/version-1-set.h5"));
    let original = "squid --set axon.radius=100um --set stimulus.0.duration=0.5ms --set record.at=[5cm]";
    folder.json(&format!("run {original} -o new.h5"));
    folder.json("run new.h5 -o again.h5");
    for line in
        ["check MODEL --set membrane.model=connor-stevens", "check MODEL --set axon.radius=1mm", "threshold MODEL"]
    {
        let expected = folder.json(&line.replace("MODEL", original));
        for stored in ["old.h5", "new.h5", "again.h5"] {
            assert_eq!(folder.json(&line.replace("MODEL", stored)), expected, "{line} on {stored}");
        }
    }
}

#[test]
fn a_file_of_a_newer_format_is_refused_by_name() {
    let folder = Folder::with("new.h5", include_bytes!("../fixtures/version-999.h5"));
    folder.refuses("plot new.h5 -o p.png", &["new.h5", "format version 999"]);
    folder.refuses("run new.h5", &["format version 999"]);
    folder.write("other.h5", include_bytes!("../fixtures/foreign.h5"));
    folder.refuses("plot other.h5 -o p.png", &["not a loligo result", "temperatures"]);
}

#[test]
#[cfg(unix)]
fn ctrl_c_stops_a_job_that_takes_no_time_steps() {
    let folder = Folder::new();
    let mut child = spawn(folder.command("impedance resonance --to 100m"));
    std::thread::sleep(Duration::from_millis(500));
    send("INT", &child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
