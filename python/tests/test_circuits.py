"""Reading, building, walking, simulating and checking."""

import doctest
import random
import subprocess
import sys
from pathlib import Path

import majmap
import numpy as np
import pandas
import pytest


def test_the_docstrings_are_true():
    for module in [majmap, majmap._builder]:
        tests = doctest.DocTestFinder().find(module) + doctest.DocTestFinder().find(majmap.Builder, module=False)
        runner = doctest.DocTestRunner()
        for test in tests:
            test.globs.update(vars(module))
            runner.run(test)
        assert runner.tries > 0 and runner.failures == 0


def test_an_adder_built_with_operators_equals_the_generated_one():
    builder = majmap.Builder("adder")
    carry, sums = 0, []
    for a, b in zip(builder.bus("a", 4), builder.bus("b", 4), strict=True):
        sums.append(carry ^ a ^ b)
        carry = majmap.majority(a, b, carry)
    builder.output("s", [*sums, carry])
    assert majmap.check(builder.finish(), "gen:adder:4")


def test_a_mistake_in_building_is_refused():
    builder = majmap.Builder()
    a = builder.input("a")
    with pytest.raises(majmap.InputError, match="of this builder"):
        a & majmap.Builder().input("b")
    with pytest.raises(TypeError, match="no truth value"):
        builder.output("y", not a)
    builder.latch("q")
    with pytest.raises(majmap.InputError, match="`q` has no next state"):
        builder.finish()


def test_the_gates_that_are_walked_compute_the_circuit():
    circuit = majmap.optimise("gen:multiplier:2", effort="fast").circuit
    for pattern in range(16):
        values = [False, *(pattern >> bit & 1 == 1 for bit in range(4))]
        for gate in circuit.gates():
            assert gate.node == len(values)
            values.append(sum(values[node] != flip for node, flip in gate.fanins) > len(gate.fanins) // 2)
        product = sum((values[node] != flip) << bit for bit, (node, flip) in enumerate(circuit.output_signals()))
        assert product == (pattern & 3) * (pattern >> 2)


def test_arrays_are_broadcast():
    a, b = np.arange(256, dtype=np.uint8)[:, None], np.arange(0, 256, 3)
    assert np.array_equal(majmap.read("gen:multiplier:8").simulate(a=a, b=b)["p"], a * b)
    adder = majmap.read("gen:full-adder")
    assert adder.simulate(a=np.array([True, False]), b=1, cin=[0, 0])["cout"].tolist() == [1, 0]
    assert adder.simulate(a=np.array([], int), b=1, cin=0)["sum"].shape == (0,)
    assert adder.simulate(a=np.int64(1), b=True, cin=1) == {"sum": 1, "cout": 1}


@pytest.mark.parametrize("width", [62, 63, 64, 100])
def test_wide_buses_lose_no_bit(width):
    a, b = ([random.Random(seed + start).getrandbits(width) for seed in range(70)] for start in (0, 70))
    sums = majmap.read(f"gen:adder:{width}").simulate(a=a, b=b)["s"]
    assert sums.tolist() == [x + y for x, y in zip(a, b, strict=True)]


@pytest.mark.parametrize("values", [np.array([4]), np.array([-1]), np.array([1.0]), [0.5], [1, 2, 3], -1, 4, 0.5, "1"])
def test_a_value_that_does_not_fit_is_refused(values):
    with pytest.raises(majmap.InputError):
        majmap.read("gen:adder:2").simulate(a=values, b=[1, 2] if np.ndim(values) else 1)


def test_registers_carry_over():
    builder = majmap.Builder("toggle")
    flip, q = builder.input("flip"), builder.latch("q", start=True)
    builder.set_next(q, q ^ flip)
    builder.output("y", q)
    run = builder.finish().run(vectors=pandas.DataFrame({"flip": [1, 0, 1]}))
    assert run.to_pandas()["y"].tolist() == [1, 0, 0] and run.state == {"q": 1}
    assert "$timescale" in run.render("vcd")


def test_a_difference_comes_with_its_inputs():
    outcome = majmap.check("expr:y = a & b", "expr:y = a | b & a")
    assert not outcome and (outcome.counterexample, outcome.output) == ({"a": 1, "b": 0}, "y")
    assert majmap.sat("expr:a & !b").assignment == {"a": 1, "b": 0}


def test_exact_proves_its_minimum():
    best = majmap.exact("gen:full-adder")
    assert (best.size, best.proved[0]) == (3, "size")
    assert majmap.exact("expr:M(a,b,c,d,e)", fanin=5).size == 1


def test_an_error_has_its_file_and_line():
    Path("bad.blif").write_text(".model m\n.inputs a\n.outputs y\n.names a y\n2 1\n")
    with pytest.raises(majmap.InputError, match="bad.blif:5: ") as caught:
        majmap.read(Path("bad.blif"))
    assert (caught.value.file, caught.value.line) == ("bad.blif", 5)
    for options, cause in [
        ({"effort": "hgih"}, "none of fast"),
        ({"seed": -1}, "seed"),
        ({"time_limit": -1}, "seconds"),
    ]:
        with pytest.raises(ValueError, match=cause):
            majmap.optimise("tt:E8", **options)


def test_a_warning_points_at_the_caller():
    with pytest.warns(majmap.MajmapWarning, match="`b`") as caught:
        majmap.read("expr:a & b").simulate(a=1)
    assert caught[0].filename == __file__
    with pytest.warns(majmap.MajmapWarning, match="0"):
        majmap.parse(".inputs a\n.outputs y\n", "blif", undriven="zero")


def test_numpy_and_pandas_are_optional():
    script = """
import sys
sys.modules["numpy"] = sys.modules["pandas"] = None
import majmap
assert majmap.read("gen:adder:2").simulate(a=3, b=2) == {"s": 5}
assert majmap.compare("tt:E8", tech="swd,nml", out="study")._repr_html_()
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
