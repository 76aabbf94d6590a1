"""A campaign's totals are resumed only with the code that produced them."""

import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import exactssg as ssg
from exactssg.paper.campaigns.plugins import activate, read_plugin
from proofs_check.paper.claims import CLAIMS
from tests.support.commands import cli, process, write

# Each of these defines verdict(), which returns the value that is put in place of VALUE.
DEFINITIONS = {
    "body": "def verdict(): return VALUE",
    "global": "LIMITS = {'holds': [VALUE]}\ndef verdict(): return LIMITS['holds'][0]",
    "default": "def verdict(holds=VALUE): return holds",
    "closure": "verdict = (lambda holds: lambda: holds)(VALUE)",
    "cache": "import functools\n@functools.cache\ndef verdict(): return VALUE",
    "partial": "import functools\nverdict = functools.partial(bool, VALUE)",
    "class": "class A:\n @property\n def holds(self): return VALUE\ndef verdict(): return A().holds",
    "instance": "import types\nA = types.SimpleNamespace(holds=VALUE)\ndef verdict(): return A.holds",
    "recursion": "def verdict(n=2): return verdict(n - 1) if n else VALUE",
}
CLAIM = """
import exactssg as ssg
@ssg.claim("mine")
def mine(evidence):
    yield verdict()
"""


def register(source, value):
    exec(source.replace("VALUE", str(value)), {"__name__": "__main__"})


def resume(claim="mine", **options):
    """Run one game in the folder. Return whether no violation was found, and whether it started again."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        report = ssg.check_claims(ssg.example("figure-3"), claim, folder="campaign", **options)
    return bool(report), any("starts again" in str(warning.message) for warning in caught)


def as_released():
    """Rewrite the saved file in version 2 of the format, which has no digests of code."""
    file = Path("campaign/campaign.json")
    document = json.loads(file.read_text())
    del document["code"]
    file.write_text(json.dumps(document | {"version": 2}))


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_claim_from_python_is_checked_again_once_it_has_changed(name):
    outcomes = []
    for value in True, True, False:
        register(DEFINITIONS[name] + CLAIM, value)
        outcomes.append(resume())
    assert outcomes == [(True, False), (True, False), (False, True)]
    assert json.loads(Path("campaign/campaign.old-1.json").read_text())["report"]["games"] == 1


def test_a_switching_rule_from_python_is_run_again_once_it_has_changed():
    source = "import exactssg\nexactssg.switching_rule('rule')(lambda visit, random: VALUE)"
    outcomes = []
    for value in "visit.switch_set", "visit.switch_set", "['nowhere']":
        register(source, value)
        outcomes.append(resume("valid-run", algorithms="rule"))
    assert outcomes == [(True, False), (True, False), (False, True)]


def test_the_same_script_resumes_in_another_process():
    source = "NAMES = {'a', 'b', 'c', 'd'}\ndef verdict(): return 'a' in NAMES and 'e' in {'e', 'f', 'g'}"
    write("script.py", source + CLAIM + "ssg.check_claims(1, 'mine', folder='campaign')")
    for seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        done = subprocess.run([sys.executable, "script.py"], env=environment, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")


def test_the_modules_that_a_plugin_imports_count_even_indirectly():
    write("plugin.py", "def verdict():\n import first\n return first.HOLDS" + CLAIM)
    write("first.py", "from second import HOLDS")
    outcomes = []
    for value in True, True, False:
        write("second.py", f"HOLDS = {value}")
        done = process("lemmas", "figure-3", "--plugin", "plugin.py", "--claim", "mine", "-o", "campaign")
        outcomes.append((done.returncode, "module second may have changed" in done.stderr))
    assert outcomes == [(0, False), (0, False), (1, True)]


def test_a_released_folder_starts_again_if_it_cannot_show_that_the_code_is_the_same():
    register(DEFINITIONS["body"] + CLAIM, True)
    resume()
    as_released()
    register(DEFINITIONS["body"] + CLAIM, False)
    assert resume() == (False, True)


def test_a_released_folder_resumes_with_a_plugin_that_stands_alone():
    plugin = write("plugin.py", "import math\ndef verdict(): return True" + CLAIM)
    arguments = "lemmas", "--plugin", plugin, "--claim", "mine", "-o", "campaign", "--json"
    cli(*arguments, "--games", 2)
    as_released()
    done = cli(*arguments, "--games", 1)
    assert (json.loads(done.stdout)["games"], done.stderr) == (2, "")


def test_a_plugin_takes_its_names_back_from_another():
    first, second = (read_plugin(write(name, f"def verdict(): return True{CLAIM}")) for name in "ab")
    for plugin in first, second, first:
        activate(plugin)
        assert CLAIMS["mine"].check.__code__.co_filename == plugin.path


def test_a_game_that_is_too_large_for_brute_force_is_no_violation():
    game = ssg.Game(max={f"x{i}": ["win", "lose"] for i in range(19)}, sinks={"win": 1, "lose": 0})
    with pytest.raises(ssg.Undecided, match="brute-force stops"):
        ssg.check_claims(game, "valid-run", algorithms="brute-force")


def test_joined_reports_name_all_that_either_left_unchecked():
    first, second = ssg.Report(not_judged=["a", "b"]), ssg.Report(not_judged=["b", "c"])
    assert first.joined(second).not_judged == ["a", "b", "c"]
