//! Values of ports and buses, as typed and as printed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::text::shown;
use crate::base::{Error, Result, nearest};
use crate::io::waveform::hex;
use crate::network::bus_bit;

/// A bit for each of some ports. It is serialised as a map from their names to 0 or 1.
///
/// ```
/// use majmap::Circuit;
/// let sum = Circuit::read("gen:adder:8")?.simulate(&["a=200", "b=0x1F"])?.outputs;
/// assert_eq!(sum.iter().filter(|(_, bit)| *bit).count(), 231_u8.count_ones() as usize);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Values {
    names: Vec<String>,
    bits: Vec<bool>,
}

impl Values {
    pub(super) fn new(names: Vec<String>, bits: Vec<bool>) -> Self {
        Self { names, bits }
    }

    /// Each port's name and value, in order.
    ///
    /// ```
    /// use majmap::Circuit;
    /// let outputs = Circuit::read("expr:y = a & b")?.simulate(&["a=1", "b=1"])?.outputs;
    /// assert!(outputs.iter().eq([("y", true)]));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn iter(&self) -> impl Iterator<Item = (&str, bool)> {
        self.names.iter().map(String::as_str).zip(self.bits.iter().copied())
    }

    /// The value of a port or a bus; `None` if there is none of that name, or the value needs over 128 bits.
    ///
    /// ```
    /// use majmap::Circuit;
    /// let outputs = Circuit::read("expr:y = a & b")?.simulate(&["a=1", "b=1"])?.outputs;
    /// assert_eq!((outputs.get("y"), outputs.get("z")), (Some(1), None));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn get(&self, name: &str) -> Option<u128> {
        let mut bits = positions(&self.names, name).ok()?.into_iter().rev().map(|position| self.bits[position]);
        bits.try_fold(0_u128, |number, bit| Some(number.checked_mul(2)? + u128::from(bit)))
    }

    /// `NAME=VALUE` for each port, with each bus as one hex number: what a simulation takes.
    ///
    /// ```
    /// use majmap::Circuit;
    /// let outputs = Circuit::read("expr:y = a & b")?.simulate(&["a=1", "b=1"])?.outputs;
    /// assert_eq!(outputs.settings(), ["y=1"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn settings(&self) -> Vec<String> {
        settings(&self.names, &self.bits)
    }
}

impl serde::Serialize for Values {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(name, bit)| (name, u8::from(bit))))
    }
}

/// A port, or the bits of a bus.
pub struct Bus<'a> {
    pub name: &'a str,
    pub is_bus: bool,
    /// Least significant first, which is the bit with the lowest index.
    pub positions: Vec<usize>,
}

/// Each port once, in order. Bits form no bus if another port has its name.
pub fn buses(ports: &[String]) -> Vec<Bus<'_>> {
    let names: FxHashSet<&str> = ports.iter().map(String::as_str).collect();
    let (mut buses, mut places) = (Vec::new(), FxHashMap::default());
    for (position, port) in ports.iter().enumerate() {
        let bus = bus_bit(port).map(|bit| bit.0).filter(|bus| !names.contains(bus));
        let place = bus.map_or(buses.len(), |bus| *places.entry(bus).or_insert(buses.len()));
        if place == buses.len() {
            buses.push(Bus { name: bus.unwrap_or(port), is_bus: bus.is_some(), positions: Vec::new() });
        }
        buses[place].positions.push(position);
    }
    buses.iter_mut().for_each(|bus| bus.positions.sort_by_key(|&position| bus_bit(&ports[position])));
    buses
}

/// Ports that are given values by name, each at most once.
pub struct Ports<'a> {
    names: &'a [String],
    positions: FxHashMap<&'a str, Vec<usize>>,
    is_claimed: Vec<bool>,
}

impl<'a> Ports<'a> {
    pub fn new(names: &'a [String]) -> Self {
        let single = names.iter().enumerate().rev().map(|(position, name)| (name.as_str(), vec![position]));
        let whole = buses(names).into_iter().filter(|bus| bus.is_bus).map(|bus| (bus.name, bus.positions));
        Self { names, positions: single.chain(whole).collect(), is_claimed: vec![false; names.len()] }
    }

