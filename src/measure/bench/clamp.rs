//! Families of voltage steps.

use crate::error::{Error, Result, excerpt, suggest};
use crate::measure::table::{Datum, Table};
use crate::model::ions::Ion;
use crate::model::membrane::{FIRST_GATE, Membrane};
use crate::numerics::interpolate::{maximum, minimum};
use crate::simulation::check_interrupt;

/// Samples in a step. They crowd towards its start, where things move fastest.
const SAMPLES: usize = 1000;
/// One sample in this many goes into the traces.
const THINNING: usize = 5;

#[derive(Debug, Clone)]
pub struct Protocol {
    pub holding: f64,
    /// Each is tried before each step. May be empty.
    pub prepulses: Vec<f64>,
    pub prepulse_duration: f64,
    pub steps: Vec<f64>,
    pub duration: f64,
}

pub struct Family {
    /// A row for each step.
    pub summary: Table,
    /// For each step, a row for each time.
    pub traces: Vec<Table>,
}

impl Family {
    /// The traces one after another, each row headed by its voltages.
    pub fn all_traces(&self) -> Table {
        let mut table = Table::default();
        for (step, trace) in self.traces.iter().enumerate() {
            let voltages = || self.summary.cells(step).filter(|(column, _)| column.ends_with("_mv"));
            for row in 0..trace.rows.len() {
                table.push(voltages().chain(trace.cells(row)).map(|(column, datum)| (column.clone(), datum.clone())));
            }
        }
        table
    }
}

/// `membrane` without the channel called `name`, or without all those that carry the ion of that name.
pub fn block(membrane: &mut Membrane, name: &str) -> Result<()> {
    let ion = match name.to_lowercase().as_str() {
        "ttx" => Some(Ion::Sodium),
        "tea" => Some(Ion::Potassium),
        _ => Ion::parse(name).ok(),
    };
    let names: Vec<String> = membrane.channels.iter().map(|channel| channel.name.clone()).collect();
    let hit = membrane
        .channels
        .iter_mut()
        .filter(|own| own.name.eq_ignore_ascii_case(name) || (ion.is_some() && own.ion == ion));
    match hit.map(|channel| channel.maximum = 0.0).count() {
        0 => Err(Error::input(format!("this membrane has no channel `{}`", excerpt(name)))
            .help(suggest(name, names.iter().map(String::as_str)))),
        _ => Ok(()),
    }
}

/// Holds `state` at `v` for `duration`, showing it to `sample` from the first instant on.
fn hold(membrane: &Membrane, state: &mut [f64], v: f64, duration: f64, mut sample: impl FnMut(f64, &[f64])) {
    state[0] = v;
    let time = |i: usize| duration * (i as f64 / SAMPLES as f64).powi(2);
    // The gates' update is exact; calcium takes half a step on either side of it.
    let move_calcium = |state: &mut [f64], span: f64| {
        if let Some(pool) = membrane.calcium {
            state[1] = pool.relax(state[1], membrane.ion_current(Ion::Calcium, state), span);
        }
    };
    for i in 0..=SAMPLES {
        let span = time(i) - time(i.saturating_sub(1));
        move_calcium(state, 0.5 * span);
        for (gate, j) in membrane.gates().zip(FIRST_GATE..) {
            state[j] = gate.relax(state[j], v, state[1], span);
        }
        move_calcium(state, 0.5 * span);
        sample(time(i), state);
    }
}

/// The time and value of the point farthest from zero.
fn peak(samples: &[(f64, f64)]) -> (f64, f64) {
    let (high, low) = (
        maximum(&samples.iter().map(|&(x, y)| crate::numerics::Point::new(x, y)).collect::<Vec<_>>()),
        minimum(&samples.iter().map(|&(x, y)| crate::numerics::Point::new(x, y)).collect::<Vec<_>>()),
    );
    if high.y >= -low.y { (high.x, high.y) } else { (low.x, low.y) }
}

