//! A routed layout as a figure.

use super::design::{Design, Device, Guide, Kind};
use crate::draw::legend::{legend, scale_bar};
use crate::draw::palette::{BLUE, FAINT, GREY, INK, PAPER, PURPLE, VERMILION, YELLOW};
use crate::draw::{Canvas, Font, Shape, circle, group, path, rect, shortened, symbol, text};

/// Drawing units from one point to the next.
const PITCH: f64 = 10.0;
const MAX_NAME: usize = 14;
const NAME_SIZE: f64 = 11.0;
/// The width that the legend is set for; a larger picture scales it up. The picture is shown at most this wide.
const PAGE: f64 = 520.0;
const MAX_PIXELS: f64 = 1600.0;

const KINDS: [(Kind, &str); 7] = [
    (Kind::Maj3, "majority"),
    (Kind::Splitter, "splitter"),
    (Kind::Inv, "inverter"),
    (Kind::Repeater, "repeater"),
    (Kind::Input, "input"),
    (Kind::Output, "output"),
    (Kind::Register, "register"),
];

/// A device around the origin. Each square is one magneto-electric cell.
fn mark(kind: Kind) -> Shape {
    let cell = |x: f64, y: f64| rect(x - 3.5, y - 3.5, 7.0, 7.0);
    let cross = |colour| {
        let arms = group().fill(colour).with(path("M-10 0h20M0-10v20").outline(colour, 4.0));
        [(-PITCH, 0.0), (PITCH, 0.0), (0.0, -PITCH), (0.0, PITCH)]
            .into_iter()
            .fold(arms, |arms, (x, y)| arms.with(cell(x, y)))
    };
    match kind {
        Kind::Maj3 => cross(INK),
        Kind::Splitter => cross("#999"),
        Kind::Inv => cell(0.0, 0.0).fill(PURPLE).stroke(INK, 1.0),
        Kind::Repeater => cell(0.0, 0.0).fill(PAPER).stroke(GREY, 1.0),
        Kind::Input => cell(0.0, 0.0).fill(BLUE).stroke(INK, 1.0),
        Kind::Register => rect(-4.5, -4.5, 9.0, 9.0).fill("#009e73").stroke(INK, 1.5),
        Kind::Output => cell(0.0, 0.0).fill(INK).stroke(INK, 1.0),
    }
}

/// The steps of `guides` whose two layers pass `keep`, as one path.
fn steps<'a>(guides: impl Iterator<Item = &'a Guide>, keep: impl Fn([usize; 2]) -> bool) -> Shape {
    let kept = guides.flat_map(|guide| guide.path.windows(2)).filter(|pair| keep([pair[0][2], pair[1][2]]));
    let line = |pair: &[[usize; 3]]| {
        let [x, y, to_x, to_y] = [pair[0][0], pair[0][1], pair[1][0], pair[1][1]].map(|own| own as f64 * PITCH);
        format!("M{x} {y}L{to_x} {to_y}")
    };
    path(kept.map(line).collect::<String>()).set("stroke-linecap", "round")
}

fn port_name(device: &Device) -> Option<&String> {
    device.name.as_ref().filter(|_| device.kind != Kind::Register)
}

/// The name of a port, outside the border that it stands on.
fn label(design: &Design, device: &Device, name: &str) -> Shape {
    let (x, y) = (device.x as f64 * PITCH, device.y as f64 * PITCH);
    let is_upright = device.y == 0 || device.y + 1 == design.height;
    let is_before = if is_upright { device.y > 0 } else { device.x == 0 };
    let words = text(if is_before { -8.0 } else { 8.0 }, 0.35 * NAME_SIZE, shortened(name, MAX_NAME)).size(NAME_SIZE);
    let words = if is_before { words.right_aligned() } else { words };
    words.set("transform", format!("translate({x} {y}) rotate({})", if is_upright { -90 } else { 0 }))
}

pub(super) fn draw(design: &Design, critical: &[usize], title: &str) -> String {
    let [width, height] = [design.width, design.height].map(|points| (points - 1) as f64 * PITCH);
    let mut plan = Canvas::default();
    plan.add(rect(-PITCH / 2.0, -PITCH / 2.0, width + PITCH, height + PITCH).outline(FAINT, 1.5));
    plan.add(steps(critical.iter().map(|&guide| &design.guides[guide]), |_| true).outline(YELLOW, 10.0));
    plan.add(steps(design.guides.iter(), |layers| layers == [0, 0]).outline(BLUE, 2.0));
    for device in &design.devices {
        let (x, y) = (device.x as f64 * PITCH, device.y as f64 * PITCH);
        plan.add(symbol(&format!("{:?}", device.kind)).at(x, y));
        plan.extend(device.constant.map(|bit| text(x + 6.0, y - 5.0, bit).size(8.0)));
        plan.extend(port_name(device).map(|name| label(design, device, name)));
    }
    plan.add(steps(design.guides.iter(), |layers| layers == [1, 1]).outline(VERMILION, 1.6));
    plan.add(steps(design.guides.iter(), |layers| layers[0] != layers[1]).outline(VERMILION, 4.0));

    let names = design.devices.iter().filter_map(port_name);
    let margin = 20.0 + NAME_SIZE * names.map(|name| Font::Sans.width(&shortened(name, MAX_NAME))).fold(0.0, f64::max);
    let page = (width + 2.0 * margin).max(PAGE);
    let (scale, foot) = ((page / PAGE).max(1.0).powf(0.85), height + 2.0 * margin);
    let sized = |kind: Kind| group().placed(0.0, 0.0, if kind.is_cross() { 0.65 } else { 1.0 }).with(mark(kind));
    let present = KINDS.iter().filter(|kind| design.devices.iter().any(|device| device.kind == kind.0));
    let mut keys: Vec<_> = present.map(|&(kind, name)| (sized(kind), name.to_owned())).collect();
    let line = |colour, width| path("M-8 0h16").outline(colour, width);
    let others = [
        (line(BLUE, 2.0), "lower waveguide"),
        (line(VERMILION, 1.6), "upper waveguide"),
        (circle(0.0, 0.0, 2.0).fill(VERMILION), "change of layer"),
        (line(YELLOW, 10.0), "critical path"),
        (group(), "each square is one ME cell"),
    ];
    keys.extend(others.map(|(mark, meaning)| (mark, meaning.to_owned())));
    let (keys, keys_height) = legend(keys, Font::Sans, 12.0, page / scale - 20.0);

    let mut canvas = Canvas::default();
    let marks = KINDS.iter().map(|&(kind, _)| mark(kind).set("id", format!("{kind:?}")));
    canvas.add(marks.fold(crate::draw::element("defs"), Shape::with));
    canvas.add(plan.inside(group().placed((page - width) / 2.0, margin, 1.0)));
    canvas.add(keys.placed(10.0 * scale, foot, scale));
    canvas.add(scale_bar(design.pitch_nm / PITCH * scale, 120.0).placed(
        10.0 * scale,
        foot + (keys_height + 18.0) * scale,
        scale,
    ));
    canvas.finish(title, Font::Sans, (page, foot + (keys_height + 28.0) * scale), (MAX_PIXELS / page).min(1.5))
}
