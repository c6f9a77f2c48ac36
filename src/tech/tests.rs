use super::*;

fn majority(tech: &Tech) -> &MajorityModel {
    let Model::Majority(model) = &tech.model else { panic!("{} is not a majority library", tech.name()) };
    model
}

#[test]
fn every_built_in_library_loads_again_from_what_it_shows() {
    for name in Tech::built_in_names() {
        let tech = Tech::load(name).unwrap();
        assert_eq!(tech.name(), name);
        let renamed = tech.with_overrides(&["name=copy"]).unwrap();
        let again = Tech::from_toml(&renamed.to_toml(), "copy.toml").unwrap();
        assert!(renamed.to_toml().starts_with("format = 1"));
        assert_eq!((again.name(), &again.model, again.units()), ("copy", &tech.model, tech.units()));
    }
}

/// SASC in Table II of Zografos et al.: 622 gates in 6 levels, 475 inverters and 132 outputs.
#[test]
fn swd_reproduces_the_published_row_under_both_readings() {
    let area_and_power = |tech: &Tech| {
        let model = majority(tech);
        let total = |of: fn(Cost) -> f64| {
            622.0 * of(model.maj3) + 475.0 * of(model.inverter) + 132.0 * of(model.output.unwrap())
        };
        format!("{:.2} {:.2}", total(|cost| cost.area), total(|cost| cost.energy) / (6.0 * model.maj3.delay))
    };
    let swd = Tech::load("swd").unwrap();
    assert_eq!(area_and_power(&swd), "16.05 141.43");
    assert_eq!(area_and_power(&swd.with_overrides(&swd.readings()[0].overrides).unwrap()), "16.05 154.81");
}

#[test]
fn units_are_converted() {
    let tech = Tech::load("nml").unwrap().with_overrides(&["units.delay=ps", "units.area=nm^2"]).unwrap();
    assert!((majority(&tech).maj3.delay - 0.02).abs() < 1e-12);
    assert!((majority(&tech).maj3.area - 0.0196e-6).abs() < 1e-18);
    assert_eq!(tech.units().power.as_deref(), Some("uW"));
}

#[test]
fn a_fault_in_a_file_gets_its_line() {
    let text = "format = 1\nname = 'x'\nkind = 'majority'\nsource = 's'\n[units]\narea = 'um^2'\ndelay = 'ns'\n\
                [gates.maj3]\narea = 4\ndelay = 1\n[gates.inv]\narea = 2\ndelay = 0\n";
    Tech::from_toml(text, "x.toml").unwrap();
    for (from, to, message) in [
        ("area = 4", "aera = 4", "x.toml:9: `gates.maj3.aera` is an unknown key; did you mean `area`?"),
        ("area = 2", "area = -2", "x.toml:12: `gates.inv.area` must be a finite number, zero or more, not -2"),
        ("area = 2", "area = nan", "x.toml:12: `gates.inv.area` must be a finite number"),
        ("area = 2", "area = 2\nenergy = 1", "x.toml:13: `gates.inv.energy` has no unit"),
        ("delay = 0\n", "", "x.toml:11: `gates.inv.delay` is missing"),
        ("gates.inv", "gates.buf", "x.toml:8: `gates.inv` is missing"),
        ("'ns'", "'years'", "x.toml:7: `units.delay` must be one of"),
        ("format = 1", "format = 2", "x.toml:1: `format` is 2"),
        ("delay = 1", "delay = ", "x.toml:10: not valid TOML"),
        ("delay = 0\n", "delay = 0\n[readings.r]\ndescription = 'd'\nset = ['a=1']", "x.toml:16: the reading `r`"),
    ] {
        let error = Tech::from_toml(&text.replace(from, to), "x.toml").unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_fault_in_an_override_names_it() {
    let swd = Tech::load("swd").unwrap();
    for assignment in ["gates.maj3.area=-1", "gate.maj3.area=1", "gates.maj3", "name.x=1", "gates.inv=none", "a.b=none"]
    {
        let error = swd.with_overrides(&[assignment]).unwrap_err().to_string();
        assert!(error.starts_with(&format!("option `set = {assignment}`: ")), "{error}");
    }
}

#[test]
fn a_goal_needs_its_figures() {
    assert!(Tech::load("swd-unit").unwrap().goal(Some(MapGoal::Energy)).is_err());
    let rram = Tech::load("rram").unwrap();
    assert!(rram.goal(Some(MapGoal::Area)).is_err());
    assert!(rram.with_overrides(&["cell.area=0.01"]).unwrap().goal(Some(MapGoal::Adp)).is_ok());
}

#[test]
fn cmos_placed_has_the_cells_of_cmos_beside_its_adders() {
    let unplaced = Tech::load("cmos-placed").unwrap().with_overrides(&["placement=none", "adders=none"]).unwrap();
    assert!(unplaced.model == Tech::load("cmos").unwrap().model);
}
