"""Exit status 1 means refuted, and nothing else."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.commands import cli, command, judge, process, write
from tests.support.samples import COIN, COIN_VALUES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they use /dev/full and RLIMIT_AS")

WALK = """mdp
module m
  x : [0..2];
  [] x=0 -> 1/3 : (x'=1) + 1/3 : (x'=2) + 1/3 : true;
endmodule
"""


def with_memory(megabytes):
    import resource

    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)}


@pytest.fixture
def files():
    write("game.json", COIN)
    write("right.json", json.dumps({"values": COIN_VALUES}))
    write("wrong.json", json.dumps({"values": COIN_VALUES | {"x": 1}}))


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(
    "arguments",
    ["solve figure-3 --json", "solve figure-3", "certify game.json right.json", "lemmas --games 1", "--help"],
)
def test_a_full_disk_is_undecided(files, arguments, unbuffered):
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            command(*arguments.split()), stdout=full, stderr=subprocess.PIPE, env=environment
        )
    assert done.returncode == 3
    assert b"No space left" in done.stderr
    assert b"Traceback" not in done.stderr


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_disk_leaves_the_judge_undecided(files, unbuffered):
    with open("/dev/full", "w") as full:
        done = judge(
            "game.json", "right.json", stdout=full, env=os.environ | {"PYTHONUNBUFFERED": unbuffered}
        )
    assert (done.returncode, "No space left" in done.stderr) == (3, True)


def test_running_out_of_memory_is_undecided(files):
    hungry = "import exactssg\n@exactssg.claim('c')\ndef f(e): yield bool(bytearray(1 << 33))\n"
    done = process("lemmas", "--games", 1, "--plugin", write("mine.py", hungry), **with_memory(2000))
    assert (done.returncode, "out of memory" in done.stderr) == (3, True)
    write("huge.json", '{"values": [' + "[]," * 5_000_000 + "[]]}")
    done = judge("game.json", "huge.json", **with_memory(150))
    assert (done.returncode, "out of memory" in done.stderr) == (3, True)


def test_a_library_that_exits_with_1_does_not_refute():
    source = "import ctypes, exactssg\n@exactssg.claim('c')\ndef f(e): yield ctypes.CDLL(None).exit(1)\n"
    assert process("lemmas", "--games", 1, "--plugin", write("mine.py", source)).returncode == 3


def test_a_refutation_is_still_1(files):
    assert process("certify", "game.json", "wrong.json").returncode == 1
    assert judge("game.json", "wrong.json").returncode == 1


def test_a_step_bound_is_refused_before_it_fills_memory():
    arguments = ["solve", write("m.prism", WALK), "--property", "Pmax=? [F<=1000000000 x=1]"]
    done = process(*arguments, **with_memory(800))
    assert (done.returncode, "--precision" in done.stderr) == (3, True), done.stderr
    done = process(*arguments, "-o", "game.json", **with_memory(800))
    assert (done.returncode, "step bound" in done.stderr) == (3, True), done.stderr


def test_a_long_step_bound_is_solved_where_play_ends_early():
    model = write("m.prism", WALK.replace("1/3 : (x'=2) + 1/3 : true", "2/3 : (x'=2)"))
    result = cli("solve", model, "--property", "Pmax=? [x=0 U<=1000000000 x=1]")
    assert (result.exit_code, "1/3" in result.stdout) == (0, True), result.output
