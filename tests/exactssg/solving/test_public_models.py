"""Published models, against their published answers."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

from tests.support.commands import cli
from tests.support.marks import needs_games
from tests.support.paths import SHARED

# A courier crosses a bridge or takes a ferry; a saboteur may tamper with the bridge first.
from tests.support.sample_models import results


@needs_games("prism")
@pytest.mark.parametrize(
    ("name", "constants", "text", "states", "value"),
    [
        ("dice.prism", "N=3", '<<P1>> Pmax=? [F "p1win"]', 589, "1283/2592"),
        (
            "dice.prism",
            "N=25",
            '<<P1>> Pmax=? [F "p1win"]',
            34645,
            "3004603917192941520895047450857132507/5613064426838639310021802780948168704",
        ),
        ("BigMec.prism", "N=10000", '<<P1>> Pmax=? [F "p1win"]', 20003, "2/5"),
        ("ManyMecs.prism", "N=10000", '<<P1>> Pmax=? [F "p1win"]', 30002, "1/2"),
        ("haddad-monmege-SG.pm", "N=100,p=0.7", '<<p1>> Pmax=? [F "Target"]', 201, "7/10"),
        ("hallway_human.prism", "X_MAX=5,Y_MAX=5", '<<p1>> P>=1 [F "saved"]', 25000, True),
        ("team-form-offline-fc-3.prism", "", "<<p1>> Pmax=? [F task1_completed]", 12475, "1/7"),
        ("phil3.nm", "", "Pmax=? [F p1>=8 & p1<=9 & p2>=8 & p2<=9]", 956, "0"),
        ("mutual3.nm", "", "Pmax=? [F p1>9 & p2>9]", 2368, "0"),
        ("rabin3.nm", "", "Pmax=? [F p1=2 & p2=2]", 27766, "0"),
        ("user-centric.prism", "td=0,K=2", '<<requester1>> Pmax=? [F "finished"]', 205, "1"),
    ],
)
def test_public_models(name, constants, text, states, value):
    _, (result,) = results(SHARED / "prism" / name, "--const", constants, "--property", text)
    assert (result["states"], result["value"], result["certified"]) == (states, value, True)


@needs_games("prism")
def test_charlton_has_a_distribution_that_misses_one():
    arguments = SHARED / "prism" / "charlton.prism", "-pf", '<<1>> Pmax=? [F "accidents"]'
    assert "0.999999" in cli("solve", *arguments).stderr
    assert results(*arguments, "--normalize")[1][0]["normalized"] > 0


@needs_games("prism-tests")
@pytest.mark.parametrize(
    "name",
    [
        "coins",
        "dupeactionsingames",
        "game",
        "nesting",
        "nesting2",
        "smg_example",
        "smg_until",
        "step-bounded",
        "smg_example.tra",
        "smg_example.umb",
    ],
)
def test_prism_games_own_regression_results(name):
    folder = SHARED / "prism-tests"
    if name.endswith(".umb") and not (folder / name).exists():
        pytest.skip(f"no {folder / name}; see docs/public-games.md")
    props = folder / f"{name.split('.')[0]}.prism.props"
    constants = (
        re.findall(r"-const (\S+)", Path(f"{props}.args").read_text())[:1]
        if Path(f"{props}.args").exists()
        else []
    )
    _, found = results(
        folder / (name if "." in name else f"{name}.prism"),
        "--props",
        props,
        *(f"--const={c}" for c in constants),
    )
    blocks = re.findall(r"((?:// RESULT.*\n)+)(.+)", props.read_text())
    assert blocks
    for comments, line in blocks:
        for k, expected in re.findall(r"// RESULT(?: \(k=(\d+)\))?: (\S+)", comments):
            text = " ".join(line.strip().rstrip(";").split())
            result = next(r for r in found if r["property"] == text and r["constants"].get("k", "") == k)
            if expected == "Infinity":
                assert result["value"] == "inf"
            elif expected in ("true", "false"):
                assert result["value"] is (expected == "true")
            else:
                assert abs(Fraction(result["value"]) - Fraction(expected)) <= (
                    Fraction(1, 10**14) if len(expected) > 14 else 0
                )
