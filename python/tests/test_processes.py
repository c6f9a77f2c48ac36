"""Long calls, pickles, and other processes."""

import multiprocessing
import os
import pickle
import signal
import threading
from pathlib import Path

import distributed
import majmap
import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parents[2]
RESET = "module r(input clk, rst, d, output reg q); always @(negedge clk or posedge rst) q <= rst ? 1 : d; endmodule"


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.fixture
def ctrl_c():
    """A background job inherits an ignored SIGINT, and Python then sets no handler."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def long_call(progress):
    return majmap.optimise("gen:multiplier:24", effort="high", progress=progress)


def test_ctrl_c_stops_a_long_call_while_other_threads_run(ctrl_c):
    is_running, stages = threading.Event(), []

    def interrupt():
        is_running.wait()
        os.kill(os.getpid(), signal.SIGINT)

    def watch(progress):
        stages.append(progress.stage)
        if progress.stage:
            is_running.set()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        long_call(watch)
    assert any(stages)


def test_progress_is_shown_and_cleared(ctrl_c, capsys):
    threading.Timer(majmap._calls.PATIENCE + 1.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        long_call(True)
    shown = capsys.readouterr().err
    assert shown.startswith("\rmajmap ") and "optimising" in shown and shown.endswith(" \r")


def test_a_pickled_circuit_is_the_same_circuit():
    dont_cares = majmap.parse(".i 2\n.o 1\n.type fd\n11 1\n10 -\n", "pla")
    for circuit in [majmap.parse(RESET, "v"), dont_cares]:
        assert copied(circuit).render("v") == circuit.render("v")
    circuit = majmap.read("gen:present80-round")
    assert majmap.optimise(copied(dont_cares)).circuit.stats().size == 0
    blocks = majmap.map(copied(circuit), "magic", blocks=True, no_opt=True).figures["blocks"]
    assert "sBoxLayer" in [block["module"] for block in blocks]


def test_libraries_and_results_are_pickled():
    tech = copied(majmap.Tech("qca").with_overrides({"layout.max_tiles": 999}))
    assert "999" in tech.to_toml()
    mapping = majmap.map("gen:full-adder", tech, effort="fast")
    copy = copied(copied(mapping))
    assert (copy.to_dict(), copy.figures, copy.render("qca")) == (
        mapping.to_dict(),
        mapping.figures,
        mapping.render("qca"),
    )
    assert copied(copy.layout()).stats().cells == mapping.figures["cells"]
    front = majmap.pareto("gen:adder:3", "swd", effort="fast")
    assert copied(front).to_pandas().equals(front.to_pandas())
    error = copied(majmap.InputError("a.v:3: cause", "a.v", 3))
    assert (str(error), error.file, error.line) == ("a.v:3: cause", "a.v", 3)


def test_pickles_of_the_first_version_still_load():
    circuit, tech, mapping, program, layout, run = pickle.loads((ROOT / "tests/stored/python-1.pickle").read_bytes())
    assert majmap.check(circuit, program) and majmap.check(circuit, mapping.program()) and majmap.check(circuit, layout)
    assert tech.name == mapping.tech == "magic" and run.outputs == [{"y": 1}]


def size_of(source):
    return majmap.optimise(source).circuit.stats().size


def test_a_forked_child_can_work():
    assert size_of("gen:full-adder") == 3
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(size_of, ["gen:full-adder"]).get(timeout=120) == 3


def test_a_study_spreads_over_a_cluster(tmp_path):
    circuits, swd = [majmap.read(f"gen:adder:{width}") for width in (2, 3)], majmap.Tech("swd")
    options = {"tech": [swd, "nml"], "effort": "fast"}
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client:
        mappings = client.gather([client.submit(majmap.map, circuit, swd, threads=1) for circuit in circuits])
        shards = [
            client.submit(majmap.compare, circuits, out=tmp_path / str(part), shard=f"{part}/2", **options)
            for part in (1, 2)
        ]
        folders = [study.page.parent for study in client.gather(shards)]
        with pytest.raises(majmap.InputError, match="missing.blif"):
            client.submit(majmap.read, "missing.blif").result()
    assert [mapping.render("v") for mapping in mappings] == [majmap.map(own, swd).render("v") for own in circuits]
    merged, whole = majmap.merge_studies(folders, out="all"), majmap.compare(circuits, out="whole", **options)
    assert merged.missing == 0 and merged.csv["summary"] == whole.csv["summary"]


@pytest.mark.parametrize("name", ["spin-waves", "present", "qca"])
def test_a_notebook_runs_and_draws(name):
    notebook = nbformat.read(ROOT / "examples" / f"{name}.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, kernel_name="python3", timeout=600).execute()
    outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/svg+xml" in data for data in outputs)


def test_the_manual_runs():
    for page in ["README.md", "docs/python.md"]:
        blocks = [rest.split("```")[0] for rest in (ROOT / page).read_text().split("```python\n")[1:]]
        assert blocks
        exec("\n".join(blocks), {})
