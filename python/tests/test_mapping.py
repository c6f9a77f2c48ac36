"""Libraries, mappings, programs, layouts and studies."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import majmap
import pytest

DEVICE = {
    "name": "mine",
    "kind": "majority",
    "source": 'Invented, "for" a test',
    "units": {"area": "um^2", "delay": "ns", "energy": "fJ"},
    "gates": {"maj3": {"area": 2, "delay": 0.5, "energy": 1e-3}, "inv": {"area": 1, "delay": 0.25, "energy": 1e-3}},
}


def command(*arguments):
    return subprocess.run([Path(sys.executable).with_name("majmap"), *arguments], capture_output=True, text=True)


def test_the_command_gives_the_same_document():
    ours = majmap.map("gen:adder:2", "swd", set={"gates.maj3.area": 6}, goal="area", seed=3).to_dict()
    run = command("map", "gen:adder:2", "--tech=swd", "--set=gates.maj3.area=6", "--goal=area", "--seed=3", "--json")
    assert {**json.loads(run.stdout), "seconds": 0} == {**ours, "seconds": 0, "warnings": []}
    assert command("check", "tt:E8", "tt:96").returncode == 1
    assert command("stats", "nothing.blif").returncode == 2


def test_a_library_comes_from_a_dict():
    mapping = majmap.map("tt:E8", DEVICE)
    assert (mapping.area, mapping.delay, mapping.units["delay"]) == (2, 0.5, "ns")
    with pytest.raises(majmap.InputError, match="^[^<]*gatse"):
        majmap.Tech.from_dict({**DEVICE, "gatse": {}})


def test_an_override_warns_and_a_reading_applies():
    with pytest.warns(majmap.MajmapWarning, match="supply"):
        majmap.Tech("cmos").with_overrides({"conditions.supply": 0.3})
    assert majmap.map("tt:8", "rram").area is None
    assert majmap.map("tt:8", majmap.Tech("rram").with_reading("full-costs")).area > 0


@pytest.mark.parametrize("tech", ["rram", "rram-crossbar", "magic"])
def test_a_program_runs_and_is_checked(tech):
    mapping = majmap.map("gen:present-sbox", tech, effort="fast")
    path = f"sbox.{mapping.extensions[0]}"
    mapping.write(path, "sbox.svg")
    program = majmap.Program.read(path)
    assert "".join(f"{program.simulate(x=x)['y']:X}" for x in range(16)) == "C56B90AD3EF84712"
    assert len(program.trace(x=5)) == mapping.figures["instructions"]
    assert majmap.check(path, "gen:present-sbox")
    with pytest.raises(majmap.UnmetError):
        majmap.map("gen:present-sbox", tech, effort="fast", max_cells=5)


def test_an_option_of_another_technology_is_refused():
    with pytest.raises(majmap.InputError, match="max_cells"):
        majmap.map("tt:E8", "swd", max_cells=5)
    with pytest.raises(majmap.InputError, match="not as `.qca`"):
        majmap.map("tt:E8", "swd").write("a.blif", "a.qca")
    assert not Path("a.blif").exists()


def test_the_engines_run_a_layout():
    layout = majmap.map("expr:y = M(a,b,c)", "qca").layout()
    cold, warm = layout.simulate(energy=True), layout.simulate(temperature=6)
    for reading in cold.readings + warm.readings:
        assert reading.outputs["y"] == (sum(reading.inputs.values()) > 1)
    assert len(warm.readings) == 8 and cold.energy_mev > 0
    assert abs(warm.readings[0].polarization["y"]) < abs(cold.readings[0].polarization["y"])
    assert majmap.check("expr:y = M(a,b,c)", layout, engine="bistable").simulation


def test_a_front_trades_area_for_delay():
    front = majmap.pareto("gen:adder:6", "swd", effort="fast").to_pandas()
    assert len(front) > 1 and front["delay"].is_monotonic_increasing and front["area"].is_monotonic_decreasing


def test_a_study_takes_what_is_in_memory_and_resumes():
    circuits = [majmap.read("gen:full-adder"), "tt:E8"]
    first, again = (majmap.compare(circuits, tech=[DEVICE, "cmos"], effort="fast", out="study") for _ in range(2))
    table = first.to_pandas()
    assert {"mine", "cmos"} <= set(table["tech"]) and "full_adder" in set(table["circuit"])
    assert first.reused == 0 and again.reused > 0 and first.page.exists()


def test_results_draw_themselves_and_names_stay_text():
    builder = majmap.Builder("<script>")
    builder.output("<y&>", builder.input("<a>") ^ builder.input("b"))
    circuit = builder.finish()
    qca, rram = (majmap.map(circuit, tech, effort="fast") for tech in ["qca", "rram"])
    run = circuit.run({"<a>": 1, "b": 0}, steps=2)
    for drawn in [circuit, majmap.optimise(circuit), qca, qca.layout(), rram, rram.program(), run]:
        assert any("<a>" in text for text in ElementTree.fromstring(drawn._repr_svg_()).itertext()), drawn
    html = majmap.compare(circuit, tech="swd,cmos", effort="fast", out="<script>")._repr_html_()
    assert "<table>" in html and "<img" in html and "<script>" not in html
