//! Writing Verilog: one `assign` for each gate, in the subset that ABC reads too.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::io::blocks::{BlockKind, Blocks};
use crate::io::conventions::{GLOBAL_CLOCK, REGISTER_SUFFIX, is_generated};
use crate::io::cover::majority_terms;
use crate::io::limits;
use crate::io::names::{NameRules, Names, with_underscores};
use crate::network::{Circuit, Control, Latch, Signal, Trigger, bus_bit};

/// Of Verilog and SystemVerilog.
static KEYWORDS: std::sync::LazyLock<FxHashSet<&str>> = std::sync::LazyLock::new(|| {
    "accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins \
     binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const \
     constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge \
     else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule \
     endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect \
     export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global \
     highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input \
     inside instance int integer interconnect interface intersect join join_any join_none large let liblist library \
     local localparam logic longint macromodule matches medium modport module nand negedge nettype new nexttime nmos nor \
     noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority program \
     property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase \
     randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 \
     rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled \
     signed small soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1 \
     sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri \
     tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var \
     vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within wone wor wreal xnor xor"
        .split(' ')
        .collect()
});

/// Even an escaped name cannot hold what a preprocessor acts on.
fn legal_name(name: &str) -> String {
    let legal = with_underscores(name, |c| c.is_ascii_graphic() && !matches!(c, '`' | '"'));
    let legal = legal.replace("//", "/_").replace("/*", "/_").replace("(*", "(_");
    if legal == GLOBAL_CLOCK || legal.ends_with(REGISTER_SUFFIX) { legal + "_" } else { legal }
}

fn is_plain(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !KEYWORDS.contains(name)
}

fn escaped(name: &str) -> String {
    match name {
        // ABC takes `\wire` for the keyword, unless a tab ends it.
        "wire" => "\\wire\t ".to_owned(),
        _ if is_plain(name) => name.to_owned(),
        _ => format!("\\{name} "),
    }
}

/// `name` as Verilog source: made legal, and escaped if need be.
pub fn identifier(name: &str) -> String {
    escaped(&legal_name(name))
}

/// Writes the header and the ports' declarations, and returns how each input and output is spelled.
fn write_ports(
    out: &mut String,
    circuit: &Circuit,
    names: &Names,
    global_clock: bool,
) -> Result<[Vec<String>; 2], fmt::Error> {
    let mut lists = [names.sources[..circuit.inputs.len()].iter(), names.outputs.iter()];
    let order = circuit.port_is_output.iter().copied();
    let mut ports: Vec<(&String, bool)> =
        order.filter_map(|is_output| Some((lists[usize::from(is_output)].next()?, is_output))).collect();
    ports.extend(
        lists.into_iter().zip([false, true]).flat_map(|(rest, is_output)| rest.map(move |name| (name, is_output))),
    );
    let stem = |name| bus_bit(name).map_or(name, |bit| bit.0);
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    for name in names.sources.iter().chain(&names.outputs).map(String::as_str).collect::<FxHashSet<_>>() {
        *uses.entry(stem(name)).or_default() += 1;
    }
    let (mut header, mut declarations, mut spelled) = (Vec::new(), String::new(), [Vec::new(), Vec::new()]);
    for run in ports.chunk_by(|a, b| a.1 == b.1 && stem(a.0) == stem(b.0)) {
        let (bus, is_output) = (stem(run[0].0), run[0].1);
        let direction = if is_output { "output" } else { "input" };
        let indices: Vec<i32> =
            run.iter().filter_map(|port| bus_bit(port.0)).map(|bit| bit.1).filter(|&index| index >= 0).collect();
        let is_run = [1, -1].iter().any(|&step| indices.windows(2).all(|pair| pair[1] - pair[0] == step));
        if indices.len() == uses[bus]
            && indices.len() == run.len()
            && (2..=limits::BUS_WIDTH).contains(&run.len())
            && is_run
            && is_plain(bus)
            && bus != GLOBAL_CLOCK
        {
            writeln!(declarations, "  {direction} [{}:{}] {bus};", indices[run.len() - 1], indices[0])?;
            header.push(bus.to_owned());
            spelled[usize::from(is_output)].extend(run.iter().map(|port| port.0.clone()));
            continue;
        }
        for name in run.iter().map(|port| escaped(port.0)) {
            writeln!(declarations, "  {direction} {name};")?;
            header.push(name.clone());
            spelled[usize::from(is_output)].push(name);
        }
    }
    if global_clock {
        header.push(GLOBAL_CLOCK.to_owned());
        writeln!(declarations, "  input {GLOBAL_CLOCK};")?;
    }
    let lines: Vec<String> = header.chunks(10).map(|line| line.join(", ")).collect();
    write!(out, "module {} ({});\n{declarations}", identifier(&circuit.name), lines.join(",\n    "))?;
    Ok(spelled)
}

