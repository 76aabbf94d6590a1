"""The stochastic games of QComp 2023, beside Tempest's floating-point engine."""

import gzip
import json
import re
import sys
import tempfile
from fractions import Fraction
from math import log10
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import exactssg as ssg
from benchmarks.measuring import EXACTSSG, Finished, run, table, target
from benchmarks.models import command, result_of, tempest
from exactssg.solving.objectives.reachability import SCALE, ProbabilityBounds
from tests.support.paths import SHARED

_PRECISION = "1e-9"
_PEER_SECONDS, _BOUND_SECONDS, _EXACT_SECONDS, _MEGABYTES = 300, 120, 300, 12_000
_AS_FAST_EXACTLY = re.compile("dice|avoid.*find|hallway|investors._10")


class Instance(NamedTuple):
    name: str
    model: str
    constants: str
    property: str
    states: int
    published: dict[str, dict[str, Any]]

    def ours(self, *options: str) -> list[object]:
        # Some of safe_nav's distributions are rounded, and do not sum to 1.
        rescaling = ["--normalize"] * self.name.startswith("safe_nav")
        return [*command(SHARED / "prism" / self.model, self.constants, self.property), *rescaling, *options]


def instances() -> list[Instance]:
    listed = [Instance(**fields) for fields in json.loads((SHARED / "prism" / "qcomp.json").read_text())]
    return sorted(listed, key=lambda instance: (re.split("_|8x8", instance.name)[0].lower(), instance.states))


def all_instances() -> None:
    sys.set_int_max_str_digits(0)
    headings = (
        "Instance",
        "States",
        "Answer",
        f"To {_PRECISION}",
        "Exact",
        "Memory",
        "Tempest",
        "Ratios",
        "Off",
    )
    table(headings, map(_row, instances()))


def _row(instance: Instance) -> list[object]:
    bounded, exact, peer = _taking_turns(instance)
    bounds, result = result_of(bounded), result_of(exact)
    value = Fraction(result["value"])
    assert result["states"] == instance.states
    assert bounds["value"] == result["value"] or Fraction(bounds["lower"]) <= value <= Fraction(
        bounds["upper"]
    )
    text = str(result["value"]).lower()
    digits = len(text.partition("/")[2])
    megabytes = max(bounded.megabytes, exact.megabytes)
    return [
        instance.name,
        f"{instance.states:,}",
        text if digits < 5 else f"{result['decimal'][:14]} ({digits:,})",
        target(f"{bounded.seconds:.2f} s", bounded.seconds <= _BOUND_SECONDS),
        target(f"{exact.seconds:.2f} s", exact.seconds <= 60),
        target(f"{megabytes:,.0f} MB", megabytes <= _MEGABYTES),
        *_against(instance, bounded, exact, peer),
        ", ".join(
            tool for tool, said in instance.published.items() if abs(_number(said["answer"]) - value) > 1e-4
        ),
    ]


def _taking_turns(instance: Instance) -> list[Finished]:
    """The fastest of each. Short runs are repeated more often."""
    with tempfile.TemporaryDirectory() as folder:
        text = (SHARED / "prism" / instance.model).read_bytes()
        (model := Path(folder, "model.prism")).write_bytes(gzip.decompress(text) if text[0] == 0x1F else text)
        # Tempest is asked for the probability behind a threshold.
        peer = tempest(model, instance.constants, instance.property.replace("P>=1", "Pmax=?"))
        commands = [
            (instance.ours("--precision", _PRECISION), _BOUND_SECONDS),
            (instance.ours(), _EXACT_SECONDS),
            (peer, _PEER_SECONDS if "tempest" in instance.published else 0),
        ]
        rounds = [[run(words, timeout=seconds) for words, seconds in commands]]
        for _ in range(min(4, int(20 / sum(finished.seconds for finished in rounds[0])))):
            rounds.append([run(words, timeout=seconds) for words, seconds in commands])
    return [min(column) for column in zip(*rounds)]


def _against(instance: Instance, bounded: Finished, exact: Finished, peer: Finished) -> list[str]:
    if "tempest" not in instance.published:
        return ["not run", ""]
    if peer.status:
        return ["failed", ""]
    first, second = (ours.seconds / peer.seconds for ours in (bounded, exact))
    is_short, is_held = peer.seconds <= 1, bool(_AS_FAST_EXACTLY.match(instance.name))
    under, over = ("< ", "> ") if peer.status is None else ("", "")
    ratios = (
        target(f"{first:.2f}", is_short or first <= 0.5),
        target(f"{second:.2f}", is_short or not is_held or second <= 1),
    )
    return [f"{over}{peer.seconds:.2f} s", ", ".join(under + ratio for ratio in ratios)]


def _number(published: str) -> Fraction:
    """A truth value, a decimal, or the first end of a range."""
    text = published.lower().replace("true", "1").replace("false", "0")
    return Fraction(re.findall("[0-9.]+", text)[0])


def growth() -> None:
    def row(small: Instance, large: Instance) -> list[object]:
        first, second = (run(one.ours("--precision", _PRECISION), repeats=2) for one in (small, large))
        states = result_of(second)["states"] / result_of(first)["states"]
        # Scaled to a tenfold growth, as if costs were a power of the number of states.
        costs = [
            ratio ** (1 / log10(states))
            for ratio in (second.seconds / first.seconds, second.megabytes / first.megabytes)
        ]
        return [
            f"{small.name} to {large.name}",
            f"{states:.1f} ×",
            *(target(f"{x:.1f} ×", x <= 13) for x in costs),
        ]

    named = {instance.name: instance for instance in instances()}
    pairs = [
        ("investors2_10", "investors2_40"),
        ("investors3_10", "investors3_40"),
        ("avoid_10_10_exit", "avoid_20_20_exit"),
    ]
    headings = "From", "States", "Time for tenfold states", "Memory for tenfold states"
    table(headings, (row(named[small], named[large]) for small, large in pairs))


def long_vector() -> None:
    """The vector is our own lower bounds, rounded to ten places."""
    instance = next(instance for instance in instances() if instance.name == "investors3_40")
    model, (name, _, size) = SHARED / "prism" / instance.model, instance.constants.partition("=")
    answer = ssg.solve_model(model, instance.property, {name: size}, precision=1)
    game = answer.internal.solver.searches[0].product.game
    values = ProbabilityBounds(game, np.arange(instance.states)).lower / SCALE
    with tempfile.TemporaryDirectory() as folder:
        with open(vector := Path(folder, "vector.txt"), "w") as file:
            file.writelines(map("{:.10f}\n".format, values.data))
        options = "--const", instance.constants, "--property", instance.property, "--tolerance", _PRECISION
        finished = run([*EXACTSSG, "certify", model, vector, *options])
    assert finished.status == 0
    row = [f"{instance.states:,}", f"{finished.seconds:.0f} s", f"{finished.megabytes:,.0f} MB"]
    table(("Values", "Checked in", "Memory"), [row])
