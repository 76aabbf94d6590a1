import json
import os
import signal
import subprocess
import sys
import time

import pytest

import exactssg as ssg
from exactssg.cli import COMMANDS
from exactssg.generators.examples import melekopoglou_condon
from tests.support.commands import cli, command, process, write
from tests.support.samples import COIN, COIN_VALUES


def test_solve_prints_one_json_document_that_certify_accepts():
    result = cli("solve", write("g.json", COIN), "--json", "-o", "s.json")
    document = json.loads(result.stdout)
    assert (document["values"], document["max_strategy"], document["min_strategy"]) == (
        COIN_VALUES,
        {"x": "coin"},
        {"y": "x"},
    )
    assert document["certified"] is True
    assert document["evaluations"] >= 1
    assert document["seconds"] > 0
    assert (
        cli("certify", "g.json", "s.json").exit_code
        == cli("certify", "g.json", "-", stdin=result.stdout).exit_code
        == 0
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_each_commands_help_has_an_example(name):
    assert f"  exactssg {name} " in cli(name, "--help").stdout.partition("Example")[2]


def test_version():
    assert cli("--version").stdout == f"exactssg {ssg.__version__}\n"


def test_generate_is_seeded_and_pipes_into_solve():
    arguments = "generate", "--max", 3, "--min", 2, "--random", 5, "--stopping", "--seed"
    assert cli(*arguments, 1).stdout == cli(*arguments, 1).stdout != cli(*arguments, 2).stdout
    assert "3 MAX, 2 MIN, 5 random" in cli("solve", "-", stdin=cli(*arguments, 1).stdout).stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve missing.json", "missing.json: cannot read it"),
        ("solve figure-3 -a fast", "unknown algorithm 'fast'"),
        ("solve figure-3 --best-response lp", "unknown best-response"),
        ("solve figure-3 --vertex q", "no vertex 'q'"),
        ("solve figure-3 --json -o -", "standard output"),
        ("solve m.prism", "--property"),
        ("lemmas --claim nope", "unknown claim"),
        ("lemmas figure-3 --games 4", "take no GAME"),
        ("lemmas --scheduler 8786", "tcp://HOST:8786"),
        ("lemmas m.prism", "exactssg convert"),
        ("worst-case -a ludwig --max-vertices 2", "worst-case takes"),
        ("compare --sizes 5-2", "--sizes"),
    ],
)
def test_bad_usage_gets_exit_2(arguments, cause):
    result = cli(*arguments.split())
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_small_solve_loads_no_heavy_library():
    result = process("solve", "figure-1", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert "flint" in result.stderr
    assert not any(name in result.stderr for name in ("sympy", "scipy", "numpy", "stormpy", "matplotlib"))


def endless():
    ssg.save(melekopoglou_condon(40), "g.json")
    return "solve", "g.json", "-a", "hoffman-karp-least-index", "--trace", "t.jsonl", "-o", "s.json"


def test_the_time_limit_gives_exit_3_and_leaves_no_file():
    result = process(*endless(), "--time-limit", 0.3, "--json")
    assert (result.returncode, list(json.loads(result.stdout)), os.listdir()) == (
        3,
        ["undecided"],
        ["g.json"],
    )
    assert process("solve", "figure-3", "--time-limit", 100).stdout.count("Certified") == 1


def test_the_time_limit_holds_in_code_that_cannot_be_interrupted():
    plugin = write(
        "p.py", "import exactssg\n@exactssg.solver('stuck')\ndef stuck(call):\n    return sum(range(10**13))"
    )
    result = process(
        "solve", "figure-3", "--plugin", plugin, "-a", "stuck", "--trace", "t.jsonl", "--time-limit", 0.2
    )
    assert (result.returncode, result.stdout, os.listdir()) == (3, "", ["p.py"])
    assert result.stderr.count("time limit") == 1


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("limit", [(), ("--time-limit", 100)])
def test_an_interrupt_ends_cleanly(stop, limit, start):
    running = start(*endless(), *limit)
    while not any(name.endswith(".part") for name in os.listdir()):
        assert running.poll() is None
        time.sleep(0.02)
    running.send_signal(stop)
    assert running.communicate(timeout=60)[1].splitlines()[-1:] == ["undecided: interrupted"]
    assert (running.returncode, os.listdir()) == (3, ["g.json"])


@pytest.mark.parametrize(
    "arguments", [("generate", "--max", 5000), ("solve", "figure-3"), ("solve", "figure-3", "--json")]
)
def test_a_closed_pipe_ends_quietly(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run(command(*arguments), stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (result.returncode, result.stderr) == (3, b"")


def test_an_ascii_terminal_is_no_error():
    assert process("lemmas", "figure-3", env=os.environ | {"PYTHONIOENCODING": "ascii"}).returncode == 0


def test_the_public_names_import_without_extras():
    extras = ["stormpy", "pygraphviz", "networkx", "distributed", "hypothesis"]
    blocked = f"import sys; sys.modules.update(dict.fromkeys({extras}))"
    script = f"{blocked}\nfrom exactssg import *\nprint(solve(example('figure-3'))._repr_html_())"
    assert "4/7" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
