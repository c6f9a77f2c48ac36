//! Values of ports and buses, as typed and as printed.

use rustc_hash::FxHashMap;

use crate::base::text::shown;
use crate::base::{Error, Result, nearest};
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

/// The position of the port `name`, or those of the bus `name`, least significant first.
/// The bit with the lowest index is the least significant.
pub fn positions(ports: &[String], name: &str) -> Result<Vec<usize>> {
    if let Some(position) = ports.iter().position(|port| port == name) {
        return Ok(vec![position]);
    }
    let bit =
        |(position, port): (usize, &String)| bus_bit(port).filter(|bit| bit.0 == name).map(|bit| (bit.1, position));
    let mut bits: Vec<(i32, usize)> = ports.iter().enumerate().filter_map(bit).collect();
    if bits.is_empty() {
        let hint = nearest(&shown(name), ports.iter().map(|port| bus_bit(port).map_or(port.as_str(), |bit| bit.0)));
        return Err(Error::input(format!("there is no input `{}`{hint}", shown(name))));
    }
    bits.sort_unstable();
    Ok(bits.into_iter().map(|bit| bit.1).collect())
}

/// The value that `NAME=VALUE` settings give to each port, if any.
pub fn assign(ports: &[String], settings: &[impl AsRef<str>]) -> Result<Vec<Option<bool>>> {
    let mut values = vec![None; ports.len()];
    for setting in settings.iter().map(AsRef::as_ref) {
        let refuse = |cause: &str| Error::input(format!("`{}`: {cause}", shown(setting)));
        let (name, number) = setting.rsplit_once('=').ok_or_else(|| refuse("expected NAME=VALUE"))?;
        let positions = positions(ports, name)?;
        let bits = bits_of(number).ok_or_else(|| refuse("expected a number such as 1, 0x1F or 0b101"))?;
        if bits.iter().skip(positions.len()).any(|&bit| bit) {
            return Err(refuse(&format!("the value does not fit in {} bit(s)", positions.len())));
        }
        for (place, position) in positions.into_iter().enumerate() {
            values[position] = Some(bits.get(place) == Some(&true));
        }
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
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, number),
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
    let mut buses: FxHashMap<&str, Vec<(i32, bool)>> = FxHashMap::default();
    for (port, &value) in ports.iter().zip(values) {
        if let Some((bus, index)) = bus_bit(port) {
            buses.entry(bus).or_default().push((index, value));
        }
    }
    for port in ports {
        buses.remove(port.as_str());
    }
    let setting = |(port, &value): (&String, &bool)| {
        let Some((bus, bits)) = bus_bit(port).and_then(|(bus, _)| Some((bus, buses.get_mut(bus)?))) else {
            return Some(format!("{port}={}", u8::from(value)));
        };
        let mut bits = std::mem::take(bits);
        bits.sort_unstable();
        let digit = |nibble: &[(i32, bool)]| nibble.iter().rev().fold(0, |digit, bit| 2 * digit + u8::from(bit.1));
        let digits: String = bits.chunks(4).rev().map(|nibble| format!("{:X}", digit(nibble))).collect();
        (!bits.is_empty()).then(|| format!("{bus}=0x{digits}"))
    };
    ports.iter().zip(values).filter_map(setting).collect()
}
