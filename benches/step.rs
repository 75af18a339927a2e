//! Nanoseconds for each compartment and step, on one thread, through the public API.
//!
//! `cargo bench -- --brief` does a tenth of the work, to show that it runs.

use loligo::{Model, Result};
use std::time::Instant;

const ROUNDS: usize = 5;

/// The workload with `compartments` and further `settings`, for about 5e7 compartment-steps, or a tenth of that.
fn report(name: &str, compartments: f64, settings: &[(&str, &str)]) -> Result<()> {
    let share = if std::env::args().any(|argument| argument == "--brief") { 0.1 } else { 1.0 };
    let steps = share * (5e7 / compartments).max(500.0);
    let mut model = Model::from_toml(include_str!("workload.toml"))?;
    model.set("simulation.dx", &format!("{} cm", 10.0 / compartments))?.set("stimulus.0.count", "1000")?;
    model.set("simulation.duration", &format!("{} us", 5.0 * steps))?;
    settings.iter().try_for_each(|(key, value)| model.set(key, value).map(drop))?;
    let time = |_| {
        let start = Instant::now();
        model.run().map(|_| 1e9 * start.elapsed().as_secs_f64() / (compartments * steps))
    };
    let mut times = (0..ROUNDS).map(time).collect::<Result<Vec<f64>>>()?;
    times.sort_by(f64::total_cmp);
    println!("{name:<22}{compartments:>9}{:>8.2} ns  ({:.2} to {:.2})", times[ROUNDS / 2], times[0], times[ROUNDS - 1]);
    Ok(())
}

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().expect("no pool has started yet");
    println!("{:<19}compartments  median for each compartment and step", "model");
    [1e3, 1e4, 1e6].into_iter().try_for_each(|compartments| report("squid", compartments, &[]))?;
    let equations = [
        ("membrane.model", "custom"),
        ("membrane.channels.na.use", "squid-na"),
        ("membrane.channels.k.use", "squid-k"),
        ("membrane.channels.leak", r#"{ conductance = "0.3 mS/cm2", reversal = "-54.4 mV" }"#),
    ];
    report("squid as equations", 1e4, &equations)?;
    report("squid with a region", 1e4, &[("region.0", r#"{ from = "3 cm", to = "4 cm", temperature = "20 degC" }"#)])?;
    report("passive", 1e4, &[("membrane.model", "passive")])
}
