//! Placing titles, legends, axes and colour bars, from the measured size of their text.
//!
//! Legends stand above their panel, so that none can cover data.

use super::axis::{Scale, Ticks};
use super::canvas::{Canvas, Frame};
use super::layers::Mapping;
use super::{Figure, INK, Layer, Mark, Panel, Style};
use crate::formats::output::wording::wrap;

// In units of the font size.
const LINE: f64 = 1.3;
const TICK: f64 = 0.4;
const GAP: f64 = 0.35;
const RULE: f64 = 0.075;

/// An upright axis: its scale, ticks and lines of title.
struct Upright {
    scale: Scale,
    ticks: Ticks,
    title: Vec<String>,
    /// Of the widest label.
    labels: f64,
}

impl Upright {
    fn new(canvas: &Canvas, scale: Scale, height: f64) -> Upright {
        let ticks = scale.ticks(height, |_| if height < 12.0 * canvas.em { 1.5 } else { 2.2 } * canvas.em);
        let labels = ticks.labelled.iter().map(|tick| canvas.width_of(&tick.1)).fold(0.0, f64::max);
        Upright { title: wrap(&scale.title, |line| canvas.width_of(line) <= height), scale, ticks, labels }
    }

    fn room(&self, em: f64) -> f64 {
        (TICK + 2.0 * GAP + LINE * self.title.len() as f64) * em + self.labels
    }

    /// Draws it on the edge `x` of `frame`, towards `side`, which is -1 or 1. Its title keeps `room` from the edge.
    fn draw(&self, canvas: &mut Canvas, frame: Frame, x: f64, side: f64, room: f64) {
        let (em, height) = (canvas.em, |value: f64| frame.bottom() - self.scale.share(value) * frame.height);
        let marks = self
            .ticks
            .labelled
            .iter()
            .map(|tick| (tick.0, TICK))
            .chain(self.ticks.minor.iter().map(|&at| (at, 0.55 * TICK)));
        canvas.lines(marks.map(|(at, size)| [(x, height(at)), (x + side * size * em, height(at))]), INK, RULE * em, "");
        for (at, label) in &self.ticks.labelled {
            canvas.text((x + side * (TICK + GAP) * em, height(*at)), if side < 0.0 { "end" } else { "start" }, label);
        }
        let first = if side < 0.0 { x - room } else { x + room - LINE * em * self.title.len() as f64 };
        for (i, line) in self.title.iter().enumerate() {
            canvas.upright_text((first + (i as f64 + 0.5) * LINE * em, frame.top + 0.5 * frame.height), line);
        }
    }
}

fn scales(panel: &Panel) -> (Scale, Scale, Option<Scale>) {
    let marks = || panel.layers.iter().map(|layer| &layer.mark);
    let points: Vec<(f64, f64)> = marks().flat_map(Mark::extent).collect();
    let is_heat = marks().any(|mark| matches!(mark, Mark::Heat(_)));
    let has_dots = marks().any(|mark| matches!(mark, Mark::Dots(..) | Mark::Strokes(_) | Mark::Crosses(_)));
    let x = Scale::new(&panel.x, points.iter().map(|point| point.0), has_dots && !is_heat);
    let shown = points.iter().filter(|point| (-1e-9..=1.0 + 1e-9).contains(&x.share(point.0)));
    let mut y = Scale::new(&panel.y, shown.map(|point| point.1), !is_heat);
    if marks().any(|mark| matches!(mark, Mark::Crosses(_))) {
        y.leave_room_below();
    }
    (x, y, panel.z.as_ref().map(|z| Scale::new(z, marks().flat_map(Mark::shades), false)))
}

/// Draws the legend from `top` down, between `left` and `right`, and gives its lower edge.
fn legend(canvas: &mut Canvas, entries: &[&Layer], (left, right): (f64, f64), top: f64) -> f64 {
    let (em, key) = (canvas.em, 1.5 * canvas.em);
    let (mut x, mut y) = (left, top + 0.5 * LINE * em);
    for layer in entries {
        let lines = wrap(&layer.label, |line| canvas.width_of(line) <= right - left - key - GAP * em);
        let width = key + GAP * em + lines.iter().map(|line| canvas.width_of(line)).fold(0.0, f64::max);
        if x > left && (x + width > right || lines.len() > 1) {
            (x, y) = (left, y + LINE * em);
        }
        layer.draw_key(canvas, (x, y), key);
        for (i, line) in lines.iter().enumerate() {
            canvas.text((x + key + GAP * em, y + i as f64 * LINE * em), "start", line);
        }
        (x, y) = (x + width + em, y + lines.len().saturating_sub(1) as f64 * LINE * em);
    }
    if entries.is_empty() { top } else { y + (0.5 * LINE + 0.2) * em }
}

