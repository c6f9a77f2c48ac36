//! What a Liberty cell computes, and whether it is ordinary logic that a mapping may use.

use super::adders::halves;
use super::function::{self, MAX_PINS, is_name_character};
use super::imported::are_opposite_constants;
use super::liberty_syntax::Statement;
use super::schema::is_name;
use crate::base::Result;

const STATE_GROUPS: [&str; 6] = ["ff", "latch", "statetable", "ff_bank", "latch_bank", "memory"];

/// Attributes of a cell, or of one of its pins, that give it a special purpose unless they are `false`.
const SPECIAL_ATTRIBUTES: [(&str, &str); 17] = [
    ("dont_use", "dont_use"),
    ("is_isolation_cell", "isolation"),
    ("isolation_cell_enable_pin", "isolation"),
    ("is_clock_isolation_cell", "isolation"),
    ("is_level_shifter", "level shifter"),
    ("level_shifter_type", "level shifter"),
    ("always_on", "always on"),
    ("switch_cell_type", "power switch"),
    ("retention_cell", "retention"),
    ("is_clock_cell", "for clocks"),
    ("is_clock_gating_cell", "for clocks"),
    ("clock_gating_integrated_cell", "for clocks"),
    ("pad_cell", "pad"),
    ("is_pad", "pad"),
    ("is_macro_cell", "macro"),
    ("is_filler_cell", "physical"),
    ("is_decap_cell", "physical"),
];

/// How a word of a cell's name begins where no attribute tells its purpose, as in sky130 and Nangate45.
const SPECIAL_WORDS: [(&str, &str); 12] = [
    ("clkbuf", "for clocks"),
    ("clkinv", "for clocks"),
    ("clkdly", "for clocks"),
    ("clkand", "for clocks"),
    ("clknand", "for clocks"),
    ("clkmux", "for clocks"),
    ("ckbuf", "for clocks"),
    ("ckinv", "for clocks"),
    ("dly", "delay line"),
    ("spare", "spare"),
    ("probe", "probe"),
    ("lpflow", "power management"),
];

pub const UNUSUAL: &str = "unusual pins or names";

/// The pins of a combinational cell.
pub struct Logic<'a> {
    pub inputs: Vec<String>,
    /// Each with its function of the inputs.
    pub outputs: Vec<(&'a str, String)>,
}

pub enum Role<'a> {
    /// It has one output, or is a tie cell or an adder with two.
    Ordinary(Logic<'a>),
    /// Why mapping leaves it out, and what it computes if it is combinational.
    Skipped(&'static str, Option<Logic<'a>>),
}

pub fn pins<'s, 'a>(cell: &'s Statement<'a>, direction: &'static str) -> impl Iterator<Item = &'s Statement<'a>> {
    cell.all("pin").filter(move |pin| pin.text("direction") == Some(direction))
}

pub fn special_purpose(cell: &Statement) -> Option<&'static str> {
    let by_attribute = SPECIAL_ATTRIBUTES.iter().find(|(attribute, _)| {
        let mut values = [cell].into_iter().chain(cell.all("pin")).filter_map(|group| group.text(attribute));
        values.any(|value| !value.eq_ignore_ascii_case("false"))
    });
    let has_backup = cell.all("pg_pin").any(|pin| pin.text("pg_type").is_some_and(|kind| kind.starts_with("backup")));
    let name = cell.value().to_lowercase();
    let by_name = || SPECIAL_WORDS.iter().find(|(start, _)| name.split('_').any(|word| word.starts_with(start)));
    by_attribute.or_else(by_name).map(|found| found.1).or(has_backup.then_some("always on"))
}

/// The function of `pin`, with that of each other output or inner pin in place of its name.
pub fn function_of(pin: &Statement, cell: &Statement) -> Option<String> {
    /// Ends a function that names itself.
    const MAX_SUBSTITUTIONS: usize = 64;
    let own = |pin: &Statement| Some(pin.text("function")?.replace('\\', " ").trim().to_owned());
    let (mut text, mut start, mut substitutions) = (own(pin)?, 0, 0);
    while let Some(offset) = text[start..].find(is_name_character) {
        start += offset;
        let end = text[start..].find(|c| !is_name_character(c)).map_or(text.len(), |length| start + length);
        let mut driven = pins(cell, "output").chain(pins(cell, "internal"));
        match driven.find(|pin| pin.value() == &text[start..end]).and_then(own) {
            Some(inner) if substitutions < MAX_SUBSTITUTIONS => {
                text.replace_range(start..end, &format!("({inner})"));
                substitutions += 1;
            }
            _ => start = end,
        }
    }
    Some(text)
}

pub fn role<'a>(cell: &Statement<'a>) -> Result<Role<'a>> {
    let purpose = special_purpose(cell);
    let unreadable = |reason| Ok(Role::Skipped(reason, None));
    if STATE_GROUPS.iter().any(|&group| cell.get(group).is_some()) {
        return unreadable("sequential");
    }
    if cell.all("pin").any(|pin| pin.get("three_state").is_some()) {
        return unreadable("three-state");
    }
    if cell.get("bus").or(cell.get("bundle")).or(pins(cell, "inout").next()).is_some() {
        return unreadable(purpose.unwrap_or(UNUSUAL));
    }
    let inputs: Vec<String> = pins(cell, "input").flat_map(|pin| &pin.values).map(|name| name.to_string()).collect();
    let (mut outputs, mut used) = (Vec::new(), 0);
    for pin in pins(cell, "output") {
        let (Some(formula), Some(text)) = (pin.get("function"), function_of(pin, cell)) else {
            return unreadable(purpose.unwrap_or("no function"));
        };
        match function::parse(&text, &[]) {
            Ok(parsed) if parsed.pins.iter().all(|pin| inputs.contains(pin)) => used = parsed.pins.len(),
            Err(complaint) if purpose.is_none() => return Err(formula.error(&complaint)),
            _ => return unreadable(purpose.unwrap_or(UNUSUAL)),
        }
        outputs.extend(pin.values.iter().map(|&name| (name, text.clone())));
    }
    let mut names: Vec<&str> = inputs.iter().map(String::as_str).chain(outputs.iter().map(|pin| pin.0)).collect();
    names.sort_unstable();
    if names.windows(2).any(|pair| pair[0] == pair[1]) || inputs.len() > function::MAX_NAMES {
        return unreadable(purpose.unwrap_or(UNUSUAL));
    }
    let reason = match outputs.len() {
        _ if purpose.is_some() => purpose,
        0 => Some("no function"),
        2.. if !are_opposite_constants(&outputs) && halves(&outputs).is_none() => Some("several outputs"),
        _ if used > MAX_PINS => Some("more than 6 inputs"),
        _ if used != inputs.len() || !names.iter().chain([&cell.value()]).all(|name| is_name(name)) => Some(UNUSUAL),
        _ => None,
    };
    let logic = Logic { inputs, outputs };
    Ok(match reason {
        Some(reason) => Role::Skipped(reason, Some(logic)),
        None => Role::Ordinary(logic),
    })
}
