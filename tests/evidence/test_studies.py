"""One command remakes every stored run, and records how."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import mapp
from mapp.evidence.studies import __main__ as command
from mapp.evidence.studies import stored


@pytest.fixture
def toy(tmp_path, monkeypatch):
    parts = {"thirds": lambda: np.array([1 / 3]), "words": lambda: "new"}
    study = SimpleNamespace(FILE="toy.json", SEED=7, PARTS=parts)
    monkeypatch.setattr(command, "find", {"toy": study}.get)
    for module in command, stored:
        monkeypatch.setattr(module, "results_folder", lambda: tmp_path)
    return tmp_path / "toy.json"


def test_a_part_is_stored_with_its_seed_and_version(toy):
    toy.write_text('{"words": "old", "no longer a part": 1}')
    assert command.main(["toy.thirds"]) == 0
    found = stored.read_results("toy.json")
    assert found == {"thirds": [0.3333], "words": "old"}
    (run,) = json.loads(toy.read_text())["runs"].values()
    assert (run["seed"], run["versions"]["mapp"]) == (7, mapp.__version__)
    command.main(["toy"])
    assert stored.read_results("toy.json")["words"] == "new"


@pytest.mark.parametrize(
    ("entry", "cause"), [("toy.x", "thirds, words"), ("x", "no study")]
)
def test_a_wrong_name_is_refused_before_any_work(toy, entry, cause, capsys):
    with pytest.raises(SystemExit, match="2"):
        command.main(["toy", entry])
    assert cause in capsys.readouterr().err and not toy.exists()


def test_the_ledger_is_a_study_and_comes_last():
    *others, last = command.every_study()
    assert last == "ledger" and "section_five" in others
