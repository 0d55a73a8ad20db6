"""The files that describe the project agree with it and with their schemas."""

import ast
import subprocess
import sys
import tomllib
from importlib.metadata import distributions, packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from mapp.evidence.real_data import data_file
from mapp.evidence.studies.stored import results_folder

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
WORKFLOW = ROOT / ".github" / "workflows" / "book.yml"
EXTRAS = PROJECT["optional-dependencies"]
FOR_USERS = [
    Requirement(text)
    for text in PROJECT["dependencies"] + EXTRAS["book"] + EXTRAS["dask"]
]
LINES = (ROOT / "requirements.txt").read_text().splitlines()
PINNED = [Requirement(line) for line in LINES if not line.startswith("#")]


def pins(**where):
    """Each package's version here, or where the markers have those values."""
    apply = [p for p in PINNED if not p.marker or p.marker.evaluate(where)]
    found = {canonicalize_name(p.name): str(p.specifier)[2:] for p in apply}
    assert len(found) == len(apply), "a package is pinned twice"
    return found


PINS = pins()


def fits_schema(path, schema):
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema"]
    return subprocess.run([*check, schema, path]).returncode == 0


def test_workflow_fits_its_schema_and_runs_ci(tmp_path):
    assert fits_schema(WORKFLOW, "github-workflows")
    steps = yaml.safe_load(WORKFLOW.read_text())["jobs"]["test"]["steps"]
    assert {"run": "bash .ci/run"} in steps

    misspelt = tmp_path / "book.yml"
    misspelt.write_text(WORKFLOW.read_text().replace("runs-on", "run-on"))
    assert not fits_schema(misspelt, "github-workflows")


def test_citation_fits_its_schema_and_names_this_version():
    path = ROOT / "CITATION.cff"
    assert fits_schema(path, "citation-file-format")
    assert yaml.safe_load(path.read_text())["version"] == PROJECT["version"]


@pytest.mark.parametrize("wanted", FOR_USERS, ids=lambda wanted: wanted.name)
def test_dependency_has_a_lower_bound_and_a_pin_within_it(wanted):
    assert ">=" in {bound.operator for bound in wanted.specifier}
    assert PINS[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14", "3.15"])
def test_every_pin_installs_on_each_python_that_we_name(python):
    assert f"{python}.0" in SpecifierSet(PROJECT["requires-python"])
    there = pins(python_version=python)
    assert there.keys() == PINS.keys()
    pinned = [
        each
        for each in distributions()
        if PINS.get(canonicalize_name(each.name)) == each.version
    ]
    if len(pinned) < len(PINS):
        pytest.skip("this environment was not made from requirements.txt")
    assert not {
        each.name
        for each in pinned
        if there[canonicalize_name(each.name)] == each.version
        and f"{python}.0"
        not in SpecifierSet(each.metadata.get("Requires-Python", ""))
    }


def test_everything_that_the_package_imports_is_declared():
    imported = set()
    for module in (ROOT / "mapp").rglob("*.py"):
        for node in ast.walk(ast.parse(module.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {name.name.split(".")[0] for name in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    declared = {canonicalize_name(wanted.name) for wanted in FOR_USERS}
    providers = packages_distributions()
    assert not {
        name
        for name in imported - sys.stdlib_module_names - {"mapp"}
        if not declared & set(map(canonicalize_name, providers[name]))
    }


def test_a_checkout_reads_the_books_own_results():
    assert results_folder() == ROOT.resolve() / "book" / "results"


def test_real_bids_are_found_only_where_the_user_says(tmp_path, monkeypatch):
    (tmp_path / "snacks.csv").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MAPP_DATA", "")
    assert data_file("snacks.csv") is None
    monkeypatch.setenv("MAPP_DATA", str(tmp_path))
    assert data_file("snacks.csv") == tmp_path / "snacks.csv"
    assert data_file("products.csv") is None
