"""The shape of the source as a whole."""

import ast
from graphlib import TopologicalSorter
from pkgutil import resolve_name

import pytest

from app.log import PACKAGES
from calibration.catalogue import PROCEDURES
from drivers.devices.catalogue import MODELS
from drivers.simulator.rack import SIMULATORS
from reports.catalogue import REPORTS
from tests.support.rig import ROOT
from widgets.devices.catalogue import EXTRAS


def imported_by(path, modules):
    """Imports inside functions and under TYPE_CHECKING count too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"a relative import in {path}"
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in modules else node.module


def test_no_modules_import_each_other_in_a_circle():
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    modules = {".".join(p.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): p for p in paths}
    graph = {name: modules.keys() & set(imported_by(path, modules)) for name, path in modules.items()}
    assert "app.window.frame" in graph["app.window.menu"]
    TopologicalSorter(graph).prepare()  # its error names the circle


@pytest.mark.parametrize("registry", [MODELS, SIMULATORS, EXTRAS, REPORTS, PROCEDURES])
def test_a_registry_has_models_for_keys_and_names_that_exist(registry):
    assert registry.keys() <= MODELS.keys()
    for names in registry.values():
        for name in [names] if isinstance(names, str) else names:
            assert ":" in name
            assert resolve_name(name)


def test_a_descriptor_and_a_simulator_are_of_the_model_that_they_are_listed_under():
    assert [resolve_name(name).id for name in MODELS.values()] == list(MODELS)
    assert [resolve_name(name).model for name in SIMULATORS.values()] == list(SIMULATORS)
