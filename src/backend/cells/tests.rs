use super::*;
use crate::backend::{self, MapOptions, Mapping, verify};
use crate::base::{Effort, ErrorKind};
use crate::network::random::*;
use crate::prove::Verdict;
use crate::tech::{MapGoal, Model, Tech};

fn mapped(source: &str, tech: &Tech, goal: MapGoal) -> Mapping {
    backend::map(&Circuit::read(source).unwrap(), tech, &MapOptions { goal: Some(goal), ..MapOptions::default() })
        .unwrap()
}

fn cmos(overrides: &[&str]) -> Tech {
    Tech::load("cmos").unwrap().with_overrides(overrides).unwrap()
}

#[test]
fn random_graphs_pass_the_checker_under_every_goal() {
    let two_cells = "format = 1\nname = 'n'\nkind = 'cells'\nsource = 's'\nunits = { area = 'um^2', delay = 'ps' }\n\
        cells.inv = { function = '!A', area = 1, delay = 1 }\ncells.nor = { function = '!(A+B)', area = 2, delay = 2 }";
    let lut = |inputs: &str| Tech::load("lut6").unwrap().with_overrides(&[inputs]).unwrap();
    let techs = [
        cmos(&[]),
        cmos(&["conditions.max_fanout=3"]),
        Tech::from_toml(two_cells, "n").unwrap(),
        lut("lut.inputs=6"),
        lut("lut.inputs=2"),
    ];
    let goals = [MapGoal::Area, MapGoal::Delay, MapGoal::AreaDelay, MapGoal::Energy, MapGoal::Adp];
    let options = (select(goals.to_vec()), select(&[Effort::Fast, Effort::Default]), proptest::bool::weighted(0.15));
    for_all(150, (migs(8, 60), 0..techs.len(), options), |(mig, tech, (goal, effort, no_opt))| {
        let (circuit, tech) = (circuit_of(&mig), &techs[tech]);
        let goal = tech.goal(Some(goal)).ok();
        let options = MapOptions { goal, effort, no_opt, ..MapOptions::default() };
        let mapping = backend::map(&circuit, tech, &options).unwrap();
        assert_eq!(mapping.verdict, Verdict::Equivalent);
    });
}

/// Its output toggles half of the time, and each toggle takes 1.44 fF × 0.7² V² / 2 + 0.0901 fJ.
#[test]
fn an_inverter_costs_what_the_model_says() {
    let mapping = mapped("tt:5", &cmos(&["conditions.input_slope=0", "conditions.clock_mhz=500"]), MapGoal::Area);
    let (switching, leakage) = (0.5 * (0.3528 + 0.0901), 0.0512e-3);
    for (found, expected) in [
        (mapping.area, 0.04374),
        (mapping.delay, 0.01527),
        (mapping.energy, switching + leakage * 0.01527),
        (mapping.figures["power_at_clock_uw"].as_f64(), switching * 0.5 + leakage),
    ] {
        assert!((found.unwrap() / expected - 1.0).abs() < 1e-9, "{found:?} is not {expected}");
    }
}

#[test]
fn delay_grows_with_load_and_heavy_nets_get_buffers() {
    let delay = |load| mapped("tt:7", &cmos(&[load]), MapGoal::Area).delay.unwrap();
    assert!(delay("conditions.output_load=10") > 2.0 * delay("conditions.output_load=1"));
    let readers: Vec<String> = (0..40).map(|index| format!("y{index} = !(s & x{index})")).collect();
    let mapping = mapped(&format!("expr:{}", readers.join(";")), &cmos(&[]), MapGoal::Area);
    assert!(mapping.devices.iter().any(|device| device.name.starts_with("BUF") && device.count >= 2));
}

#[test]
fn each_goal_is_best_at_its_own_figure() {
    let [small, fast] = [MapGoal::Area, MapGoal::Delay].map(|goal| mapped("gen:adder:12", &cmos(&[]), goal));
    assert!(small.area < fast.area && fast.delay < small.delay);
    let luts = mapped("gen:parity:36", &Tech::load("lut6").unwrap(), MapGoal::Delay);
    assert!(luts.area <= Some(9.0) && luts.delay <= Some(3.0), "{luts:?}");
}

#[test]
fn no_goal_is_beaten_on_its_own_figure() {
    let goals = [MapGoal::Area, MapGoal::Delay, MapGoal::AreaDelay, MapGoal::Energy, MapGoal::Adp];
    for source in ["gen:adder:5", "expr:f=M(a,b,c)^(d|e); g=(a&d)|(b^e)"] {
        let figures = goals.map(|goal| {
            let Mapping { area, delay, energy, adp, .. } = mapped(source, &cmos(&[]), goal);
            [area, delay, area.zip(delay).map(|(area, delay)| area * delay), energy, adp].map(Option::unwrap)
        });
        for (position, goal) in goals.iter().enumerate() {
            let own = figures[position][position];
            assert!(figures.iter().all(|other| own <= other[position] * (1.0 + 1e-12)), "{goal}: {figures:?}");
        }
    }
}

/// An emitted netlist with one piece of its text replaced.
struct Damaged<'a>(&'a Mapping, &'a str, &'a str);

