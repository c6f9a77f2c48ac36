use super::*;
use crate::network::random::*;
use crate::network::{Gates, Mig, Network, Node, Signal};

/// The same logic with a block for each inverter, shared by all readers of a signal.
fn with_inverters(blocks: &Blocks) -> Blocks {
    let mut mapped = Blocks::new(blocks.input_count());
    let mut images: Vec<Signal> = (0..=blocks.input_count() as Node).map(|node| Signal::new(node, false)).collect();
    let mut inverters = vec![None; blocks.nodes().end as usize];
    inverters[0] = Some(Signal::TRUE);
    let mut read = |mapped: &mut Blocks, images: &[Signal], signal: &Signal| match images[signal.index()] {
        image if !signal.is_complemented() => image,
        image => *inverters[signal.index()].get_or_insert_with(|| mapped.push(BlockKind::Inverter, &[image])),
    };
    for node in blocks.nodes() {
        let fanins: Vec<Signal> = blocks.fanins(node).iter().map(|fanin| read(&mut mapped, &images, fanin)).collect();
        images.push(mapped.push(blocks.kind(node), &fanins));
    }
    mapped.outputs = blocks.outputs.iter().map(|output| read(&mut mapped, &images, output)).collect();
    mapped
}

#[test]
fn library_cells_are_known_in_blif_and_verilog() {
    let mut logic = Mig::new(2);
    let output = logic.and(logic.input(0), !logic.input(1));
    logic.set_outputs(vec![output]);
    let cell = LibraryCell { inputs: vec!["A".into(), "B".into()], outputs: vec!["Y".into()], logic, register: None };
    let cells = CellTable::from_iter([("ANDN".to_owned(), cell)]);
    for (text, format) in [
        (".inputs a b\n.outputs y\n.gate ANDN B=a Y=y A=b\n", Format::Blif),
        ("module m(input a, b, output y); ANDN u(.B(a), .Y(y), .A(b)); endmodule", Format::Verilog),
    ] {
        let circuit = parse(text.as_bytes(), format, Some(&cells), &mut Vec::new()).unwrap();
        assert_eq!(circuit.network.to_mig().truth_tables()[0][0] & 0xF, 0b0100);
        assert!(parse(text.as_bytes(), format, None, &mut Vec::new()).unwrap_err().to_string().contains("`ANDN`"));
    }
}

#[test]
fn mapped_files_have_a_block_for_each_inverter_and_buffer() {
    for_all(100, migs(6, 30), |mig| {
        let circuit = circuit_around(Network::from_mig(&mig, |gate| gate % 3 == 0));
        let mut blocks = with_inverters(&Blocks::plain(&circuit.network));
        blocks.outputs[0] = blocks.push(BlockKind::Buffer, &[blocks.outputs[0]]);
        for format in [Format::Blif, Format::Verilog] {
            let text = render_blocks(&circuit, &blocks, format, &mut Vec::new()).unwrap();
            let back = Circuit::from_bytes(text.as_bytes(), format).unwrap();
            assert_eq!(back.network.to_mig().truth_tables(), mig.truth_tables(), "{text}");
            if format == Format::Verilog {
                assert_eq!(text.matches('~').count(), circuit.network.inverter_count(), "{text}");
            }
        }
    });
}
