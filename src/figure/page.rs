//! One self-contained HTML page. It has no script, and asks for nothing over the network.

use super::chart::{Appearance, Figure, SvgFont, escape};
use crate::formats::output::text::{self, Line};
use crate::formats::output::{csv, wording::typeset};
use crate::measure::result::{Facts, Heading, Table};
use crate::units::Unit;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::fmt::Write;

/// Narrow, so that the text of a figure can still be read on a phone.
const FIGURE_WIDTH_MM: f64 = 115.0;

const STYLE_SHEET: &str = "\
body{font:16px/1.5 system-ui,sans-serif;color:#111;background:#fff;max-width:44rem;margin:0 auto;padding:1rem}\
h1{font-size:1.5rem;line-height:1.25}h2{font-size:1.15rem;margin:2rem 0 .5rem;border-bottom:1px solid #ccc;break-after:avoid}\
h1,p,td{overflow-wrap:anywhere}figure{margin:1rem 0}img{display:block;width:100%;max-width:38rem;margin:auto}\
figure,table{break-inside:avoid}.wide{overflow-x:auto}.wide td{text-align:right;white-space:nowrap}.wide th{text-align:right}\
table{border-collapse:collapse;font-variant-numeric:tabular-nums;margin-top:.5rem}\
th,td{padding:.15rem 1rem .15rem 0;text-align:left;vertical-align:top;border-bottom:1px solid #e4e4e4}\
th{font-weight:normal;color:#555}.csv{font-size:.85rem}\
pre{font-size:.8rem;background:#f5f5f5;padding:.75rem;white-space:pre-wrap;overflow-wrap:anywhere}\
@media print{body{max-width:none;font-size:10pt}.csv{display:none}img{max-width:130mm}}";

/// A line of a table with two columns.
pub struct Item {
    pub name: String,
    pub value: String,
}

impl Item {
    pub fn new(name: impl Into<String>, value: impl Into<String>) -> Item {
        Item { name: name.into(), value: value.into() }
    }

    /// A value of a result, typeset if it has a unit.
    fn of_line(Line { label, value, unit }: Line) -> Item {
        if unit.is_empty() {
            return Item::new(label, value);
        }
        Item::new(label, format!("{} {}", value.replace('-', "−"), typeset(&unit)))
    }
}

fn column_title(column: &Heading) -> String {
    if column.unit == Unit::NONE {
        return column.label.to_string();
    }
    format!("{} ({})", column.label, typeset(column.unit.symbol))
}

/// A page in the making. Whatever it is given stays text.
pub struct Page {
    title: String,
    body: String,
}

impl Page {
    /// Of its figures. The sections have headings, so they need no titles.
    pub fn appearance() -> Appearance {
        Appearance { width_mm: FIGURE_WIDTH_MM, title: Some(String::new()), ..Appearance::default() }
    }

    pub fn new(title: String) -> Page {
        Page { title, body: String::new() }
    }

    fn add_element(&mut self, tag: &str, text: &str) {
        _ = writeln!(self.body, "<{tag}>{}</{tag}>", escape(text));
    }

    pub fn add_section(&mut self, heading: &str) {
        self.add_element("h2", heading);
    }

    pub fn add_paragraph(&mut self, text: &str) {
        self.add_element("p", text);
    }

    pub fn add_code(&mut self, text: &str) {
        self.add_element("pre", text);
    }

    /// `description` is for those who cannot see it.
    pub fn add_figure(&mut self, figure: &Figure, description: &str) {
        let svg = BASE64_STANDARD.encode(figure.to_svg(&Self::appearance(), SvgFont::Embedded));
        let description = escape(description);
        _ = writeln!(self.body, r#"<figure><img alt="{description}" src="data:image/svg+xml;base64,{svg}"></figure>"#);
    }

    /// A link that saves `bytes` as the file `name`.
    pub fn add_download(&mut self, name: &str, bytes: &[u8]) {
        let name = escape(name);
        let address = format!("data:text/plain;charset=utf-8;base64,{}", BASE64_STANDARD.encode(bytes));
        _ = writeln!(self.body, r#"<a class="csv" download="{name}" href="{address}">Save {name}</a>"#);
    }

    pub fn add_items(&mut self, items: impl IntoIterator<Item = Item>) {
        self.body += "<table>";
        for Item { name, value } in items {
            _ = writeln!(self.body, "<tr><th>{}</th><td>{}</td></tr>", escape(&name), escape(&value));
        }
        self.body += "</table>\n";
    }

    /// The plain values of a result, which can be saved as `name.csv`.
    pub fn add_facts(&mut self, name: &str, facts: &Facts) {
        self.add_items(text::lines(facts).into_iter().map(Item::of_line));
        let row = facts.to_row();
        let table = Table { columns: row.columns, rows: vec![row.values] };
        self.add_download(&format!("{name}.csv"), &csv::of_table(&table));
    }

    /// A table, which can be saved as `name.csv`.
    pub fn add_table(&mut self, name: &str, table: &Table) {
        self.body += r#"<div class="wide"><table><tr>"#;
        for column in &table.columns {
            self.add_element("th", &column_title(column));
        }
        for row in 0..table.rows.len() {
            self.body += "</tr><tr>";
            for (column, datum) in table.row(row) {
                self.add_element("td", &text::of_cell(datum, column));
            }
        }
        self.body += "</tr></table></div>\n";
        self.add_download(&format!("{name}.csv"), &csv::of_table(table));
    }

    pub fn into_html(self) -> String {
        let Page { title, body } = self;
        let title = escape(&title);
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>{STYLE_SHEET}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        )
    }
}
