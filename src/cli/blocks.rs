//! The table of a program's blocks.

use majmap::{BlockCost, Mapping, rounded, shown};

/// With more blocks than this, the instances of one module share a row.
const MAX_ROWS: usize = 12;

/// A header and the rows, or no line if there are no blocks.
pub fn table(mapping: &Mapping, digits: usize) -> Vec<String> {
    let blocks = mapping.blocks();
    let mut groups: Vec<Vec<&BlockCost>> = Vec::new();
    for block in blocks {
        match groups.iter_mut().find(|group| blocks.len() > MAX_ROWS && group[0].module == block.module) {
            Some(group) => group.push(block),
            None => groups.push(vec![block]),
        }
    }
    let row = |group: &Vec<&BlockCost>| {
        let total = |count: fn(&BlockCost) -> u64| group.iter().map(|block| count(block)).sum::<u64>().to_string();
        let energy = group.iter().map(|block| block.energy).sum::<Option<f64>>().zip(mapping.units.energy.as_ref());
        let energy = energy.map_or(String::new(), |(energy, unit)| format!("{} {unit}", rounded(energy, digits)));
        let name = shown(if group.len() > 1 { &group[0].module } else { &group[0].name });
        [name, group.len().to_string(), total(|block| block.instructions), total(|block| block.cycles), energy]
    };
    let header = (!blocks.is_empty()).then(|| ["block", "times", "instructions", "cycles", "energy"].map(String::from));
    let rows: Vec<[String; 5]> = header.into_iter().chain(groups.iter().map(row)).collect();
    let width = rows.iter().map(|row| row[0].chars().count()).max().unwrap_or(0);
    let line = |[name, times, instructions, cycles, energy]: [String; 5]| {
        format!("{name:width$}  {times:>5}  {instructions:>12}  {cycles:>9}  {energy:>12}")
    };
    rows.into_iter().map(line).collect()
}
