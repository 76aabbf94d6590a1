"""The property layer against the tests' oracle, and against PRISM-games for what is refused."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from importlib import import_module
from itertools import chain, product
from math import inf, isclose
from pathlib import Path
from random import Random
from typing import Any

import exactssg as ssg
from benchmarks.measuring import ROOT, table, target
from exactssg.core.processes import in_processes
from proofs_check.certificates.compact_form import certificate_in
from proofs_check.kernel.vectorized.arrays import cores
from proofs_check.reading.text import read_bytes
from proofs_check.verdicts.certificates import judge_certificate

_BATCH = 100


def disagreement(case: Any) -> str | None:
    """Of our answer, of the plain judge on its certificate, or of a verdict on a right or a wrong answer."""
    with tempfile.TemporaryDirectory() as folder:
        (model := Path(folder, "m.prism")).write_text(case.model)
        try:
            found = _differences(case, model, Path(folder, "proof" + ".json" * (len(case.property) % 2)))
        except (ssg.InputError, ssg.Undecided) as error:
            found = None if case.answer is None and isinstance(error, ssg.InputError) else repr(error)
    return found and f"{found}\nin {case.property}, which is {case.answer}, on\n{case.model}"


def _differences(case: Any, model: Path, proof: Path) -> str | None:
    answer = ssg.solve_model(model, case.property, certificate=proof)
    is_condition = isinstance(answer.value, bool)
    if (answer.value if is_condition else (answer.lower, answer.upper)) != case.answer:
        return f"we answer {answer}"
    if case.printed not in (None, answer.printed):
        return f"we print {answer.printed}"
    if not _is_certified(model, proof):
        return "the plain judge refutes our certificate"
    right: Any = case.answer if is_condition else {"range": case.answer}
    wrong: Any = not right
    if not is_condition:
        least, most = case.answer
        right = least if least == most else right
        wrong = 7 if abs(least) == inf else least - Fraction(1, 10**30)
    if not ssg.certify_model(model, right, case.property) or ssg.certify_model(model, wrong, case.property):
        return "we refute the right answer, or certify a wrong one"
    if not is_condition:
        bounds = ssg.solve_model(model, case.property, certificate=proof, precision="1e-6")
        if not bounds.lower <= least <= most <= bounds.upper or not _is_certified(model, proof):
            return f"to a precision we answer {bounds}, or the plain judge refutes that"
    return None


def _is_certified(model: Path, proof: Path) -> bool:
    certificate = certificate_in(read_bytes(proof), proof)
    return bool(certificate and judge_certificate(model, certificate))


def from_the_tests(module: str) -> Any:
    sys.path.append(str(ROOT / "tests"))
    return import_module(module)


def _try_some(first: int) -> list[tuple[bool, str | None]]:
    draw = from_the_tests("property_oracle").random_case
    cases = (draw(Random(seed)) for seed in range(first, first + _BATCH))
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