impl Artefact for Damaged<'_> {
    fn render(&self, extension: &str, _: &mut Vec<String>) -> Result<Vec<u8>> {
        let text = String::from_utf8(self.0.render(extension)?).unwrap();
        assert!(text.contains(self.1), "no `{}` in {text}", self.1);
        Ok(text.replacen(self.1, self.2, 1).into_bytes())
    }

    fn check(&self, job: &Job) -> Result<Checked> {
        let Model::Cells(model) = &job.tech.model else { unreachable!() };
        check::check(
            str::from_utf8(&self.render("blif", &mut Vec::new())?).unwrap(),
            model,
            self.0.area.unwrap(),
            self.0.delay.unwrap(),
        )
    }
}

#[test]
fn the_checker_rejects_damage() {
    let (source, tech, options) = ("expr:f = !(a & b); g = !(c & d)", cmos(&[]), MapOptions::default());
    let (circuit, mapping) = (Circuit::read(source).unwrap(), mapped(source, &tech, MapGoal::Area));
    let job = Job::new(&circuit, &tech, &options).unwrap();
    verify(&job, &Damaged(&mapping, "=a", "=a"), Vec::new()).unwrap();
    for (from, to, complaint) in [
        (".inputs a b c", ".inputs a c b", "differs from the circuit"),
        ("NAND2xp33", "AND2x2", "area is"),
        ("NAND2xp33", "NAND2x9", "unknown cell"),
        ("=d", "=f", "delay is"),
        ("=a", "=g", "before anything drives it"),
        ("Y=g", "Y=f", "twice"),
        (" A=", " Q=", "pin A"),
    ] {
        let error = verify(&job, &Damaged(&mapping, from, to), Vec::new()).unwrap_err();
        assert!(error.kind() == ErrorKind::Rejected && error.to_string().contains(complaint), "{error}");
    }
}

#[test]
fn the_checker_rejects_damaged_registers() {
    let text = b"module m(input c, k, r, a, output reg p = 0, output reg q);
        always @(posedge c or negedge r) if (!r) p <= 0; else p <= ~a; always @(posedge c) q <= ~p; endmodule";
    let (circuit, tech) = (Circuit::from_bytes(text, crate::io::Format::Verilog).unwrap(), cmos(&[]));
    let options = MapOptions { sequential: true, ..MapOptions::default() };
    let (mapping, job) =
        (crate::backend::map(&circuit, &tech, &options).unwrap(), Job::new(&circuit, &tech, &options).unwrap());
    verify(&job, &Damaged(&mapping, "=c", "=c"), Vec::new()).unwrap();
    for (from, to, complaint) in [
        ("CLK=c", "CLK=k", "another clock"),
        ("DFFHQN", "DFFLQN", "delay is"),
        ("DFFHQNx1", "DHLx1", "pin Q"),
        (" SETN=r", " SETN=k", "another asynchronous"),
        ("D=a", "D=k", "`p_next`"),
        ("init 0", "init 1", "start value"),
    ] {
        let error = verify(&job, &Damaged(&mapping, from, to), Vec::new()).unwrap_err();
        assert!(error.kind() == ErrorKind::Rejected && error.to_string().contains(complaint), "{from}: {error}");
    }
}

#[test]
fn a_walk_keeps_the_function_of_a_netlist_of_tables() {
    let tech = Tech::load("lut6").unwrap();
    let crate::tech::Model::Cells(model) = &tech.model else { panic!("lut6 has cells") };
    for_all(60, (migs(14, 200), any::<u64>()), |(mig, seed)| {
        let (circuit, options) = (circuit_of(&mig), MapOptions { no_opt: true, ..MapOptions::default() });
        let job = Job::new(&circuit, &tech, &options).unwrap();
        let covered = search::best_netlists(&job, model, None).remove(0).0;
        let walked = luts::walk(&covered, 6, 8, seed, &job.context);
        assert_eq!(walked.logic(model).0.truth_tables(), mig.truth_tables());
        assert!(walked.gates.len() <= covered.gates.len() && walked.gates.iter().all(|gate| gate.inputs.len() <= 6));
    });
}

#[test]
fn an_adder_takes_one_table_a_bit_as_each_sum_tells_the_carry() {
    let options = MapOptions { goal: Some(MapGoal::Area), ..MapOptions::default() };
    let mapping = crate::map(&Circuit::read("gen:adder:9").unwrap(), &Tech::load("lut6").unwrap(), &options).unwrap();
    assert_eq!(mapping.area, Some(10.0));
}

#[test]
fn a_table_that_comes_to_pass_its_input_on_is_dropped() {
    use crate::logic::word::VARIABLES;
    let [x, y] = [VARIABLES[0], VARIABLES[1]];
    let mut netlist = Netlist { input_count: 2, ..Netlist::default() };
    let mut table = |table, inputs: [usize; 2]| netlist.add(netlist::Gate { cell: 2, table, inputs: inputs.into() });
    let both = table(x & y, [1, 2]);
    netlist.outputs = vec![table(x | y, [1, both])];
    let walked = luts::walk(&netlist, 2, 20, 0, &Default::default());
    assert_eq!((walked.gates.len(), walked.outputs), (0, vec![1]));
}
