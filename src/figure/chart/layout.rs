//! Placing a figure's title, legends, panels and colour bars down the page, from the measured size of their text.

use super::appearance::Appearance;
use super::axis_drawing::{AXIS_PEN, LowerAxis, Side, UprightAxis};
use super::canvas::{Anchor, Canvas, Frame, Image, LINE_HEIGHT, TITLE_LINE_HEIGHT};
use super::layers::draw_layer;
use super::legend::Legend;
use super::mapping::Mapping;
use super::mark::Mark;
use super::panel::{Figure, Layer, Panel};
use super::scale::{PanelScales, Scale};
use crate::formats::output::wording::wrap;
use crate::numerics::{Interval, Point};

// In units of the font size.
const PAGE_MARGIN: f64 = 0.5;
const SPACE_ABOVE_PANEL: f64 = 0.4;
const SPACE_BELOW_PANEL: f64 = 0.5;
/// Beside a panel with no colour bar, for the last label of the lower axis.
const SPACE_RIGHT_OF_PANEL: f64 = 1.2;
const SPACE_BEFORE_COLOUR_BAR: f64 = 0.8;
const COLOUR_BAR_WIDTH: f64 = 1.0;

/// Whether an SVG document carries the letters that it uses.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SvgFont {
    Embedded,
    Omitted,
}

impl Figure {
    /// The figure as an SVG document.
    pub fn to_svg(&self, appearance: &Appearance, font: SvgFont) -> String {
        let mut sheet = Sheet::new(appearance, self.panels.len());
        let axes = sheet.fit_axes(&self.panels);
        sheet.draw_title(appearance.title.as_ref().unwrap_or(&self.title));
        sheet.draw_panels(&self.panels, &axes);
        let font = if font == SvgFont::Embedded { sheet.canvas.embedded_font() } else { None };
        sheet.canvas.finish(sheet.width, sheet.filled_height, font)
    }
}

/// The axes of a panel, with their text measured.
struct PanelAxes {
    x: Scale,
    y: UprightAxis,
    colour_bar: Option<UprightAxis>,
}

/// The page of a figure, which is filled from the top down. Lengths are in points.
struct Sheet {
    canvas: Canvas,
    colours: colorous::Gradient,
    width: f64,
    margin: f64,
    /// The lower edge of what has been drawn.
    filled_height: f64,
    /// Of the panel that is being drawn. All panels have the same sides and the same height.
    frame: Frame,
}

impl Sheet {
    fn new(appearance: &Appearance, panel_count: usize) -> Sheet {
        let em = appearance.font_size();
        let width = appearance.width_in_points();
        // The height of a panel, as a share of the page's width.
        let panel_height = match panel_count {
            0 | 1 => 0.5,
            2 => 0.29,
            _ => 0.22,
        };
        Sheet {
            canvas: Canvas::new(em),
            colours: appearance.colours,
            width,
            margin: PAGE_MARGIN * em,
            filled_height: PAGE_MARGIN * em,
            frame: Frame { left: 0.0, top: 0.0, width, height: width * panel_height },
        }
    }

    /// Settles the axes of all panels, and narrows the frame to leave room for them.
    fn fit_axes(&mut self, panels: &[Panel]) -> Vec<PanelAxes> {
        let mut axes: Vec<PanelAxes> = panels.iter().map(|panel| self.measure(PanelScales::of(panel))).collect();
        self.leave_room_for(&axes);
        if let [panel] = panels
            && panel.equal_units
        {
            // The frame's shape sets the ranges, whose new labels may need other room.
            let mut scales = PanelScales::of(panel);
            scales.equalise_units(self.frame.width / self.frame.height);
            axes = vec![self.measure(scales)];
            self.leave_room_for(&axes);
        }
        axes
    }

    fn measure(&self, scales: PanelScales) -> PanelAxes {
        let upright = |scale: Scale| UprightAxis::new(&self.canvas, scale, self.frame.height);
        PanelAxes { x: scales.x, y: upright(scales.y), colour_bar: scales.colour_bar.map(upright) }
    }

    /// Sets the sides of the frame, so that the widest y axis and the widest colour bar fit beside it.
    fn leave_room_for(&mut self, all_axes: &[PanelAxes]) {
        let em = self.canvas.em;
        let mut room_left: f64 = 0.0;
        let mut room_right = SPACE_RIGHT_OF_PANEL * em;
        for axes in all_axes {
            room_left = room_left.max(axes.y.width(em));
            if let Some(axis) = &axes.colour_bar {
                room_right = room_right.max((SPACE_BEFORE_COLOUR_BAR + COLOUR_BAR_WIDTH) * em + axis.width(em));
            }
        }
        self.frame.left = self.margin + room_left;
        self.frame.width = (self.width - self.frame.left - self.margin - room_right).max(em);
    }

