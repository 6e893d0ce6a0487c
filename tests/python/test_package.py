"""Help, pictures, the manual and the build."""

import ast
import graphlib
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import pyplot

import earflow
from earflow import Graph, Signal, nodes


def test_nodes_have_signatures_and_help():
    assert inspect.signature(nodes.gammatone_bank).parameters["bands"].default == 64
    assert "lambda_" in inspect.signature(nodes.warp_design).parameters
    assert "cepstral" in nodes.dct.__doc__ and "dct" in dir(nodes)
    graph = earflow.chain(nodes.gain(), nodes.gain(db=3), bank=nodes.graph(file="gammatone"))
    assert list(graph.inspect()["nodes"]) == ["in", "gain", "gain_2", "bank.bank", "out"]


def test_the_stubs_let_a_type_checker_find_a_wrong_value(build):
    Path("use.py").write_text(
        "from earflow import Graph, Wire, nodes, parameter, source\n"
        "wire: Wire = parameter('a', 1) * nodes.gain(db={250: parameter('b', 3) / 2})(source())\n"
        "nodes.frame_energy(scale='rsm')\n"
        "Graph({'out': Graph('gfcc')(abs(wire))})('x.wav', taps=['gain'])\n"
    )
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "use.py"]
    environment = os.environ | {"MYPYPATH": str(build / "python"), "PYTHONPATH": ""}
    found = subprocess.run(
        command, env=environment, capture_output=True, check=False, text=True
    ).stdout
    assert found.startswith("use.py:3: error") and "Found 1 error" in found


def test_the_module_and_the_program_have_the_projects_version(build, source):
    told = subprocess.check_output([build / "bin/earflow", "--version"], text=True)
    assert told.split() == ["earflow", earflow.__version__]
    assert (
        f"project(earflow VERSION {earflow.__version__} " in (source / "CMakeLists.txt").read_text()
    )


def test_a_users_own_plugin_loads(build):
    plugin = build / "tests/tremolo.so"
    graph = earflow.chain(earflow.load_plugin(plugin).tremolo(depth=1))
    assert graph(np.ones(8000), 8000).data.min() < 0.01
    text = graph.to_yaml().split("nodes:")[1]
    assert Graph.from_yaml("nodes:" + text, plugin_paths=[plugin]).sinks == ("out",)


@pytest.mark.parametrize("name", earflow.shipped_graphs())
def test_every_graph_and_its_signals_show_as_pictures(name, noise):
    graph = Graph(name)
    labels = [element.text for element in ElementTree.fromstring(graph._repr_svg_()).iter()]
    assert set(graph.sinks) <= set(labels) and "48000 Hz" in repr(graph)
    result = graph({source: noise(8500, 2) for source in graph.sources}, 16000)
    signals = list(result.values()) if len(graph.sinks) > 1 else [result]
    if name in ("stoi", "haspi", "hasqi", "haaqi"):
        assert all("a summary" in repr(one) for one in signals)
        return
    signal = next(one for one in signals if one.rate)
    assert signal._repr_png_().startswith(b"\x89PNG")
    assert str(signal.shape) in repr(signal) and f"{signal.rate:g} Hz" in repr(signal)
    assert signal.plot().get_xlabel() == "Time (s)"
    assert signal.to_xarray().time[1] == 1 / signal.rate
    pyplot.close("all")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/python-graphs.md"])
def test_the_manuals_examples_run(page, source, python, noise):
    Path("corpus").mkdir()
    for name in "speech.wav", "corpus/a.flac", "corpus/b.flac":
        Signal(noise(16000), 16000).save(name)
    blocks = re.findall(r"```python\n(.*?)```", (source / page).read_text(), re.DOTALL)
    scripts = [block for block in blocks if "__main__" in block]
    for script in [*scripts, "".join(block for block in blocks if block not in scripts)]:
        printed = python(script).splitlines()
        assert printed == re.findall(r"print\(.*\)  # (.*)", script)


def test_no_two_modules_import_each_other_and_none_imports_an_optional_package(python):
    package = Path(earflow.__file__).parent
    imports = {}
    for file in [*package.glob("*.py"), *package.glob("_wiring/*.py")]:
        imports[file.with_suffix("")] = [
            file.parents[line.level - 1].joinpath(*(line.module or name.name).split("."))
            for line in ast.walk(ast.parse(file.read_text()))
            if isinstance(line, ast.ImportFrom) and line.level
            for name in line.names
        ]
    order = list(graphlib.TopologicalSorter(imports).static_order())  # It refuses a cycle.
    assert order.index(package / "_plot") < order.index(package / "_signal")
    loaded = python("import sys, earflow\nprint(*sys.modules)").split()
    assert not {"matplotlib", "pandas", "scipy", "xarray"} & set(loaded)


def test_a_build_without_a_system_package_prints_the_command_that_installs_it(source):
    outcome = subprocess.run(
        ["cmake", source, "-GNinja", "-DSKBUILD=2", f"-DPython_EXECUTABLE={sys.executable}"],
        env=os.environ | {"PKG_CONFIG_LIBDIR": "/nowhere"},
        capture_output=True,
        check=False,
        text=True,
    )
    assert re.search(r"sudo apt-get install libflac-dev .* libyaml-cpp-dev\n", outcome.stderr)
    assert "rtaudio" not in outcome.stderr


def test_what_pip_configures_has_the_module(source):
    command = ["cmake", source, "-GNinja", "-DSKBUILD=2", f"-DPython_EXECUTABLE={sys.executable}"]
    subprocess.run(command, capture_output=True, check=True)
    assert "_native/core." in Path("apps/python/cmake_install.cmake").read_text()


def test_a_labelled_array_goes_back_in_as_levels():
    levels = earflow.Signal(np.full((9, 1, 2), -40.0), 100, [500, 1000], decibels=True)
    louder = earflow.chain(earflow.nodes.gain(db=6))(levels.to_xarray())
    assert (louder.rate, louder.data.max(), louder.frequencies[1]) == (100, -34, 1000)
