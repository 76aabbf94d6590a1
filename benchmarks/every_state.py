"""What it costs to derive every state, and to keep and check a certificate."""

import tempfile
from pathlib import Path

from benchmarks.measuring import EXACTSSG, release, run, side_by_side, table, target
from benchmarks.models import command, result_of
from benchmarks.qcomp import Instance, instances

_SAMPLING = "5952484"  # the release that derived 1,000 states of a large model
_BOUNDS = "--precision", "1e-9"
_GRID = """mdp const int N;
module m x : [0..N]; y : [0..N]; z : {z}; lost : bool;
  [a] !lost & x<N & {guard} -> 0.999 : (x'=x+1) {more} + 0.001 : (lost'=true) & (x'=0) & (y'=0) & (z'=0);
  [b] !lost & y<N -> 0.4 : (y'=y+1) {more} + 0.599 : true + 0.001 : (lost'=true) & (x'=0) & (y'=0) & (z'=0);
endmodule"""
_PLAIN = {"z": "[0..1]", "guard": "true", "more": ""}
_UNUSUAL = {
    "None of these": {},
    "A variable of 60 bits": {"z": "int", "more": "& (z'=pow(2, 60))"},
    "Updates that read `x'`": {"more": "& (z'=mod(x'+y', 2))"},
    "A guard on all variables, in integers": {"guard": "mod(x*x + 3*y + z + (lost ? 1 : 0), 11) > 0"},
    "A guard on all variables, in fractions": {"guard": "(x+z)/(y+1) + y/(x+2) != (lost ? 0 : 7/3)"},
}


def against_the_release() -> None:
    def row(instance: Instance) -> list[object]:
        words = instance.ours(*_BOUNDS)
        ours, theirs = side_by_side(
            words, [*release(_SAMPLING), *words[len(EXACTSSG) :]], 1 if instance.states > 3e6 else 3
        )
        assert result_of(ours)["states_checked"] == instance.states
        ratio = ours.seconds / theirs.seconds
        return [
            instance.name,
            f"{instance.states:,}",
            target(f"{ours.seconds:.2f} s", ours.seconds <= 100),
            target(f"{ours.megabytes:,.0f} MB", ours.megabytes <= 12_000),
            f"{theirs.seconds:.2f} s",
            target(f"{ratio:.2f}", ratio <= 1.5 or theirs.seconds <= 1),
        ]

    table(("Instance", "States", "Every state", "Memory", "A sample", "Ratio"), map(row, instances()))


def unusual_models() -> None:
    def row(name: str, model: Path) -> list[object]:
        model.write_text(_GRID.format(**_PLAIN | _UNUSUAL[name]))
        finished = run([*command(model, "N=699", "Pmax=? [F x=N & y=N]"), *_BOUNDS], 2)
        states = result_of(finished)["states_checked"]
        return [name, f"{states:,}", f"{finished.seconds:.1f} s", f"{states / finished.seconds:,.0f}"]

    with tempfile.TemporaryDirectory() as folder:
        table(
            ("Model", "States", "Solved in", "States a second"),
            (row(name, Path(folder, "m.prism")) for name in _UNUSUAL),
        )


def certificates() -> None:
    def row(size: int, model: Path, proof: Path) -> list[object]:
        solve = [*command(model, f"N={size - 1}", "Pmax=? [F x=N & y=N]"), *_BOUNDS]
        commands = solve, [*solve, "--certificate", proof], [*EXACTSSG, "certify", model, proof]
        plain, writing, checking = map(min, zip(*([run(words) for words in commands] for _ in range(3))))
        assert checking.status == 0
        each = proof.stat().st_size / (states := result_of(plain)["states"])
        ratios = (one.seconds / plain.seconds for one in (writing, checking))
        return [
            f"{states:,}",
            target(f"{each:.1f}", each <= 25),
            f"{plain.seconds:.2f} s",
            *(target(f"{x:.2f}", x <= 2) for x in ratios),
        ]

    with tempfile.TemporaryDirectory() as folder:
        (model := Path(folder, "m.prism")).write_text(_GRID.format(**_PLAIN))
        headings = "States", "Bytes a state", "`solve`", "With `--certificate`", "`certify`"
        table(headings, (row(size, model, Path(folder, "proof")) for size in (400, 1265)))
