//! Printing, progress and signals. Results go to standard output, and all else to standard error.

use crate::error::{Error, Result};
use crate::formats::output::wording::{cell, label, lines, wrap};
use crate::measure::table::{Table, unit_of};
use crate::simulation::INTERRUPT;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::Value;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

const WIDTH: usize = 100;
static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

pub fn note_panic(message: String) {
    *LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner) = message;
}

pub fn last_panic() -> String {
    LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// A line on standard error, which may be closed.
pub fn say(message: &str) {
    _ = writeln!(std::io::stderr(), "{message}");
}

/// From here on, Ctrl-C and SIGTERM end the work in good order, and a file size limit is an error like any other.
pub fn catch_signals() {
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        _ = signal_hook::flag::register(signal, INTERRUPT.clone());
    }
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::new(false.into()));
}

#[derive(Debug, Clone, Copy, clap::Args)]
#[command(next_help_heading = "General", next_display_order = 100)]
pub struct Console {
    /// Print one JSON object instead of text
    #[arg(long, global = true)]
    pub json: bool,
    /// Threads to compute on [default: the CPUs that this job was given]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Show no progress and no warnings
    #[arg(short, long, global = true)]
    quiet: bool,
}

/// `table` in aligned columns, under their names and units.
pub fn table_text(table: &Table) -> String {
    let column = |(i, name): (usize, &String)| {
        let cells: Vec<String> = (0..table.rows.len()).map(|row| cell(table.cell(row, i), name)).collect();
        let room = cells
            .iter()
            .map(|cell| cell.chars().count())
            .fold(label(name).split(' ').map(str::len).fold(9, usize::max), usize::max);
        let heading = wrap(&label(name), |line| line.len() <= room);
        let width = heading.iter().chain(&cells).map(|text| text.chars().count()).fold(unit_of(name).len(), usize::max);
        let is_text = (0..table.rows.len()).any(|row| table.cell(row, i).text().is_some());
        (heading, unit_of(name), cells, width, is_text)
    };
    let columns: Vec<_> = table.columns.iter().enumerate().map(column).collect();
    let depth = columns.iter().map(|column| column.0.len()).max().unwrap_or(0);
    let line = |line: usize| {
        let cells = columns.iter().map(|(heading, unit, cells, width, is_text)| {
            let text = match line.checked_sub(depth) {
                None => (line + heading.len()).checked_sub(depth).map_or("", |i| &heading[i]),
                Some(0) => unit,
                Some(row) => &cells[row - 1],
            };
            if *is_text { format!("{text:<width$}") } else { format!("{text:>width$}") }
        });
        Some(cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n").filter(|line| line.len() > 1)
    };
    (0..=depth + table.rows.len()).filter_map(line).collect()
}

/// A JSON object for a person: its plain entries, its explanation, then its objects and tables.
pub fn facts_text(facts: &Value) -> String {
    let pairs = |facts: &Value, indent: &str| {
        let lines = lines(facts);
        let width = lines.iter().map(|line| line.0.len()).max().unwrap_or(0);
        lines.iter().map(|(name, value)| format!("{indent}{name:<width$}  {value}\n")).collect::<String>()
    };
    let mut parts = vec![pairs(facts, "")];
    parts.extend(facts["explanation"].as_str().map(|text| wrap(text, |line| line.len() <= WIDTH).join("\n") + "\n"));
    for (key, value) in facts.as_object().into_iter().flatten() {
        match value {
            Value::Object(_) => parts.push(format!("{}\n{}", label(key), pairs(value, "  "))),
            Value::Array(rows) if rows.first().is_some_and(Value::is_object) => {
                let table = Table::of(rows);
                let known = table.select(|name| rows.iter().any(|row| !row[name].is_null()) || name.contains('.'));
                parts.push(if key == "rows" { String::new() } else { label(key) + "\n" } + &table_text(&known));
            }
            _ => {}
        }
    }
    parts.retain(|part| !part.trim().is_empty());
    parts.join("\n")
}

impl Console {
    /// Sets the number of threads, and checks the instruction set.
    pub fn prepare(self) -> Result<()> {
        // Slurm does not always confine a job to the CPUs that it grants.
        let granted = std::env::var("SLURM_CPUS_PER_TASK").ok().and_then(|count| count.parse::<usize>().ok());
        let granted =
            granted.zip(std::thread::available_parallelism().ok()).map(|(granted, all)| granted.clamp(1, all.get()));
        if let Some(threads) = self.threads.map(usize::from).or(granted) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
            pool.map_err(|cause| Error::input(format!("cannot start {threads} threads: {cause}")))?;
        }
        crate::solver::InstructionSet::chosen().map(drop)
    }

    /// A reader that has gone away, such as `head`, is no failure.
    pub fn print(self, text: &str) -> Result<()> {
        let mut out = std::io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
                Err(Error::write(Path::new("standard output"), cause))
            }
            _ => Ok(()),
        }
    }

    pub fn facts(self, facts: &Value) -> Result<()> {
        self.print(&if self.json { format!("{facts:#}\n") } else { facts_text(facts) })
    }

    pub fn warn(self, warnings: &[String]) {
        warnings.iter().filter(|_| !self.quiet).for_each(|warning| say(&format!("warning: {warning}")));
    }

    /// Something worth knowing that is no result.
    pub fn note(self, message: &str) {
        if !self.quiet {
            say(message);
        }
    }

    /// A bar that shows only on a terminal, and goes when it is dropped.
    pub fn progress(self, total: u64, things: &str) -> ProgressBar {
        let template = format!("{{wide_bar}} {{percent:>3}} % of {{human_len}} {things}, {{eta}} left");
        let bar = if self.quiet { ProgressBar::hidden() } else { ProgressBar::new(total) };
        bar.with_style(ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar()))
    }
}