/// Draws the lower axis, and gives its lower edge. Without `labelled` it has only its ticks.
fn lower_axis(canvas: &mut Canvas, frame: Frame, scale: &Scale, labelled: bool, page: f64) -> f64 {
    let (em, y) = (canvas.em, frame.bottom());
    let on_rows =
        |rows: usize| scale.ticks(rows as f64 * frame.width, |label| canvas.width_of(label).max(1.5 * em) + 1.2 * em);
    // Names that do not fit side by side take turns on several rows.
    let rows = (1..4).find(|&rows| on_rows(rows).labelled.len() >= scale.names()).unwrap_or(4);
    let ticks = on_rows(rows);
    let across = |value: f64| frame.left + scale.share(value) * frame.width;
    let marks = ticks.labelled.iter().map(|tick| (tick.0, TICK)).chain(ticks.minor.iter().map(|&at| (at, 0.55 * TICK)));
    canvas.lines(marks.map(|(at, size)| [(across(at), y), (across(at), y + size * em)]), INK, RULE * em, "");
    if !labelled {
        return y + TICK * em;
    }
    let mut y = y + (TICK + 0.15 + 0.5 * LINE) * em;
    for (i, (at, label)) in ticks.labelled.iter().enumerate() {
        let half = 0.5 * canvas.width_of(label) + 0.1 * em;
        let x = across(*at).min(page - half).max(half);
        if scale.names() > 0 || x == across(*at) {
            canvas.text((x, y + (i % rows) as f64 * LINE * em), "middle", label);
        }
    }
    y += (rows - 1) as f64 * LINE * em;
    for line in wrap(&scale.title, |line| canvas.width_of(line) <= frame.width) {
        y += (LINE + 0.1) * em;
        canvas.text((frame.left + 0.5 * frame.width, y), "middle", &line);
    }
    y + 0.5 * LINE * em
}

fn outline(canvas: &mut Canvas, frame: Frame) {
    canvas.rectangle(frame, &format!(r#"fill="none" stroke="{INK}" stroke-width="{:.2}""#, RULE * canvas.em));
}

impl Figure {
    pub fn to_svg(&self, style: &Style, embed_font: bool) -> String {
        let page = style.width_mm / 25.4 * 72.0;
        // 7.5 pt in a journal's column, and larger on a slide.
        let em = (5.5 + 0.0235 * style.width_mm).min(style.width_mm / 9.0).max(style.width_mm / 24.0);
        let (mut canvas, edge) = (Canvas::new(em), 0.5 * em);
        let height = page * [0.5, 0.29, 0.22][self.panels.len().clamp(1, 3) - 1];
        let upright = |canvas: &Canvas, scale: Scale| Upright::new(canvas, scale, height);
        let axes = self.panels.iter().map(scales);
        let mut axes: Vec<_> = axes.map(|(x, y, z)| (x, upright(&canvas, y), z.map(|z| upright(&canvas, z)))).collect();
        let frame_for = |axes: &[(Scale, Upright, Option<Upright>)]| {
            let left = edge + axes.iter().map(|own| own.1.room(em)).fold(0.0, f64::max);
            let bars = axes.iter().filter_map(|own| own.2.as_ref()).map(|bar| 1.8 * em + bar.room(em));
            Frame { left, top: 0.0, width: (page - left - edge - bars.fold(1.2 * em, f64::max)).max(em), height }
        };
        if let ([panel], width) = (&self.panels[..], frame_for(&axes).width)
            && panel.equal
        {
            let (mut x, mut y, _) = scales(panel);
            Scale::equalise(&mut x, &mut y, width / height);
            (axes[0].0, axes[0].1) = (x, upright(&canvas, y));
        }
        let mut frame = frame_for(&axes);

        let mut top = edge;
        for line in wrap(style.title.as_ref().unwrap_or(&self.title), |line| canvas.width_of(line) <= page - 2.0 * edge)
        {
            let half = 0.5 * canvas.width_of(&line);
            let middle = (frame.left + 0.5 * frame.width).min(page - edge - half).max(edge + half);
            canvas.text((middle, top + 0.5 * LINE * em), "middle", &line);
            top += (LINE + 0.1) * em;
        }
        let mut listed = Vec::new();
        for (i, (panel, (x, y, z))) in self.panels.iter().zip(&axes).enumerate() {
            let entries: Vec<&Layer> = panel.layers.iter().filter(|layer| !layer.label.is_empty()).collect();
            let own: Vec<_> = entries.iter().map(|layer| (&layer.label, &layer.colour)).collect();
            if std::mem::replace(&mut listed, own) != listed {
                top = legend(&mut canvas, &entries, (frame.left, page - edge), top);
            }
            frame.top = top + 0.4 * em;
            let mapping = Mapping { frame, x, y: &y.scale, z: z.as_ref().map(|z| &z.scale), colours: style.colours };
            let (pointers, others): (Vec<_>, Vec<_>) =
                panel.layers.iter().partition(|layer| matches!(layer.mark, Mark::Pointers(_)));
            canvas.clip(frame);
            others.iter().for_each(|layer| layer.draw(&mut canvas, &mapping));
            canvas.end_group();
            outline(&mut canvas, frame);
            let floor = y.scale.floor.map(|floor| mapping.place((0.0, floor)).1);
            canvas.lines(floor.map(|y| [(frame.left, y), (frame.right(), y)]), INK, RULE * em, "");
            y.draw(&mut canvas, frame, frame.left, -1.0, frame.left - edge);
            if let Some(z) = z {
                let bar = Frame { left: frame.right() + 0.8 * em, width: em, ..frame };
                let pixels: Vec<u8> =
                    (0..256).rev().flat_map(|i| style.colours.eval_rational(i, 256).into_array()).collect();
                canvas.image(bar, &pixels, 1, false);
                outline(&mut canvas, bar);
                z.draw(&mut canvas, bar, bar.right(), 1.0, z.room(em));
            }
            let shares_axis = axes
                .get(i + 1)
                .is_some_and(|(next, ..)| (&next.title, next.low, next.high) == (&x.title, x.low, x.high));
            top = lower_axis(&mut canvas, frame, x, !shares_axis, page) + 0.5 * em;
            pointers.iter().for_each(|layer| layer.draw(&mut canvas, &mapping));
        }
        canvas.finish(page, top, embed_font)
    }
}
