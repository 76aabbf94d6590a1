"""Every input is read through one registry, and a new language needs only a folder of its own."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exactssg as ssg
from exactssg.interop.formats.loader import INPUT_FORMATS
from proofs_check.frontends.registry import FRONT_ENDS, InputFile
from tests.support.commands import cli, write
from tests.support.paths import ROOT

# "coin 1/3" is a game in which one coin is tossed. "tosses 3" is a model in which three must all succeed.
TINY_LANGUAGES = """
from fractions import Fraction
from functools import partial

from proofs_check.frontends.registry import Format, Kind, ModelSource


def read_coin(file):
    from proofs_check.frontends.games.graph import GameGraph

    p = Fraction(file.text.split()[1])
    weights = [(p, 1 - p), (Fraction(1),), (Fraction(0),)]
    return GameGraph(["coin", "win", "lose"], ["random", "sink", "sink"], [(1, 2), (), ()], weights)


def tosses(count, constants):
    from proofs_check.frontends.explicit.parsed_models import ParsedModel
    from proofs_check.frontends.explicit.model_tables import table_of
    from proofs_check.frontends.explicit.tabulated import Tabulated

    states = [[("", [(x + 1, "1/2"), (count + 1, "1/2")])] for x in range(count)]
    states += [[("", [(x, "1")])] for x in (count, count + 1)]
    export = ParsedModel(states, [], [-1] * len(states), [0], {"won": [count]}, {})
    return Tabulated(table_of(export, False), False, "")


def read_tosses(file):
    return ModelSource(partial(tosses, int(file.text.split()[1])))


FORMATS = (
    Format("coin", Kind.SIMPLE_GAME, read_coin, (".coin",), lambda file: file.text.startswith("coin ")),
    Format("tosses", Kind.MODEL, read_tosses, (".tosses",), lambda file: file.text.startswith("tosses ")),
)
"""
GAME = '{"vertices": {"x": {"type": "sink", "value": 1}}}'
PARITY = '{"objective": "parity", "vertices": {"x": {"type": "max", "to": ["x"], "priority": 0}}}'
SAVED = '{"format": "exactssg-model", "initial": [0], "states": [{"name": "a"}]}'


@pytest.fixture
def run():
    """Run a module with a copy of the checker, to which only the folder of the tiny languages is added."""
    copy = Path("copy").absolute()
    shutil.copytree(ROOT / "proofs_check", copy / "proofs_check")
    (copy / "proofs_check" / "frontends" / "tiny").mkdir()
    (copy / "proofs_check" / "frontends" / "tiny" / "__init__.py").write_text(TINY_LANGUAGES)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(copy), str(ROOT)])}

    def run_module(*words):
        command = [sys.executable, "-m", *words]
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=200)

    return run_module


@pytest.mark.parametrize("name", ["g.coin", "g.txt"])
def test_a_new_language_of_games_is_one_folder(run, name):
    write(name, "coin 1/3")
    assert cli("solve", name).exit_code == 2
    assert json.loads(run("exactssg", "solve", name, "--json").stdout)["values"]["coin"] == "1/3"
    assert run("proofs_check", name, write("s.json", '{"values": {"coin": "1/3"}}')).returncode == 0


@pytest.mark.parametrize("name", ["m.tosses", "m.txt"])
def test_a_new_language_of_models_is_one_folder(run, name):
    write(name, "tosses 3")
    solved = run("exactssg", "solve", name, "-pf", 'P=? [F "won"]', "--certificate", "proof", "--json")
    assert json.loads(solved.stdout)["results"][0]["value"] == "1/8"
    assert run("exactssg", "certify", name, "proof").returncode == 0
    assert run("proofs_check", name, "proof").returncode == 0
    write(name, "tosses 4")
    assert "does not prove its result" in run("proofs_check", name, "proof").stderr


@pytest.mark.parametrize(
    ("name", "text", "format"),
    [
        ("g.json", GAME, "json-game"),
        ("g.ssg", GAME, "json-game"),
        ("g.pg", GAME, "json-game"),
        ("g.json", "nonsense", "json-game"),
        ("g", "1 0 0 t1", "ssg"),
        ("g.json", PARITY, "infinite-json-game"),
        ("g.txt", "parity 0; 0 0 0 0;", "pgsolver"),
        ("g.GM", "0 0 0 0;", "pgsolver"),
        ("m.json", SAVED, "saved-model"),
        ("m.nm", GAME, "prism"),
    ],
)
def test_content_overrules_a_games_extension_but_not_a_models(name, text, format):
    assert INPUT_FORMATS.game_format(InputFile(write(name, text))).name == format


def test_the_checkers_registry_has_no_reader_of_the_solver():
    file = InputFile(write("g.json", GAME))
    assert isinstance(INPUT_FORMATS.game_format(file).read(file), ssg.Game)
    assert FRONT_ENDS.game_format(file).read(file).names == ("x",)
    assert FRONT_ENDS.game_format(InputFile(write("g.ssg", "1 0 0 t1"))).name == "json-game"


def test_a_saved_model_is_recognized_under_any_name_but_not_in_a_pipe():
    assert ssg.solve_model(write("m.txt", SAVED), "P=? [F true]").value == 1
    assert "not from a pipe" in cli("solve", "-", "-pf", "P=? [F true]", stdin=SAVED).stderr


def test_listing_the_formats_imports_no_parser():
    code = (
        "import sys; from proofs_check.frontends.registry import FRONT_ENDS; FRONT_ENDS.formats;"
        "print(*(name for name in sys.modules if name.startswith('proofs_check.frontends.')))"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True
    ).stdout.split()
    assert "proofs_check.frontends.prism" in loaded
    assert all(name.count(".") == 2 for name in loaded)