    /// Each line is centred over the panels, as far as the margins allow.
    fn draw_title(&mut self, title: &str) {
        let em = self.canvas.em;
        for line in wrap(title, |line| self.canvas.width_of(line) <= self.width - 2.0 * self.margin) {
            let half_width = 0.5 * self.canvas.width_of(&line);
            let x = self.frame.centre().x.min(self.width - self.margin - half_width).max(self.margin + half_width);
            self.canvas.text(Point::new(x, self.filled_height + 0.5 * LINE_HEIGHT * em), Anchor::Middle, &line);
            self.filled_height += TITLE_LINE_HEIGHT * em;
        }
    }

    /// Neighbours with the same legend share the upper one's, and those with the same x axis the lower one's labels.
    fn draw_panels(&mut self, panels: &[Panel], axes: &[PanelAxes]) {
        let mut legend_above = Legend::default();
        for (index, panel) in panels.iter().enumerate() {
            let legend = Legend::of(panel);
            if !legend.is_same_as(&legend_above) {
                let room = Interval::new(self.frame.left, self.width - self.margin);
                self.filled_height = legend.draw(&mut self.canvas, room, self.filled_height);
            }
            legend_above = legend;
            self.draw_panel(panel, &axes[index], axes.get(index + 1));
        }
    }

    fn draw_panel(&mut self, panel: &Panel, axes: &PanelAxes, axes_below: Option<&PanelAxes>) {
        self.frame.top = self.filled_height + SPACE_ABOVE_PANEL * self.canvas.em;
        let colour_bar = axes.colour_bar.as_ref().map(|axis| &axis.scale);
        let mapping = Mapping { frame: self.frame, x: &axes.x, y: &axes.y.scale, colour_bar, colours: self.colours };
        // Pointers often stand on the frame, so they are drawn whole, and over all else.
        let (pointers, clipped): (Vec<&Layer>, Vec<&Layer>) =
            panel.layers.iter().partition(|layer| matches!(layer.mark, Mark::Pointers(_)));

        self.canvas.begin_clipped_group(self.frame);
        self.draw_layers(&clipped, &mapping);
        self.canvas.end_group();

        self.draw_frame(&mapping);
        axes.y.draw(&mut self.canvas, self.frame, Side::Left, self.frame.left - self.margin);
        if let Some(axis) = &axes.colour_bar {
            self.draw_colour_bar(axis);
        }
        self.draw_lower_axis(&axes.x, axes_below.map(|below| &below.x));
        self.draw_layers(&pointers, &mapping);
    }

    fn draw_layers(&mut self, layers: &[&Layer], mapping: &Mapping) {
        for layer in layers {
            draw_layer(&mut self.canvas, mapping, layer);
        }
    }

    /// The outline of the panel, and the line over any strip that is no part of its scale.
    fn draw_frame(&mut self, mapping: &Mapping) {
        let frame = self.frame;
        self.canvas.outline(frame, AXIS_PEN.colour, AXIS_PEN.width);
        if let Some(floor) = mapping.y.floor {
            let y = mapping.page_y(floor);
            self.canvas.lines([[Point::new(frame.left, y), Point::new(frame.right(), y)]], AXIS_PEN);
        }
    }

    fn draw_colour_bar(&mut self, axis: &UprightAxis) {
        const SHADES: usize = 256;

        let em = self.canvas.em;
        let left = self.frame.right() + SPACE_BEFORE_COLOUR_BAR * em;
        let bar = Frame { left, width: COLOUR_BAR_WIDTH * em, ..self.frame };
        let shades_from_top = (0..SHADES).rev().map(|shade| self.colours.eval_rational(shade, SHADES));
        let pixels: Vec<u8> = shades_from_top.flat_map(|colour| colour.into_array()).collect();
        self.canvas.image(bar, Image { pixels: &pixels, columns: 1, smooth: false });
        self.canvas.outline(bar, AXIS_PEN.colour, AXIS_PEN.width);
        axis.draw(&mut self.canvas, bar, Side::Right, axis.width(em));
    }

    /// It has only its ticks if the panel below has the same scale.
    fn draw_lower_axis(&mut self, scale: &Scale, scale_below: Option<&Scale>) {
        let axis = LowerAxis::new(&self.canvas, scale, self.frame);
        let mut lower_edge = axis.draw_ticks(&mut self.canvas);
        if !scale_below.is_some_and(|below| below.is_same_as(scale)) {
            lower_edge = axis.draw_text(&mut self.canvas, self.width);
        }
        self.filled_height = lower_edge + SPACE_BELOW_PANEL * self.canvas.em;
    }
}
