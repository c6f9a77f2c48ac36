//! Reads QCADesigner 2.0.3's `.qca` files.

use super::design::{Bus, CHARGE, Design, Function, Site};
use crate::base::text::shown;
use crate::base::{Error, Result};

/// Nanometres from the origin.
const MAX_COORDINATE: f64 = 1e12;
const MAX_LAYERS: usize = 1000;
/// Of a cell or a dot, in nanometres.
const SIZES: std::ops::RangeInclusive<f64> = 1e-3..=1e7;

/// A cell while its block is read; what has not been seen is NaN or `None`.
struct Draft {
    site: Site,
    zone: Option<u8>,
    /// `x`, `y` and `charge`.
    dots: Vec<[f64; 3]>,
}

fn number(key: &str, value: &str) -> Result<f64> {
    // QCADesigner writes a decimal comma in some locales.
    let parsed = value.parse::<f64>().or_else(|_| value.replace(',', ".").parse());
    let parsed = parsed.ok().filter(|number| number.abs() <= MAX_COORDINATE);
    parsed
        .ok_or_else(|| Error::input(format!("`{key}` must be a number between -1e12 and 1e12, not `{}`", shown(value))))
}

impl Draft {
    /// `within` names the blocks open inside the cell's.
    fn set(&mut self, within: &[&str], key: &str, value: &str) -> Result<()> {
        let refuse = |expected: &str| Error::input(format!("`{key}` must be {expected}, not `{}`", shown(value)));
        match (within, key) {
            (["TYPE:QCADDesignObject"], "x") => self.site.x = number(key, value)?,
            (["TYPE:QCADDesignObject"], "y") => self.site.y = number(key, value)?,
            (["TYPE:QCADLabel"], "psz") => self.site.label = value.to_owned(),
            (["TYPE:CELL_DOT"], "x" | "y" | "charge") => {
                if let Some(dot) = self.dots.last_mut() {
                    dot[usize::from(key != "x") + usize::from(key == "charge")] = number(key, value)?;
                }
            }
            ([], "cell_options.clock") => {
                self.zone = Some(value.parse().ok().filter(|&zone| zone < 4).ok_or_else(|| refuse("0, 1, 2 or 3"))?);
            }
            ([], "cell_options.cxCell") => self.site.size = number(key, value)?,
            ([], "cell_options.dot_diameter") => self.site.dot_diameter = number(key, value)?,
            ([], "cell_options.mode") => self.site.is_via = value == "QCAD_CELL_MODE_VERTICAL",
            ([], "cell_function") => {
                self.site.function = match value {
                    "QCAD_CELL_NORMAL" => Function::Normal,
                    "QCAD_CELL_INPUT" => Function::Input,
                    "QCAD_CELL_OUTPUT" => Function::Output,
                    "QCAD_CELL_FIXED" => Function::Fixed(0.0),
                    _ => return Err(refuse("QCAD_CELL_NORMAL, _INPUT, _OUTPUT or _FIXED")),
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> Result<Site> {
        let Self { mut site, zone, dots } = self;
        let refuse = |cause: &str| Error::input(format!("this cell {cause}")).at_line(site.line);
        let dots: [[f64; 3]; 4] = dots.try_into().map_err(|_| refuse("does not have four dots"))?;
        if site.x.is_nan() || site.y.is_nan() || dots.iter().any(|dot| dot[0].is_nan() || dot[1].is_nan()) {
            return Err(refuse("or one of its dots has no position"));
        }
        if let Function::Fixed(polarization) = &mut site.function {
            *polarization = ((dots[0][2] - dots[1][2]) / CHARGE).clamp(-1.0, 1.0);
            if polarization.is_nan() {
                return Err(refuse("is fixed, but its dots have no charge"));
            }
        }
        site.zone = zone.ok_or_else(|| refuse("has no `cell_options.clock`"))?;
        site.dots = dots.map(|[x, y, _]| (x, y));
        // Sizes serve only the figures, so a cell without them gets QCADesigner's proportions.
        if !SIZES.contains(&site.size) {
            site.size = (8f64.sqrt() * (dots[0][0] - site.x).hypot(dots[0][1] - site.y)).max(*SIZES.start());
        }
        if !SIZES.contains(&site.dot_diameter) {
            site.dot_diameter = site.size / 3.6;
        }
        Ok(site)
    }
}

#[derive(Default)]
struct Reader<'a> {
    open: Vec<&'a str>,
    /// The cell being read, and how many blocks are open at its level.
    draft: Option<(Draft, usize)>,
    cell_layers: usize,
    has_version: bool,
    design: Design,
}

impl<'a> Reader<'a> {
    fn take(&mut self, item: &'a str, line: usize) -> Result<()> {
        let tag = item.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        if let Some(closed) = tag.and_then(|tag| tag.strip_prefix('#')) {
            if self.open.pop() != Some(closed) {
                return Err(Error::input(format!("`{}` closes a block that is not the open one", shown(item))));
            }
            if let Some((draft, _)) = self.draft.take_if(|draft| draft.1 > self.open.len()) {
                self.design.cells.push(draft.finish()?);
            }
        } else if let Some(tag) = tag {
            self.open.push(tag);
            if let Some((draft, _)) = self.draft.as_mut() {
                draft.dots.extend((tag == "TYPE:CELL_DOT").then_some([f64::NAN; 3]));
            } else if tag == "TYPE:BUS" {
                self.design.buses.push(Bus::default());
            } else if tag == "TYPE:QCADCell" {
                let layer =
                    self.cell_layers.checked_sub(1).ok_or_else(|| Error::input("this cell is in no cell layer"))?;
                let site = Site { x: f64::NAN, y: f64::NAN, layer, line, ..Site::default() };
                self.draft = Some((Draft { site, zone: None, dots: Vec::new() }, self.open.len()));
            }
        } else if let (None, [.., "TYPE:BUS", "BUS_DATA"], Some(bus)) =
            (&self.draft, &self.open[..], self.design.buses.last_mut())
        {
            bus.pins.extend(item.split_whitespace().map(|pin| pin.parse().unwrap_or(usize::MAX)));
        } else if let Some((key, value)) = item.split_once('=').map(|(key, value)| (key.trim_end(), value.trim_start()))
        {
            match (&mut self.draft, self.open.last().copied(), key) {
                (Some((draft, depth)), ..) => draft.set(&self.open[*depth..], key, value)?,
                (_, Some("TYPE:QCADLayer"), "type") if self.cell_layers == MAX_LAYERS => {
                    return Err(Error::input(format!("a layout may have at most {MAX_LAYERS} layers")));
                }
                (_, Some("TYPE:QCADLayer"), "type") => self.cell_layers += usize::from(value == "1"),
                (_, Some("TYPE:BUS"), "pszName" | "bus_function") => match self.design.buses.last_mut() {
                    Some(bus) if key == "pszName" => bus.name = value.to_owned(),
                    Some(bus) => bus.is_output = value == "2",
                    None => {}
                },
                (_, Some("VERSION"), "qcadesigner_version") if number(key, value)? < 2.0 => {
                    return Err(Error::input(
                        "files from before QCADesigner 2.0 have another format; save it again there",
                    ));
                }
                (_, Some("VERSION"), "qcadesigner_version") => self.has_version = true,
                _ => {}
            }
        }
        Ok(())
    }
}

impl Design {
    pub fn parse(text: &str) -> Result<Self> {
        let mut reader = Reader::default();
        for (item, line) in text.lines().zip(1..) {
            reader.take(item.trim(), line).map_err(|error| error.at_line(line))?;
        }
        if !reader.has_version {
            return Err(Error::input("this is no QCADesigner file: it has no `qcadesigner_version`").at_line(1));
        }
        if let Some(open) = reader.open.last() {
            return Err(Error::input(format!("the file ends inside `[{}]`", shown(open))).at_line(text.lines().count()));
        }
        let Design { cells, buses, .. } = &mut reader.design;
        let [inputs, outputs] =
            [Function::Input, Function::Output].map(|kind| cells.iter().filter(|site| site.function == kind).count());
        buses.retain(|bus| bus.pins.iter().all(|&pin| pin < if bus.is_output { outputs } else { inputs }));
        Ok(reader.design)
    }
}
