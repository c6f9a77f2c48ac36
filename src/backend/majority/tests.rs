use super::*;
use crate::network::random::*;
use crate::tech::{Model, Tech};

pub(super) fn model(name: &str, overrides: &[&str]) -> MajorityModel {
    match Tech::load(name).unwrap().with_overrides(overrides).unwrap().model {
        Model::Majority(model) => model,
        _ => unreachable!(),
    }
}

fn netlist(circuit: Circuit, model: MajorityModel) -> Netlist {
    let blocks = devices::build(&circuit.network, &model, 2, &Default::default());
    Netlist { costs: NetlistCosts::new(&blocks, &model, State::None), circuit, blocks, model }
}

#[test]
fn random_networks_obey_every_set_of_rules() {
    let models = [
        model("swd", &[]),
        model("swd-unit", &[]),
        model("swd-pipelined", &[]),
        model("swd-pipelined", &["rules.balance_paths=false"]),
        model("swd-pipelined", &["gates.inv.delay=1", "rules.balance_inputs=false"]),
        model("nml", &["rules.balance_paths=true"]),
        model("aqfp", &[]),
        model("aqfp-sce", &[]),
        model("aqfp", &["rules.balance_inputs=false", "rules.balance_outputs=false"]),
    ];
    for_all(480, (migs(8, 80), select(models.to_vec())), |(mig, ref model)| {
        let netlist = netlist(circuit_around(Network::from_mig(&mig, |gate| gate % 2 == 0)), model.clone());
        let checked = check::check(&netlist.render("blif", &mut Vec::new()).unwrap(), model, &netlist.costs);
        assert_eq!(tables(checked.unwrap()), mig.truth_tables());
    });
}

#[test]
fn logic_that_is_staged_keeps_its_function_and_the_rules_and_costs_no_more() {
    let models = ["aqfp-sce", "aqfp", "swd-pipelined"].map(|name| model(name, &[]));
    for_all(30, (migs(18, 16), select(models.to_vec())), |(mig, ref model)| {
        let (given, context) = (Network::from_mig(&mig, |gate| gate % 2 == 0).cleaned(), Context::default());
        let Some((network, first)) = staging::search(&given, model, MapGoal::Area, &mut opt::Run::new(&context)) else {
            return;
        };
        let mut levels = Levels::new(&network, model);
        levels.start_from(&first);
        assert_eq!(levels.levels, first);
        let blocks = devices::at_levels(&network, model, &levels);
        let (costs, circuit) = (NetlistCosts::new(&blocks, model, State::None), circuit_around(network));
        let blif = render_blocks(&circuit, &blocks, Format::Blif, &mut Vec::new()).unwrap();
        assert_eq!(tables(check::check(blif.as_bytes(), model, &costs).unwrap()), mig.truth_tables());
        assert!(
            costs.total.area
                <= NetlistCosts::new(&devices::build(&given, model, 0, &context), model, State::None).total.area + 1e-9
        );
    });
}

#[test]
fn the_checker_rejects_damage() {
    let netlist = netlist(Circuit::read("gen:multiplier:3").unwrap(), model("swd-pipelined", &[]));
    let blif = String::from_utf8(netlist.render("blif", &mut Vec::new()).unwrap()).unwrap();
    let complaint = |from: &str, to: &str| {
        let damaged = blif.replacen(from, to, 1);
        check::check(damaged.as_bytes(), &netlist.model, &netlist.costs).err().unwrap().to_string()
    };
    assert!(complaint("# splitter", "# buffer").contains("reader"));
    assert!(complaint("# buffer\n", "").contains("different lengths"));
    assert!(complaint("# buffer", "# splitter").contains("area"));
    assert!(complaint("\n11 1", "\n10 1").contains("inverter"));
    let logic = |text: &str| tables(check::check(text.as_bytes(), &netlist.model, &netlist.costs).unwrap());
    assert_ne!(logic(&blif.replacen("\n11 1", "\n1- 1\n-1 1", 1)), logic(&blif));
}

/// SASC in Zografos et al., DATE 2017: 622 gates in 6 levels, 475 inverters and 132 outputs.
#[test]
fn the_published_spin_wave_figures_come_out() {
    use crate::io::BlockKind::{Inverter, Majority};
    let mut blocks = Blocks::new(3);
    let [a, b, mut last] = [1, 2, 3].map(|node| crate::network::Signal::new(node, false));
    (0..475).for_each(|_| _ = blocks.push(Inverter, &[a]));
    (0..616).for_each(|_| _ = blocks.push(Majority, &[a, b, last]));
    (0..6).for_each(|_| last = blocks.push(Majority, &[a, b, last]));
    blocks.outputs = vec![last; 132];
    let total = NetlistCosts::new(&blocks, &model("swd", &[]), State::None).total;
    assert_eq!(format!("{:.2} {:.2} {:.2}", total.area, total.delay, total.energy / total.delay), "16.05 2.52 141.43");
    let other = NetlistCosts::new(&blocks, &model("swd", &["cell.energy=1.44e-2"]), State::None).total;
    assert_eq!(format!("{:.2}", other.energy / other.delay), "154.81");
    assert_eq!(
        format!("{:.2}", 1000.0 / NetlistCosts::new(&blocks, &model("swd-pipelined", &[]), State::None).period),
        "793.65"
    );
}

fn tables(checked: Checked) -> Vec<Vec<u64>> {
    let crate::backend::Recovered::Logic(logic) = checked.logic else { panic!("there are no latches") };
    logic.truth_tables()
}

#[test]
fn the_checker_rejects_a_feedback_path_that_is_too_short() {
    let text = b"INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nq = DFF(c)\ny = MAJ(a, b, q)\n";
    let (circuit, model) = (Circuit::from_bytes(text, Format::Bench).unwrap(), model("aqfp", &[]));
    let blocks = devices::build(&circuit.network, &model, 0, &crate::search::Context::default());
    let costs = NetlistCosts::new(&blocks, &model, State::of(&circuit, true));
    let blif = render_blocks(&circuit, &blocks, Format::Blif, &mut Vec::new()).unwrap();
    assert!(check::check(blif.as_bytes(), &model, &costs).is_ok());
    let shortened = check::check(blif.replace("# buffer\n", "").as_bytes(), &model, &costs);
    assert!(shortened.is_err_and(|error| error.to_string().contains("different lengths")));
}