pub fn measure(membrane: &Membrane, protocol: &Protocol) -> Result<Family> {
    let prepulses: Vec<Option<f64>> =
        if protocol.prepulses.is_empty() { vec![None] } else { protocol.prepulses.iter().copied().map(Some).collect() };
    crate::limits::check((prepulses.len() * protocol.steps.len()) as f64, 1e3, "voltage steps")?;
    if protocol.holding.abs() > 1e3 || protocol.duration.max(protocol.prepulse_duration) > 1e6 {
        return Err(Error::input("a clamp holds within 1000 mV of zero, for at most 1000 s"));
    }
    let mut columns = vec!["time_ms".to_owned(), "current_ua_per_cm2".to_owned()];
    for name in membrane.channels.iter().map(|channel| &channel.name) {
        columns.extend([format!("{name}.current_ua_per_cm2"), format!("{name}.conductance_ms_per_cm2")]);
    }
    columns.extend(membrane.gate_names());
    let mut family = Family { summary: Table::default(), traces: Vec::new() };
    for (prepulse, &step) in
        prepulses.iter().flat_map(|&prepulse| protocol.steps.iter().map(move |step| (prepulse, step)))
    {
        check_interrupt()?;
        let mut state = membrane.steady_state(protocol.holding);
        prepulse.into_iter().for_each(|v| hold(membrane, &mut state, v, protocol.prepulse_duration, |_, _| {}));
        let mut trace = Table { columns: columns.clone(), rows: Vec::new() };
        hold(membrane, &mut state, step, protocol.duration, |t, state| {
            let each = membrane.openings(state).flat_map(|(channel, open)| {
                let crate::model::channel::OpenCurrent { current: drive, slope: steepness } =
                    channel.driving_force.at(state[0], state[1]);
                [drive, steepness].map(|factor| channel.maximum * open * factor)
            });
            let row = [t, membrane.current(state)].into_iter().chain(each).chain(state[FIRST_GATE..].iter().copied());
            trace.rows.push(row.map(Datum::Number).collect());
        });

        let over_time = |column: &str| trace.points("time_ms", column);
        let total = over_time("current_ua_per_cm2");
        let inward = minimum(&total.iter().map(|&(x, y)| crate::numerics::Point::new(x, y)).collect::<Vec<_>>()).y;
        let mut row = Vec::from_iter(prepulse.map(|v| ("prepulse_mv".to_owned(), v)));
        let own = [
            ("voltage_mv", step),
            ("least_current_ua_per_cm2", inward),
            ("steady_current_ua_per_cm2", total[SAMPLES].1),
        ];
        row.extend(own.map(|(name, value)| (name.to_owned(), value)));
        for channel in membrane.channels.iter().filter(|channel| !channel.gates.is_empty()) {
            let [current, conductance] = ["current_ua_per_cm2", "conductance_ms_per_cm2"]
                .map(|key| over_time(&format!("{}.{key}", channel.name)));
            let crate::numerics::Point { x: time, y: most } =
                maximum(&conductance.iter().map(|&(x, y)| crate::numerics::Point::new(x, y)).collect::<Vec<_>>());
            let own = [
                ("peak_conductance_ms_per_cm2", most),
                ("peak_time_ms", if most > 0.0 { time } else { f64::NAN }),
                ("steady_conductance_ms_per_cm2", conductance[SAMPLES].1),
                ("peak_current_ua_per_cm2", peak(&current).1),
                ("steady_current_ua_per_cm2", current[SAMPLES].1),
            ];
            row.extend(own.map(|(key, value)| (format!("{}.{key}", channel.name), value)));
        }
        family.summary.push(row.into_iter().map(|(name, value)| (name, Datum::of(&value.into()))));
        trace.rows = trace.rows.into_iter().step_by(THINNING).collect();
        family.traces.push(trace);
    }
    Ok(family)
}
