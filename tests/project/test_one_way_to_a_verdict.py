"""The boundaries that import-linter cannot see: who may say "certified", and who may ask for an objective."""

import ast
import re
import subprocess
import sys

import pytest
from flint import fmpq

import exactssg as ssg
from proofs_check.errors import FalseEvidence
from proofs_check.verdict import Verdict
from proofs_check.verdicts import simple_games
from tests.support.paths import ROOT

SOURCES = {
    path.relative_to(ROOT).as_posix(): path.read_text()
    for package in ("exactssg", "proofs_check")
    for path in (ROOT / package).rglob("*.py")
}


def calls(source):
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]


def may_accept(source):
    """Return whether some code creates a verdict that is not plainly false."""
    verdicts = [call for call in calls(source) if re.fullmatch(r"(\w+\.)?\w*Verdict", ast.unparse(call.func))]
    revised = [call for call in calls(source) if any(word.arg == "valid" for word in call.keywords)]
    return bool(revised) or any(not call.args or ast.unparse(call.args[0]) != "False" for call in verdicts)


def test_only_the_checkers_verdicts_can_accept():
    accepting = {name for name, source in SOURCES.items() if may_accept(source)}
    assert accepting and all(re.match("proofs_check/(verdicts|coq)/", name) for name in accepting), accepting
    assert may_accept("Verdict(True, '')") and may_accept("replace(verdict, valid=1)")
    assert not may_accept("Verdict(False, '')")


def test_only_verify_names_the_token_of_a_verified_result():
    assert [name for name, source in SOURCES.items() if "_FROM_VERIFY" in source] == [
        "proofs_check/kernel/verify.py"
    ]


def objectives_named(source):
    """Return the modules of particular objectives that some code imports."""
    return set(re.findall(r"from proofs_check\.objectives\.(\w+) import", source)) - {"objective"}


def test_an_objective_is_named_only_by_its_syntax_and_its_own_files():
    syntax = {"proofs_check/properties/query.py", "proofs_check/frontends/games/listed.py"}
    wording = {"proofs_check/diagnosis/infinite_games.py": {"parity"}}
    for name, source in SOURCES.items():
        own = re.fullmatch(r"exactssg/solving/objectives/(\w+)\.py", name)
        allowed = {own[1]} if own else wording.get(name, set())
        assert name in syntax or objectives_named(source) <= allowed, name
    assert objectives_named("from proofs_check.objectives.parity import Parity") == {"parity"}


def test_each_objective_has_one_file_in_the_checker_and_one_in_the_solver():
    checked, solved = (
        {path.stem for path in (ROOT / folder / "objectives").glob("*.py")} - {"__init__", "objective"}
        for folder in ("proofs_check", "exactssg/solving")
    )
    assert checked == solved and len(checked) == 7


def test_the_kernel_is_small_and_loads_only_the_standard_library():
    lines = sum(
        source.count("\n")
        for name, source in SOURCES.items()
        if re.fullmatch(r"proofs_check/kernel/\w+\.py", name)
    )
    assert lines <= 1_200
    script = "import sys, proofs_check.kernel.verify, proofs_check.kernel.local_rule; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-S", "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    foreign = {
        name for name in loaded.stdout.split() if name.partition(".")[0] not in sys.stdlib_module_names
    }
    assert {name for name in foreign if not name.startswith("proofs_check.kernel")} == {
        "__main__",
        "proofs_check",
        "proofs_check.errors",
    }


def test_a_diagnosis_that_accepts_is_not_believed(monkeypatch):
    monkeypatch.setattr(simple_games, "refutation", lambda *_: Verdict(True, "a planted fault"))
    game = ssg.Game(max={"x": ["x", "half"]}, sinks={"half": "1/2"})
    with pytest.raises(FalseEvidence):
        simple_games.check_values(game.internal.listed, [fmpq(1), fmpq(1, 2)])
