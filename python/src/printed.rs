//! A result in each of its printed forms, from which Python makes its objects.

use loligo::{Format, Printable};
use pyo3::prelude::*;

/// It becomes a `dict`.
#[derive(IntoPyObject)]
pub struct Printed {
    json: String,
    text: String,
    html: String,
    warnings: Vec<String>,
}

impl Printed {
    pub fn new(result: &impl Printable, warnings: &[String]) -> Printed {
        let mut html = Vec::new();
        result.print(Format::Html, &mut html).expect("memory takes every write");
        let html = String::from_utf8_lossy(&html).into_owned();
        Printed { json: result.to_json(), text: result.to_text(), html, warnings: warnings.to_vec() }
    }

    pub fn of_completed<T>(completed: loligo::Completed<T>) -> Printed
    where
        loligo::Completed<T>: Printable,
    {
        Printed::new(&completed, &completed.warnings)
    }
}
