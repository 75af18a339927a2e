//! One self-contained HTML page. It has no script, and asks for nothing over the network.

use super::chart::{Appearance, Figure, escape};
use crate::formats::output::wording::{cell, label, lines, typeset};
use crate::formats::stored::tables::to_csv;
use crate::measure::table::{Table, flatten, unit_of};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use std::fmt::Write;

const STYLE: &str = "\
body{font:16px/1.5 system-ui,sans-serif;color:#111;background:#fff;max-width:44rem;margin:0 auto;padding:1rem}\
h1{font-size:1.5rem;line-height:1.25}h2{font-size:1.15rem;margin:2rem 0 .5rem;border-bottom:1px solid #ccc;break-after:avoid}\
h1,p,td{overflow-wrap:anywhere}figure{margin:1rem 0}img{display:block;width:100%;max-width:38rem;margin:auto}\
figure,table{break-inside:avoid}.wide{overflow-x:auto}.wide td{text-align:right;white-space:nowrap}.wide th{text-align:right}\
table{border-collapse:collapse;font-variant-numeric:tabular-nums;margin-top:.5rem}\
th,td{padding:.15rem 1rem .15rem 0;text-align:left;vertical-align:top;border-bottom:1px solid #e4e4e4}\
th{font-weight:normal;color:#555}.csv{font-size:.85rem}\
pre{font-size:.8rem;background:#f5f5f5;padding:.75rem;white-space:pre-wrap;overflow-wrap:anywhere}\
@media print{body{max-width:none;font-size:10pt}.csv{display:none}img{max-width:130mm}}";

pub struct Page {
    title: String,
    body: String,
}

impl Page {
    /// Narrow, so that the text of a figure can still be read on a phone.
    pub fn style() -> Appearance {
        Appearance { width_mm: 115.0, title: Some(String::new()), ..Appearance::default() }
    }

    pub fn new(title: String) -> Page {
        Page { title, body: String::new() }
    }

    fn element(&mut self, tag: &str, text: &str) {
        _ = writeln!(self.body, "<{tag}>{}</{tag}>", escape(text));
    }

    pub fn section(&mut self, heading: &str) {
        self.element("h2", heading);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.element("p", text);
    }

    pub fn code(&mut self, text: &str) {
        self.element("pre", text);
    }

    /// `description` is for those who cannot see it.
    pub fn figure(&mut self, figure: &Figure, description: &str) {
        let svg = BASE64_STANDARD.encode(figure.to_svg(&Self::style(), true));
        _ = writeln!(
            self.body,
            r#"<figure><img alt="{}" src="data:image/svg+xml;base64,{svg}"></figure>"#,
            escape(description)
        );
    }

    /// A link that saves `bytes` as the file `name`.
    pub fn download(&mut self, name: &str, bytes: &[u8]) {
        let (name, data) = (escape(name), BASE64_STANDARD.encode(bytes));
        _ = writeln!(
            self.body,
            r#"<a class="csv" download="{name}" href="data:text/plain;charset=utf-8;base64,{data}">Save {name}</a>"#
        );
    }

    /// Names and values, side by side.
    pub fn pairs(&mut self, pairs: impl IntoIterator<Item = (String, String)>) {
        self.body += "<table>";
        for (name, value) in pairs {
            _ = writeln!(self.body, "<tr><th>{}</th><td>{}</td></tr>", escape(&name), escape(&value));
        }
        self.body += "</table>\n";
    }

    /// The plain entries of a JSON object, which can be saved as `name.csv`.
    pub fn facts(&mut self, name: &str, facts: &Value) {
        let set = |value: String| match value
            .rsplit_once(' ')
            .filter(|_| value.starts_with(|c: char| c.is_ascii_digit() || c == '-'))
        {
            Some((number, unit)) => format!("{} {}", number.replace('-', "−"), typeset(unit)),
            None => value,
        };
        self.pairs(lines(facts).into_iter().map(|(name, value)| (name, set(value))));
        let mut table = Table::default();
        table.push(flatten(facts));
        self.download(&format!("{name}.csv"), &to_csv(&table));
    }

    /// A table, which can be saved as `name.csv`.
    pub fn table(&mut self, name: &str, table: &Table) {
        self.body += r#"<div class="wide"><table><tr>"#;
        for column in &table.columns {
            let unit = Some(typeset(unit_of(column))).filter(|unit| !unit.is_empty());
            self.element("th", &(label(column) + &unit.map_or(String::new(), |unit| format!(" ({unit})"))));
        }
        for row in 0..table.rows.len() {
            self.body += "</tr><tr>";
            table.cells(row).for_each(|(column, datum)| self.element("td", &cell(datum, column)));
        }
        self.body += "</tr></table></div>\n";
        self.download(&format!("{name}.csv"), &to_csv(table));
    }

    pub fn finish(self) -> String {
        let Page { title, body } = self;
        let title = escape(&title);
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>{STYLE}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        )
    }
}
