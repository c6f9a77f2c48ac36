//! Expansion of a design's hierarchy into one module.

use petgraph::graph::DiGraph;
use petgraph::visit::{DfsPostOrder, Walker};

use super::limits::{self, within};
use super::netlist::{Design, Module, Register, Stranger};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Node, Signal};

/// One copy of a module, whose nets follow `offset`.
struct Placement {
    module: usize,
    offset: Node,
    /// The placement that holds it, and which of its instances it is.
    parent: Option<(usize, usize)>,
}

/// A module without instances, and where its nets came from.
pub struct Flat<'d, 'a> {
    pub design: &'d Design<'a>,
    placements: Vec<Placement>,
    expanded: Option<Module<'a>>,
}

impl<'d, 'a> Flat<'d, 'a> {
    pub fn new(design: &'d Design<'a>, top: usize) -> Result<Self> {
        let size = expanded_size(design, top)?;
        within(size, 4 * limits::NODES, "nets and pins once the hierarchy is expanded")?;
        let mut placements = vec![Placement { module: top, offset: 0, parent: None }];
        if design.modules[top].instances.is_empty() {
            return Ok(Self { design, placements, expanded: None });
        }
        within(size, limits::NODES, "nets and pins once the hierarchy is expanded")?;
        let mut flat = Module::default();
        flat.net_count = design.modules[top].net_count;
        let mut operands = Vec::new();
        let mut current = 0;
        while let Some(&Placement { module, offset, .. }) = placements.get(current) {
            let module = &design.modules[module];
            let here = |signal| shifted(signal, offset);
            for cell in &module.cells {
                operands.clear();
                operands.extend(module.operands_of(cell).iter().copied().map(here));
                flat.drive(here(cell.output), cell.function, &operands, cell.line);
            }
            flat.registers.extend(module.registers.iter().map(|register| Register {
                state: here(register.state),
                pins: register.pins.map(here),
                ..*register
            }));
            flat.starts.extend(module.starts.iter().map(|&(net, value)| (here(net), value)));
            flat.strangers.extend(module.strangers.iter().map(|stranger| Stranger {
                nets: stranger.nets.iter().copied().map(here).collect(),
                ..stranger.clone()
            }));
            for (position, instance) in module.instances.iter().enumerate() {
                let offset = flat.net_count;
                flat.net_count += design.modules[instance.module].net_count;
                for &(inner, outer) in &instance.inputs {
                    flat.connect(shifted(inner, offset), here(outer), instance.line);
                }
                for &(inner, outer) in &instance.outputs {
                    flat.connect(here(outer), shifted(inner, offset), instance.line);
                }
                placements.push(Placement { module: instance.module, offset, parent: Some((current, position)) });
            }
            current += 1;
        }
        Ok(Self { design, placements, expanded: Some(flat) })
    }

    pub fn top(&self) -> &Module<'a> {
        &self.design.modules[self.placements[0].module]
    }

    pub fn logic(&self) -> &Module<'a> {
        self.expanded.as_ref().unwrap_or(self.top())
    }

    pub fn is_in_cell(&self, net: Node) -> bool {
        let placements = &self.placements[..self.placements.partition_point(|placed| placed.offset < net)];
        placements.last().is_some_and(|placement| self.design.modules[placement.module].is_cell)
    }

    /// The instances of the top module that are no cells, by their position there.
    pub fn blocks(&self) -> impl Iterator<Item = usize> {
        let instances = &self.top().instances;
        (0..instances.len()).filter(|&position| !self.design.modules[instances[position].module].is_cell)
    }

    /// The position of the instance of the top module that `net` lies in.
    pub fn top_instance(&self, net: Node) -> Option<usize> {
        let placement = self.placements[..self.placements.partition_point(|placed| placed.offset < net)].last()?;
        std::iter::successors(placement.parent, |&(parent, _)| self.placements[parent].parent).last().map(|top| top.1)
    }

    /// The name of a net, after those of the instances that it lies in.
    pub fn net_name(&self, net: Node) -> Option<String> {
        let mut placement = self.placements[..self.placements.partition_point(|placed| placed.offset < net)].last()?;
        let mut path = vec![self.design.modules[placement.module].net_name(net - placement.offset)?];
        while let Some((parent, position)) = placement.parent {
            placement = &self.placements[parent];
            path.push(self.design.modules[placement.module].instances[position].name.clone());
        }
        path.reverse();
        Some(path.join("."))
    }
}

fn shifted(signal: Signal, offset: Node) -> Signal {
    if signal.is_constant() { signal } else { Signal::from_code(signal.code() + 2 * offset) }
}

/// Counted before anything is copied, so that a small file cannot ask for gigabytes.
fn expanded_size(design: &Design, top: usize) -> Result<usize> {
    let mut hierarchy = DiGraph::<(), (), usize>::default();
    let nodes: Vec<_> = design.modules.iter().map(|_| hierarchy.add_node(())).collect();
    for (module, &node) in design.modules.iter().zip(&nodes) {
        hierarchy.extend_with_edges(module.instances.iter().map(|instance| (node, nodes[instance.module])));
    }
    // The size of each module, and the levels below it. One that is not known when it is needed lies on a cycle.
    let mut known: Vec<Option<(usize, usize)>> = vec![None; nodes.len()];
    for node in DfsPostOrder::new(&hierarchy, nodes[top]).iter(&hierarchy) {
        let module = &design.modules[node.index()];
        let (mut size, mut levels) = (1 + module.net_count as usize + module.operands.len() + module.starts.len(), 0);
        size += module.strangers.iter().map(|stranger| stranger.kind.len() + stranger.nets.len()).sum::<usize>();
        for instance in &module.instances {
            let here = |error: Error| error.at_line(instance.line as usize);
            let cycle = || Error::input(format!("`{}` contains itself", shown(&design.modules[instance.module].name)));
            let (inner, below) = known[instance.module].ok_or_else(cycle).map_err(here)?;
            levels = within(levels.max(below + 1), limits::NESTING, "levels of hierarchy").map_err(here)?;
            size = size.saturating_add(inner).saturating_add(instance.inputs.len() + instance.outputs.len());
        }
        known[node.index()] = Some((size, levels));
    }
    Ok(known[top].map_or(0, |(size, _)| size))
}
