use super::super::tests::model;
use super::*;
use crate::backend::Recovered;
use crate::network::random::*;

fn routed(circuit: &Circuit, overrides: &[&str]) -> Routed {
    let (model, context) =
        (&model("swd-routed", overrides), Context { effort: crate::base::Effort::Fast, ..Context::default() });
    let layout = model.layout.unwrap();
    let site = Site { circuit, model, layout, timing: Timing::new(circuit, State::None, model, &layout) };
    let plan = floorplan::plan(
        &circuit.network,
        &site.timing,
        Aim { haste: 1.0, may_change: true, share: 1.0 },
        &mut Run::new(&context),
    );
    Routed::new(&site, plan, 1.0, &context).unwrap()
}

fn checked(routed: &Routed, design: &Design) -> Result<Checked> {
    routed.check_design(&serde_json::to_vec(design).unwrap())
}

#[test]
fn random_networks_keep_their_logic_and_the_rules() {
    let rules = select(&["layout.reach=8", "layout.reach=5", "layout.reach=1000000", "rules.splitter_fanout=2"]);
    for_all(60, (migs(13, 30), rules), |(mig, rule)| {
        let routed = routed(&circuit_around(Network::from_mig(&mig, |gate| gate % 2 == 0).cleaned()), &[rule]);
        let Recovered::Logic(logic) = checked(&routed, &routed.design).unwrap().logic else { unreachable!() };
        assert_eq!(logic.truth_tables(), mig.truth_tables());
    });
}

#[test]
fn an_inverter_between_two_ports_costs_what_the_model_says() {
    let text = r#"{"format": 1, "pitch_nm": 60, "width": 5, "height": 3,
        "devices": [{"kind": "input", "name": "a", "x": 0, "y": 1}, {"kind": "inv", "x": 2, "y": 1},
            {"kind": "output", "name": "f", "x": 4, "y": 1}],
        "guides": [{"from": 0, "to": 1, "path": [[0,1,0], [1,1,0], [2,1,0]]},
            {"from": 1, "to": 2, "path": [[2,1,0], [3,1,0], [4,1,0]]}]}"#;
    let (model, circuit) = (model("swd-routed", &[]), Circuit::read("expr:f = !a").unwrap());
    let by_hand = Cost { area: 15.0 * 0.0036 + 0.050688, delay: 1.0 + 240.0 / 650.0, energy: 3.0 * 0.0061 + 2.7 };
    assert!(check::check(text.as_bytes(), &circuit, 0..0, &model, &model.layout.unwrap(), by_hand).is_ok());
}

#[test]
fn a_layout_of_format_1_still_passes_the_checker() {
    let (text, circuit) =
        (include_bytes!("../../../../tests/stored/full-adder-1.routed.json"), Circuit::read("gen:full-adder").unwrap());
    let (model, printed) =
        (model("swd-routed", &[]), Cost { area: 0.392976, delay: 4.938461538461539, energy: 5.6135 });
    let checked = check::check(text, &circuit, 0..0, &model, &model.layout.unwrap(), printed).unwrap();
    let Recovered::Logic(logic) = checked.logic else { unreachable!() };
    assert_eq!(logic.truth_tables(), circuit.network.to_mig().truth_tables());
}

#[test]
fn the_checker_rejects_damage() {
    let routed = routed(&Circuit::read("gen:multiplier:3").unwrap(), &[]);
    let complaint = |damage: fn(&mut Design)| {
        let mut design = routed.design.clone();
        damage(&mut design);
        checked(&routed, &design).err().unwrap().to_string()
    };
    fn long(design: &mut Design) -> &mut Guide {
        design.guides.iter_mut().find(|guide| guide.path.len() == 9).unwrap()
    }
    assert!(complaint(|design| _ = long(design).path.remove(1)).contains("leaps"));
    assert!(complaint(|design| long(design).path.push([0; 3])).contains("reach"));
    assert!(complaint(|design| _ = long(design).path.pop()).contains("no port"));
    assert!(complaint(|design| design.guides.extend_from_within(..)).contains("shares"));
    assert!(complaint(|design| design.devices.extend_from_within(..1)).contains("overlaps"));
    assert!(complaint(|design| _ = design.guides.pop()).contains("operands"));
    assert!(complaint(|design| [design.devices[0].x, design.devices[0].y] = [1, 1]).contains("border"));
}
