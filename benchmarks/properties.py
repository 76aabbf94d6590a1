"""The property layer against the tests' oracle, and against PRISM-games for what is refused."""

import os
import re
import shlex
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, product
from math import isclose
from pathlib import Path
from random import Random
from typing import Any

import exactssg as ssg
from benchmarks.measuring import table, target
from exactssg.core.processes import in_processes
from proofs_check.kernel.vectorized.arrays import cores
from tests.support.oracle_comparison import disagreement
from tests.support.property_oracle import random_case

_BATCH = 100


def _try_some(first: int) -> list[tuple[bool, str | None]]:
    cases = (random_case(Random(seed)) for seed in range(first, first + _BATCH))
    return [(case.answer is None, disagreement(case)) for case in cases]


def against_the_oracle(pairs: int = 20_000) -> None:
    found = list(chain.from_iterable(in_processes(_try_some, range(10_000, 10_000 + pairs, _BATCH), cores())))
    wrong = [text for _, text in found if text]
    row = f"{len(found):,}", f"{sum(refused for refused, _ in found):,}", target(str(len(wrong)), not wrong)
    table(("Pairs of model and property", "Of which to be refused", "Disagreements"), [row])
    print(*wrong[:5], sep="\n\n")


_CHAIN = """dtmc module m x : [0..3]; [] x<2 -> 0.25 : (x'=x+1) + 0.25 : (x'=3) + 0.5 : (x'=0); endmodule
rewards "r" x<2 : 1; endrewards"""
_BOUNDS = "", "<=2", "<0", "<=-1", "<=0.5", "<=x", ">=0", ">=1", ">0", "=0", "=2", "[0,2]", "[1,2]", "[2,1]"
_FILTERS = "min max sum avg count first state forall exists range argmin print"
_OTHERS = """P>1.5 [F x=2]; P>-1 [F x=2]; P>x [F x=2]; P>true [F x=2]; P=? [F x]; P=? [x=0];
P=? [F P=? [F x=2]]; R>-1 [C];
R=? [C<=-1]; R=? [C<2]; R=? [I=-1]; R=? [I=0.5]; R=? [F<=2 x>1]; R=? [F>=1 x>1]; R=? [G x<2];
R=? [x=0 U x>0]; R=? [X x=1]; R=? [x=0]; R{"s"}=? [C]; R{0}=? [C]; R{2}=? [C]; R=? [!(F x>1)]; R=? [!(G x<2)];
P=? [F "b"]; P=? [(F<=2 x=1) & (F x=2)]; P=? [F G x=2]; P=? [F x'=1]; P=? [F x=1] & true; F x=1"""


def refusals() -> None:
    """PRISM_GAMES is the command that runs it."""
    if not (prism := shlex.split(os.environ.get("PRISM_GAMES", ""))):
        print("Skipped: set PRISM_GAMES to the prism command of PRISM-games.")
        return
    asked = [
        f"P=? [{'x<2 ' * (symbol in 'UWR')}{symbol}{bound} x!=1]"
        for symbol, bound in product("FGXUWR", _BOUNDS)
    ]
    filters = product(_FILTERS.split(), ("x", "x>0"), ("x>0", "false"))
    asked += [f"filter({', '.join(parts)})" for parts in filters] + [x.strip() for x in _OTHERS.split(";")]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(cores()) as threads:
        (model := Path(folder, "m.prism")).write_text(_CHAIN)

        def theirs(property: str) -> str | None:
            output = subprocess.run(
                [*prism, model, "-pf", property, "-explicit"], capture_output=True, text=True
            )
            return next(iter(re.findall(r"(?m)^Result: (\S+)", output.stdout)), None)

        found = [(one, _ours(model, one), other) for one, other in zip(asked, threads.map(theirs, asked))]
    kinds = Counter((ours is None, other is None) for _, ours, other in found)
    headings = "Properties", "Both answer", "Both refuse", "Only we refuse", "Only PRISM-games refuses"
    table(
        headings,
        [[len(found), *(kinds[x] for x in ((False, False), (True, True), (True, False), (False, True)))]],
    )
    for property, ours, other in found:
        if not _agree(ours, other):
            print(f"{property}: ours {ours}, its {other}")


def _ours(model: Path, property: str) -> object:
    try:
        answer = ssg.solve_model(model, property)
    except ssg.InputError:
        return None
    return answer.range or answer.value


def _agree(ours: Any, theirs: str | None) -> bool:
    if ours is None or theirs is None or isinstance(ours, bool):
        return str(ours).lower() == str(theirs).lower()
    ends = map(float, theirs.strip("[]").split(","))
    return all(isclose(a, b, abs_tol=1e-4) for a, b in zip(ours if isinstance(ours, tuple) else [ours], ends))
