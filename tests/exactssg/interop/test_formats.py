import gzip
import json
import os
import resource
import unicodedata
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.api.certifying import reported_by
from exactssg.core.output import writing
from proofs_check.frontends.games.json_games import game_hash, read_game
from proofs_check.reading.rationals import parse_rational
from tests.support.commands import cli, process, write
from tests.support.damaged_files import SAVED_AS, damaged, reshaped
from tests.support.paths import ROOT
from tests.support.samples import COIN, COIN_VALUES, SSG


@pytest.mark.filterwarnings("ignore::exactssg.InputWarning")
@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_every_reader_takes_files_as_people_save_them(saved):
    game = ssg.load(write("clean.json", COIN))
    assert ssg.load(write("game.json", saved(COIN))) == game
    assert game_hash(read_game("game.json")) == game_hash(game.internal.graph)
    assert ssg.load(write("game.ssg", saved(SSG))) == ssg.load(write("clean.ssg", SSG))
    assert ssg.certify(
        game, write("solution.json", saved(json.dumps({"values": COIN_VALUES}, ensure_ascii=False)))
    )
    assert ssg.certify(
        game, write("values.csv", saved("".join(f"{x},{v}\n" for x, v in COIN_VALUES.items())))
    )
    ssg.solve(game, "hoffman-karp", trace="run.jsonl")
    assert ssg.audit(game, write("run.jsonl", saved(Path("run.jsonl").read_text())))
    assert json.loads(cli("solve", "-", "--json", stdin=saved(COIN)).stdout)["values"] == COIN_VALUES


def test_a_code_page_is_not_guessed_silently():
    assert "Windows-1252" in cli("solve", write("game.json", COIN.encode("cp1252"))).stderr


def test_keywords_take_any_case_and_integers_are_names():
    game = ssg.load(
        write(
            "g",
            '{"Vertices": {"1": {"TYPE": "Max", "To": [2, 3]},'
            '"2": {"type": "SINK", "Value": 1e-1}, "3": {"type": "sink", "value": 0}}}',
        )
    )
    assert ssg.solve(game).values["1"] == Fraction(1, 10)
    assert ssg.certify(game, write("s", '{"Max_Strategy": {"1": 2}}'))


def test_ssg_spellings_titles_and_parallel_arcs():
    short = "My game\nindex arc arc type\nnmax : 1\n"
    short += "1 2 3 MAX\n2 4 6 3\n3 5 4 avg # coin\n04 6 1 4\n5 0 0 t0\n6 0 0 1\n"
    assert ssg.load(write("a.ssg", short)) == ssg.load(write("b.ssg", SSG))
    assert ssg.load(write("c.ssg", "1 2 2 avg\n2 0 0 t1")).probabilities("1") == {"2": 1}