pub fn write(out: &mut String, circuit: &Circuit, blocks: &Blocks, warnings: &mut Vec<String>) -> fmt::Result {
    write_around(out, circuit, blocks.nodes(), &blocks.outputs, Style::Assignments, warnings, |out, net| {
        for node in blocks.nodes() {
            write!(out, "  assign {} = ", net(Signal::new(node, false)))?;
            match blocks.symbol(node) {
                ("AND", &[a, b]) => write!(out, "{} & {}", net(a), net(b))?,
                ("OR", &[a, b]) => write!(out, "{} | {}", net(a), net(b))?,
                (symbol, &[only]) => write!(out, "{}", net(only ^ (symbol == "INV")))?,
                (_, fanins) => {
                    for (position, term) in majority_terms(fanins.len()).enumerate() {
                        let mut before = if position == 0 { "(" } else { " | (" };
                        for (_, &fanin) in fanins.iter().enumerate().filter(|(index, _)| term >> index & 1 == 1) {
                            write!(out, "{}{}", std::mem::replace(&mut before, " & "), net(fanin))?;
                        }
                        out.push(')');
                    }
                }
            }
            out.push_str(if blocks.kind(node) == BlockKind::Splitter { "; // splitter\n" } else { ";\n" });
        }
        Ok(())
    })
}

/// What the logic of a module consists of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Assignments,
    /// A node that is an output bears the port's name, as ABC counts an `assign` among cells as a buffer.
    Cells,
    /// The same, and cells drive the latches' nets too.
    CellsAndRegisters,
}

