//! A report's sections on the fibre's size, with the user's measurements beside the curves.

use super::contents::{Report, SizeSweep};
use crate::error::{Error, Result};
use crate::figure::chart::Figure;
use crate::figure::compose::add_measurements;
use crate::figure::page::Page;
use crate::figure::sweep::{curves_figure, find_column};
use crate::formats::input::measurements::MeasuredTable;

pub struct SizeSection<'a> {
    sizes: &'a SizeSweep,
    figure: Figure,
    /// The labels of the measurements in the figure.
    measured: Vec<&'a str>,
}

pub struct SizeSections<'a> {
    pub velocity: Option<SizeSection<'a>>,
    pub length_constant: Option<SizeSection<'a>>,
    /// About the columns of the measurements.
    warnings: Vec<String>,
    /// Why the first file that is not drawn is not.
    fault: Option<Error>,
}

impl Report<'_> {
    /// It fails if some file of data is not drawn.
    pub fn warnings_of_data(&self) -> Result<Vec<String>> {
        let sections = SizeSections::of(self)?;
        let help = "a report draws data against the radius or the diameter, under headings such as `radius (um)` and \
                    `velocity (m/s)`; add any other data to the figure of a sweep, and give that to <option figure>";
        sections.fault.map_or(Ok(sections.warnings), |fault| Err(fault.help(help)))
    }
}

impl<'a> SizeSections<'a> {
    pub fn of(report: &'a Report) -> Result<SizeSections<'a>> {
        let mut sections = SizeSections {
            velocity: report.velocities_by_size.as_ref().map(SizeSection::of).transpose()?,
            length_constant: report.lengths_by_size.as_ref().map(SizeSection::of).transpose()?,
            warnings: Vec::new(),
            fault: None,
        };
        for file in report.data {
            // Data that are fitted have a figure of their own.
            let fault = sections.add_data(&file.table).err().filter(|_| report.fit.is_none());
            sections.fault = sections.fault.take().or(fault);
        }
        Ok(sections)
    }

    /// Adds `table` to the first figure for whose axes it has columns.
    fn add_data(&mut self, table: &'a MeasuredTable) -> Result<()> {
        let mut first_fault = None;
        for section in self.velocity.iter_mut().chain(&mut self.length_constant) {
            match add_measurements(&mut section.figure, table, false) {
                Ok(shown) => {
                    self.warnings.extend(shown.warnings);
                    section.measured.push(&table.label);
                    return Ok(());
                }
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        Err(first_fault.unwrap_or_else(|| {
            Error::input(format!("this report has no figure against the fibre's size, on which to draw {}", table.name))
                .help(
                    "only a uniform fibre with no noise has one, in its section `size`; add the data to another figure",
                )
        }))
    }
}

impl<'a> SizeSection<'a> {
    fn of(sizes: &'a SizeSweep) -> Result<SizeSection<'a>> {
        let figure = curves_figure(&sizes.sweep, find_column(&sizes.sweep, None)?, None);
        Ok(SizeSection { sizes, figure, measured: Vec::new() })
    }

    fn caption(&self) -> String {
        let SizeSweep { quantity, size, .. } = self.sizes;
        let mut caption = format!("The {quantity} of fibres that differ from this one only in their {size}.");
        if let Some(law) = self.sizes.power_law_in_words() {
            caption += &format!(" It is {law}.");
        }
        if !self.measured.is_empty() {
            caption += &format!(" The points marked “{}” are the data that were given.", self.measured.join("” and “"));
        }
        caption
    }

    pub fn add_to(&self, page: &mut Page) -> Result<()> {
        let SizeSweep { quantity, size, sweep, arguments } = self.sizes;
        let heading = format!("{}{} against {size}", quantity[..1].to_uppercase(), &quantity[1..]);
        let caption = self.caption();
        page.add_section_with_figure(&heading, self.figure.clone(), &caption)?;
        if arguments.contains("interpolated") {
            page.add_paragraph(
                "The dimensions of these fibres come from formulas that were fitted to the published table of sizes. A fibre that is \
                 taken from the table itself has a slightly different velocity at the same diameter.",
            );
        }
        page.add_table(&heading.to_lowercase().replace(' ', "-"), &sweep.main_columns());
        Ok(())
    }
}