    /// The position of the port `name`, or those of the bus `name`, least significant first.
    pub fn claim(&mut self, name: &str) -> Result<Vec<usize>> {
        let Some(positions) = self.positions.get(name) else {
            let hint = nearest(&shown(name), buses(self.names).iter().map(|bus| bus.name));
            return Err(Error::input(format!("there is no input `{}`{hint}", shown(name))));
        };
        for &position in positions {
            if std::mem::replace(&mut self.is_claimed[position], true) {
                let repeated = if positions.len() == 1 { name } else { &self.names[position] };
                return Err(Error::input(format!("`{}` is given twice", shown(repeated))));
            }
        }
        Ok(positions.clone())
    }
}

pub fn positions(ports: &[String], name: &str) -> Result<Vec<usize>> {
    Ports::new(ports).claim(name)
}

/// `number` in `width` bits, or why it can't be.
pub fn bits_for(number: &str, width: usize) -> std::result::Result<Vec<bool>, String> {
    let too_large = || format!("the value does not fit in {width} bit(s)");
    // No number that fits has more digits than bits, and reading a long one takes time with the square of its length.
    if number.trim_start_matches(['0', 'x', 'X', 'b', 'B']).chars().filter(char::is_ascii_hexdigit).count() > width + 64
    {
        return Err(too_large());
    }
    let mut bits = bits_of(number).ok_or("expected a number such as 1, 0x1F or 0b101")?;
    if bits.iter().skip(width).any(|&bit| bit) {
        return Err(too_large());
    }
    bits.resize(width, false);
    Ok(bits)
}

/// The value that `NAME=VALUE` settings give to each port, if any.
pub fn assign(ports: &[String], settings: &[impl AsRef<str>]) -> Result<Vec<Option<bool>>> {
    let (mut values, mut ports) = (vec![None; ports.len()], Ports::new(ports));
    for setting in settings.iter().map(AsRef::as_ref) {
        let refuse = |cause: &str| Error::input(format!("`{}`: {cause}", shown(setting)));
        let (name, number) = setting.rsplit_once('=').ok_or_else(|| refuse("expected NAME=VALUE"))?;
        let positions = ports.claim(name)?;
        let bits = bits_for(number, positions.len()).map_err(|cause| refuse(&cause))?;
        positions.into_iter().zip(bits).for_each(|(position, bit)| values[position] = Some(bit));
    }
    Ok(values)
}

/// The values of `inputs`, with 0 and a warning for those that have none.
pub fn or_zero(inputs: &[String], values: &[Option<bool>], warnings: &mut Vec<String>) -> Vec<bool> {
    if let Some(first) = values.iter().position(Option::is_none) {
        let (unset, first) = (values.iter().filter(|value| value.is_none()).count(), shown(&inputs[first]));
        warnings.push(format!("{unset} input(s) have no value and are taken as 0, the first being `{first}`"));
    }
    values.iter().map(|&value| value == Some(true)).collect()
}

/// A number of any length, least significant bit first.
fn bits_of(number: &str) -> Option<Vec<bool>> {
    let (radix, digits) = match number.split_at_checked(2) {
        // As spreadsheets write a truth value.
        _ if number.eq_ignore_ascii_case("true") => (2, "1"),
        _ if number.eq_ignore_ascii_case("false") => (2, "0"),
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        // Three zeros could be thousands.
        _ => (10, number.strip_suffix(".0").or(number.strip_suffix(".00")).unwrap_or(number)),
    };
    let mut limbs: Vec<u32> = Vec::new();
    for digit in digits.chars().filter(|&digit| digit != '_') {
        let mut carry = u64::from(digit.to_digit(radix)?);
        for limb in &mut limbs {
            carry += u64::from(*limb) * u64::from(radix);
            (*limb, carry) = (carry as u32, carry >> 32);
        }
        limbs.extend((carry > 0).then_some(carry as u32));
    }
    (!digits.is_empty()).then(|| limbs.iter().flat_map(|limb| (0..32).map(move |bit| limb >> bit & 1 == 1)).collect())
}

fn settings(ports: &[String], values: &[bool]) -> Vec<String> {
    let setting = |bus: Bus| {
        let bits: Vec<bool> = bus.positions.iter().map(|&position| values[position]).collect();
        format!("{}={}{}", bus.name, if bus.is_bus { "0x" } else { "" }, hex(&bits))
    };
    buses(ports).into_iter().map(setting).collect()
}