@pytest.mark.parametrize(
    "text",
    [
        "x;0,25\ny;0,25\ncoin;2,5e-1\n",
        'Results of my tool\n\nVertex,Value\n"x","0,25"\ny,.25\ncoin, 1 / 4\n,\n',
        "value\tnote\tstate\n0.25\t\tx\n25%\tok\ty\n0.25\tok\tcoin\n",
        "sep=;\nSommet;Valeur;\nx;0.25;\ny;0.25;\ncoin;0.25;\n" + unicodedata.normalize("NFD", "café;0"),
        "x 0.25\ny   0.25\ncoin 0.25",
    ],
)
def test_csv_dialects(text):
    game = ssg.load(write("game.json", COIN))
    assert ssg.certify(game, write("values.csv", text))
    assert not ssg.certify(game, write("values.csv", text.replace("25", "26")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,0,25\ny,0,25\n", "line 1: expected two columns.*semicolons"),
        ("vertex,value\nx,0,25\n", "line 2: expected two columns"),
        ("z,0.25\nx,0.25", "line 1: the game has no vertex 'z'"),
        ("x,0.25\nx,0.5", "line 2: duplicate name"),
        ("x,NaN", "line 1: 'NaN' is not a number"),
    ],
)
def test_ambiguous_csv_is_refused(text, message):
    with pytest.raises(ssg.InputError, match=f"values.csv: {message}"):
        ssg.certify(ssg.load(write("game.json", COIN)), write("values.csv", text))


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("1e-3", "1/1000"),
        (".5", "1/2"),
        ("1 / 3", "1/3"),
        ("+2.50E+1", "25"),
        ("-0.5/2", "-1/4"),
        (0.1, "1/10"),
        ("5.", "5"),
    ],
)
def test_numbers(written, value):
    assert parse_rational(written) == Fraction(value)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("g.json", COIN.replace('"3/4"', '"2/3"'), ["line 5, vertex 'coin'", "sum to 11/12", "--normalize"]),
        (
            "g.json",
            COIN.replace('"1/4", "café": "3/4"', '0.333, "café": 0.333, "x": 0.333'),
            ["999/1000", "--normalize"],
        ),
        ("g.json", COIN.replace('"1/4", "café": "3/4"', '2, "café": -1'), ["vertex 'coin'", "negative"]),
        (
            "g.json",
            COIN.replace('"value": "1"', '"value": "3/2"'),
            ["line 6, vertex 'win'", "outside [0, 1]"],
        ),
        (
            "g.json",
            COIN.replace('["y", "coin"]', '["y", "coim"]'),
            ["line 3", "unknown successor 'coim'", "'coin'?"],
        ),
        ("g.json", COIN.replace('"y":  ', '"x":  '), ["line 4", "duplicate name 'x'"]),
        ("g.json", COIN[:150], ["line 4", "cut off"]),
        ("g.json", COIN.replace('"version": 1', '"version": 3'), ["version", "up to version 2"]),
        ("g.json", COIN.replace('["x", "win"]', "[]"), ["vertex 'y'", "no successor"]),
        ("g.json", COIN.replace('"1/4"', '"1/0"'), ["vertex 'coin'", "divides by zero"]),
        ("g.json", COIN.replace('"1/4"', '"0,25"'), ["vertex 'coin'", "not a comma"]),
        ("g.json", COIN.replace('"1/4"', "true"), ["vertex 'coin'", "expected a number"]),
        ("g.json", COIN.replace('"1/4"', "0." + "1" * 2_000_001), ["vertex 'coin'", "limit of 2,000,000"]),
        ("g.json", "[" * 100_000, ["nested too deeply"]),
        ("g.json", "", ["empty"]),
        ("g.json.gz", gzip.compress(COIN.encode())[:-20], ["cut off"]),
        ("g.ssg", SSG[: SSG.index("4 6 1")], ["line 4", "NAVG is 2", "cut off"]),
        ("g.ssg", SSG[: SSG.index("6 0 0")], ["line 7", "unknown successor '6'", "cut off"]),
        ("g.ssg", SSG[:-14], ["line 11", "cut off"]),
        ("g.ssg", SSG[:-2], ["line 11", "unknown type"]),
        ("g.ssg", SSG + "5 0 0 t1", ["line 12", "duplicate name 5"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_bad_games_get_exit_2_with_the_file_the_place_and_the_cause(name, text, expected):
    result = cli("solve", write(name, text), "-o", "out.json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(part in result.stderr for part in [name, *expected]), result.stderr
    assert os.listdir() == [name]


def test_normalize_rescales_and_says_so():
    result = cli(
        "solve",
        write("g.json", COIN.replace('"1/4", "café": "3/4"', '0.333, "café": 0.666')),
        "--normalize",
        "--json",
    )
    assert (json.loads(result.stdout)["values"]["coin"], json.loads(result.stdout)["normalized"]) == (
        "1/3",
        1,
    )


def test_a_huge_exponent_is_refused_under_a_cap_on_memory_and_time():
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    result = process("solve", write("g.json", COIN.replace('"1/4"', "1e-999999999")), preexec_fn=cap)
    assert result.returncode == 2
    assert "exponent" in result.stderr


def test_the_size_limit_holds_after_gunzip(monkeypatch):
    monkeypatch.setenv("EXACTSSG_MAX_BYTES", "10000")
    for content in (gzip.compress(COIN.encode() + b" " * 10_000), COIN + " " * 10_000):
        with pytest.raises(ssg.InputError, match="limit of 10,000 bytes"):
            ssg.load(write("g", content))


def test_a_failed_write_leaves_the_old_file_and_no_other():
    write("out.json", "old")
    with pytest.raises(KeyboardInterrupt), writing("out.json") as file:
        file.write("half")
        raise KeyboardInterrupt
    assert (os.listdir(), Path("out.json").read_text()) == (["out.json"], "old")


def test_an_output_never_replaces_the_input():
    assert cli("solve", write("g.json", COIN), "-o", "g.json").exit_code == 2
    assert Path("g.json").read_text() == COIN
    assert "folder does not exist" in cli("solve", "g.json", "-o", "nowhere/s.json").stderr


def test_files_of_format_version_1_still_open():
    stored = ROOT / "tests" / "stored" / "v1"
    game = ssg.load(stored / "game.json")
    assert game == ssg.example("figure-3")
    assert ssg.certify(game, stored / "solution.json")
    assert ssg.audit(game, stored / "trace.jsonl").claims["valid-run"].status == "holds"
    write("campaign.json", (stored / "campaign.json").read_text())
    report = ssg.check_claims(7, "switch-set-inclusion", degree=3, ignore_hypotheses=True, folder=".")
    assert (report.games, len(report.counterexamples)) == (7, 1)


def outcome(read):
    try:
        return read()
    except ssg.InputError as error:
        assert error.source
        return None


@given(damaged(COIN) | reshaped(COIN))
def test_fuzzed_games_are_read_alike_by_the_solver_and_the_judge(text):
    write("g.json", text)
    assert outcome(lambda: game_hash(ssg.load("g.json").internal.graph)) == outcome(
        lambda: game_hash(read_game("g.json"))
    )


@pytest.mark.filterwarnings("ignore::exactssg.InputWarning")
@given(damaged(SSG).map(str.encode) | st.binary(max_size=40))
def test_fuzzed_ssg_is_solved_or_refused(data):
    assert cli("solve", write("g.ssg", data)).exit_code in (0, 2)


SOLUTION = json.dumps({"values": COIN_VALUES, "max_strategy": {"x": "coin"}, "min_strategy": {"y": "x"}})


@given(damaged(SOLUTION) | reshaped(SOLUTION) | damaged("vertex,value\nx,1/4\ny,0.25\ncoin,.25\n"))
def test_no_fuzzed_solution_is_wrongly_accepted(text):
    game = ssg.load(write("g.json", COIN))
    if outcome(lambda: ssg.certify(game, write("s", text))):
        claimed = reported_by(game, "s")
        assert all(str(value) == COIN_VALUES[game.vertices[x]] for x, value in (claimed.values or {}).items())
        assert claimed.sigma in (None, {0: 2})
        assert claimed.tau in (None, {1: 0})


@pytest.mark.filterwarnings("ignore::exactssg.InputWarning")
@given(st.data())
def test_a_fuzzed_trace_gets_a_verdict_or_an_error(data):
    lines = (ROOT / "tests" / "stored" / "v1" / "trace.jsonl").read_text().splitlines()
    number = data.draw(st.integers(0, len(lines) - 1))
    lines[number] = data.draw(
        damaged(lines[number]) | reshaped(lines[number]) | st.sampled_from(["", *lines])
    )
    assert cli("audit", "figure-3", write("t.jsonl", "\n".join(lines))).exit_code in (0, 1, 2)
