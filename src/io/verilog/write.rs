//! Writing Verilog: one `assign` for each gate, in the subset that ABC reads too.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{GLOBAL_CLOCK, REGISTER_SUFFIX};
use crate::io::blocks::{BlockKind, Blocks};
use crate::io::cover::majority_terms;
use crate::io::limits;
use crate::io::names::{NameRules, Names, with_underscores};
use crate::network::{Circuit, Control, Signal, Trigger, bus_bit};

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
    write_around(out, circuit, blocks.nodes(), &blocks.outputs, false, warnings, |out, net| {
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

/// Writes the ports, the latches and a wire for each of `nodes`. `logic` drives those, and is told each signal's name.
/// With `drives_ports`, a node that is an output bears the port's name, as ABC counts an `assign` among cells as a buffer.
pub fn write_around(
    out: &mut String,
    circuit: &Circuit,
    nodes: std::ops::Range<u32>,
    sinks: &[Signal],
    drives_ports: bool,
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
    for name in &names.sources[circuit.inputs.len()..] {
        sources.push(escaped(&format!("{name}{}", if taken.contains(name) { REGISTER_SUFFIX } else { "" })));
        writeln!(out, "  reg {};", sources[sources.len() - 1])?;
    }
    // ABC misreads an expression in which a name has a semicolon or an unpaired bracket, but not a primitive.
    let mut operands = sources.clone();
    for (node, name) in (1..).zip(&mut operands) {
        if name.contains(';') || name.matches('(').count() != name.matches(')').count() {
            let source = std::mem::replace(name, format!("{}{node}", names.prefix));
            writeln!(out, "  wire {name};\n  buf ({name}, {source});")?;
        }
    }
    let is_direct = |sink: &Signal| drives_ports && !sink.is_complemented() && nodes.contains(&sink.node());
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
    (0..clocks.len()).try_for_each(|position| writeln!(out, "  wire {prefix}{position}_next;"))?;
    logic(out, &|signal| net(signal).to_string())?;
    let (drivers, next_states) = sinks.split_at(outputs.len());
    let mut assigned = outputs.iter().zip(drivers).filter(|(name, driver)| net(**driver).to_string() != **name);
    assigned.try_for_each(|(name, &driver)| writeln!(out, "  assign {name} = {};", net(driver)))?;
    let controls: Vec<String> = (0..sinks.len() - circuit.first_control()).map(|index| names.control(index)).collect();
    for (name, &driver) in controls.iter().zip(&sinks[circuit.first_control()..]) {
        writeln!(out, "  wire {name};\n  assign {name} = {};", net(driver))?;
    }
    let control_net = |control| match control {
        Control::Input(position) => &sources[position],
        Control::Logic(position) => &controls[position],
    };
    for (position, (latch, &next)) in circuit.latches.iter().zip(next_states).enumerate() {
        let state = &sources[circuit.inputs.len() + position];
        writeln!(out, "  assign {prefix}{position}_next = {};", net(next))?;
        let event = match clocks[position].map(|(trigger, control)| (trigger, control_net(control))) {
            Some((Trigger::Falling, clock)) => format!("(negedge {clock})"),
            Some((Trigger::High, clock)) => format!("(*) if ({clock})"),
            Some((Trigger::Low, clock)) => format!("(*) if (~{clock})"),
            Some((_, clock)) => format!("(posedge {clock})"),
            None => format!("(posedge {GLOBAL_CLOCK})"),
        };
        writeln!(out, "  always @{event} begin\n    {state} <= {prefix}{position}_next;\n  end")?;
        if let Some(value) = latch.initial {
            writeln!(out, "  initial begin\n    {state} <= 1'b{};\n  end", u8::from(value))?;
        }
    }
    writeln!(out, "endmodule")
}