/// Writes the ports, the latches and a wire for each of `nodes`. `logic` drives those, and is told each signal's name.
pub fn write_around(
    out: &mut String,
    circuit: &Circuit,
    nodes: std::ops::Range<u32>,
    sinks: &[Signal],
    style: Style,
    warnings: &mut Vec<String>,
    logic: impl FnOnce(&mut String, &dyn Fn(Signal) -> String) -> fmt::Result,
) -> fmt::Result {
    let names = Names::new(circuit, sinks, &NameRules { legal: legal_name, shared_ports: false }, warnings);
    let clocks: Vec<_> =
        circuit.latches.iter().map(|latch| latch.clock.filter(|clock| clock.0 != Trigger::Asynchronous)).collect();
    if circuit.latches.iter().zip(&clocks).any(|(latch, clock)| latch.clock != *clock) {
        warnings.push("Verilog has no `as` latch, so those become flip-flops: this is another circuit".into());
    }
    let global_clock = clocks.contains(&None);
    if global_clock {
        warnings.push(format!("added the input `{GLOBAL_CLOCK}` for latches that name no clock"));
    }
    let [mut sources, outputs] = write_ports(out, circuit, &names, global_clock)?;
    let taken: FxHashSet<&String> = names.outputs.iter().collect();
    let has_register_cells = style == Style::CellsAndRegisters;
    for (name, latch) in names.sources[circuit.inputs.len()..].iter().zip(&circuit.latches) {
        let is_marked = taken.contains(name) || (has_register_cells && is_generated(name));
        let state = escaped(&format!("{name}{}", if is_marked { REGISTER_SUFFIX } else { "" }));
        match latch.initial.map(u8::from) {
            _ if !has_register_cells => writeln!(out, "  reg {state};")?,
            Some(value) => writeln!(out, "  (* init = 1'b{value} *) wire {state};")?,
            None => writeln!(out, "  wire {state};")?,
        }
        sources.push(state);
    }
    // ABC misreads an expression in which a name has a semicolon or an unpaired bracket, but not a primitive.
    let mut operands = sources.clone();
    for (node, name) in (1..).zip(&mut operands) {
        if name.contains(';') || name.matches('(').count() != name.matches(')').count() {
            let source = std::mem::replace(name, format!("{}{node}", names.prefix));
            writeln!(out, "  wire {name};\n  buf ({name}, {source});")?;
        }
    }
    let is_direct =
        |sink: &Signal| style != Style::Assignments && !sink.is_complemented() && nodes.contains(&sink.node());
    let direct = sinks.iter().zip(&outputs).filter(|port| is_direct(port.0));
    let ports: FxHashMap<u32, &String> = direct.map(|(sink, name)| (sink.node(), name)).collect();
    let (operands, prefix, ports) = (&operands, &names.prefix, &ports);
    let net = |signal: Signal| {
        fmt::from_fn(move |out| {
            let sign = if signal.is_complemented() { "~" } else { "" };
            match signal
                .index()
                .checked_sub(1)
                .map(|position| operands.get(position).or(ports.get(&signal.node()).copied()))
            {
                None => write!(out, "1'b{}", signal.code()),
                Some(Some(name)) => write!(out, "{sign}{name}"),
                Some(None) => write!(out, "{sign}{prefix}{}", signal.node()),
            }
        })
    };
    nodes.filter(|node| !ports.contains_key(node)).try_for_each(|node| writeln!(out, "  wire {prefix}{node};"))?;
    let described = if has_register_cells { &[] } else { &circuit.latches[..] };
    (0..described.len()).try_for_each(|position| writeln!(out, "  wire {prefix}{position}_next;"))?;
    logic(out, &|signal| net(signal).to_string())?;
    let (drivers, next_states) = sinks.split_at(outputs.len());
    let mut assigned = outputs.iter().zip(drivers).filter(|(name, driver)| net(**driver).to_string() != **name);
    assigned.try_for_each(|(name, &driver)| writeln!(out, "  assign {name} = {};", net(driver)))?;
    let mut controls = Vec::new();
    for (position, &driver) in sinks.iter().skip(circuit.first_control()).enumerate().filter(|_| !has_register_cells) {
        let name = names.control(position);
        // In a simulator the gates before a control switch one after another. It takes only their last word.
        match driver.is_constant() {
            true => writeln!(out, "  wire {name};\n  assign {name} = {};", net(driver))?,
            false => writeln!(out, "  reg {name};\n  always @(*) #0 {name} = {};", net(driver))?,
        }
        controls.push((name, net(driver).to_string()));
    }
    for (position, (latch, &next)) in described.iter().zip(next_states).enumerate() {
        let (state, next_net) = (&sources[circuit.inputs.len() + position], format!("{prefix}{position}_next"));
        writeln!(out, "  assign {next_net} = {};", net(next))?;
        write_latch(out, latch, [state, &next_net], &sources, &controls)?;
    }
    writeln!(out, "endmodule")
}

/// `controls` has each control's settled net, and the expression behind that.
fn write_latch(
    out: &mut String,
    latch: &Latch,
    [state, next]: [&str; 2],
    inputs: &[String],
    controls: &[(String, String)],
) -> fmt::Result {
    let net = |control| match control {
        Control::Input(position) => &inputs[position],
        Control::Logic(position) => &controls[position].0,
    };
    let edge = |is_falling: bool, net: &str| format!("{}edge {net}", if is_falling { "neg" } else { "pos" });
    let sign = |is_negative: bool| if is_negative { "~" } else { "" };
    let event = match latch.clock {
        // A latch must close before its data moves, so it waits for both itself.
        Some((trigger, Control::Logic(position))) if trigger.is_level() => {
            format!("(*) #0 if ({}({}))", sign(trigger.is_negative()), controls[position].1)
        }
        Some((trigger, control)) if trigger.is_level() => {
            format!("(*) if ({}{})", sign(trigger.is_negative()), net(control))
        }
        clock => {
            let clock = clock.filter(|clock| clock.0.is_edge());
            let mut edges = vec![
                clock.map_or(edge(false, GLOBAL_CLOCK), |(trigger, clock)| edge(trigger.is_negative(), net(clock))),
            ];
            edges.extend(latch.resets.iter().map(|reset| edge(reset.is_active_low, net(reset.control))));
            format!("({})", edges.join(" or "))
        }
    };
    write!(out, "  always @{event} begin\n    ")?;
    for reset in &latch.resets {
        let (sign, value) = (sign(reset.is_active_low), u8::from(reset.value));
        write!(out, "if ({sign}{}) {state} <= 1'b{value};\n    else ", net(reset.control))?;
    }
    writeln!(out, "{state} <= {next};\n  end")?;
    match latch.initial {
        Some(value) => writeln!(out, "  initial begin\n    {state} <= 1'b{};\n  end", u8::from(value)),
        None => Ok(()),
    }
}
