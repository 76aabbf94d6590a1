import bz2
import gzip
import lzma
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np
import pytest

import exactssg as ssg
from proofs_check.frontends.prism.brackets import without_redundant_parentheses
from proofs_check.frontends.prism.expression_syntax import ExpressionParser
from proofs_check.frontends.prism.scope import Scope
from proofs_check.frontends.prism.tokens import Text
from tests.support.commands import cli, write

MODEL = """mdp module m k : [0..3]; b : bool; unused : [0..2] init 1;
[wait] k=0 -> true;
[try] k=0 -> 0.25:(k'=1)&(b'=true) + 0.25:(k'=mod(k+5, 3)) + 0.5:(k'=3);
[] k=0 -> 0.125:(k'=2) + 0.875:(k'=3);
[] k=0 -> (k'=3);
[ret] k=1 -> (k'=0);
[] k>1 -> true; endmodule
rewards "n" [try] true : 1; k=1 : 2.5; endrewards rewards "o" [ret] true : 3; endrewards
label "win" = k=2; label "end" = k>1;"""
WIN = 'Pmax=? [F "win"]'
TRA = "# Transitions (MDP)\n3 4 5\n0 0 0 1 wait\n0 1 1 0.25 try\n0 1 2 0.75 try\n1 0 1 1\n2 0 2 1\n"
LAB = '# Labels\n0="init" 1="deadlock" 2="win"\n0: 0\n1: 2\n'
PEXP = f"""{TRA}
# States\n(k)\n0:(0)\n1:(1)\n2:(2)\n\n{LAB}
# Reward structure "n"\n# State rewards\n3 1\n0 2\n
# Reward structure "n"\n# Transition rewards\n3 4 2\n0 1 1 5\n0 1 2 5\n"""
DRN = """// typed\n@type: MDP\n@parameters\n\n@reward_models\nn\n@nr_states\n3\n@nr_choices\n4\n@model
state 0 [2] init\n\taction wait [0]\n\t\t0 : 1\n\taction try [5]\n\t\t1 : 1/4\n\t\t2 : 0.75
state 1 [0] win\n\taction 0 [0]\n\t\t1 : 1\nstate 2 [0]\n\taction 0 [0]\n\t\t2 : 1\n"""
STORMS = "mdp\n0 0 0 1\n0 1 1 0.25\n0 1 2 0.75\n1 0 1 1\n2 0 2 1\n"


@pytest.fixture
def beside_storms():
    write("m.lab", "#DECLARATION\ninit win\n#END\n0 init\n1 win\n")
    write("m.n.state.rew", "0 2\n")
    write("m.n.trans.rew", "0 1 1 5\n0 1 2 5\n")


@pytest.mark.parametrize(("name", "text"), [("m.pexp", PEXP), ("m.drn", DRN), ("m.tra", STORMS)])
@pytest.mark.parametrize(
    ("packed", "saved"),
    [
        ("", str.encode),
        ("", lambda text: text.replace("\n", "\r\n").encode("utf-16")),
        (".gz", lambda text: gzip.compress(text.encode())),
        (".bz2", lambda text: bz2.compress(text.encode())),
        (".xz", lambda text: lzma.compress(text.encode())),
    ],
)
def test_exports_are_read_however_they_were_saved(beside_storms, name, text, packed, saved):
    path = write(name + packed, saved(text))
    assert ssg.solve_model(path, WIN).value == Fraction(1, 4)
    assert ssg.solve_model(path, 'R{"n"}max=? [C<=1]').value == 7


@pytest.mark.filterwarnings("ignore::exactssg.InputWarning")
@pytest.mark.parametrize(("name", "text"), [("m.pexp", PEXP), ("m.drn", DRN), ("m.tra", STORMS)])
def test_a_damaged_export_is_read_or_refused_with_its_name(beside_storms, name, text):
    random, refused = Random(name), 0
    for _ in range(300):
        at, junk = (
            random.randrange(len(text)),
            random.choice(["", "9", "\n", "-", "[", ":", "@", "#", "9" * 30, '"']),
        )
        try:
            ssg.solve_model(
                write(name, text[:at] + junk + text[at + random.choice([0, 1, 5, 999]) :]), "Pmax=? [F true]"
            )
        except ssg.InputError as error:
            refused += 1
            assert error.source and error.source.startswith("m.")
    assert refused > 100


def test_a_cut_off_export_is_never_taken_for_whole():
    for name, text in (("m.drn", DRN), ("m.pexp", PEXP)):
        for end in (at for at, character in enumerate(text[:-1]) if character == "\n"):
            with suppress(ssg.InputError):
                assert ssg.solve_model(write(name, text[:end]), 'R{"n"}max=? [C<=1]').value == 7


@pytest.mark.parametrize("module", [bz2, lzma])
def test_an_archive_is_held_to_the_limit_and_must_be_whole(monkeypatch, module):
    with pytest.raises(ssg.InputError, match="damaged or cut off"):
        ssg.load(write("g.json", module.compress(b"{}" * 999)[:-9]))
    monkeypatch.setenv("EXACTSSG_MAX_BYTES", "10000")
    with pytest.raises(ssg.InputError, match="over the limit"):
        ssg.load(write("g.json", module.compress(b" " * 10**6)))


@pytest.mark.parametrize(
    ("rewards", "value"),
    [
        ("4\n0 0 2\n0 1 2\n0 1 4\n0 2 4", 4),
        ("2\n0 0 2\n0 1 2", Fraction(4, 3)),
        ("2\n0 1 4\n0 2 4", Fraction(8, 3)),
    ],
)
def test_two_actions_of_a_chain_may_share_a_target(rewards, value):
    write("m.lab", '0="init" 1="end"\n0: 0\n1: 1\n2: 1')
    write("m.trew", f"3 {rewards}")
    write("m.tra", "3 6\n0 0 0.25 a\n0 1 0.25 a\n0 1 0.25 b\n0 2 0.25 b\n1 1 1\n2 2 1")
    assert ssg.solve_model("m.tra", 'R=? [F "end"]').value == value
    write("m.tra", "3 4\n0 1 0.25 a\n0 1 0.75 b\n1 1 1\n2 2 1")
    write("m.trew", "3 1\n0 1 2")
    with pytest.raises(ssg.InputError, match="not said which earns"):
        ssg.solve_model("m.tra", 'R=? [F "end"]')


@pytest.mark.parametrize(
    ("fold", "value"),
    [
        (lambda text, i: f"({text} | (s = {2 * i}))", Fraction(1, 2)),
        (lambda text, i: f"((s = {2 * i}) ? true : {text})", Fraction(1, 2)),
        (lambda text, i: f"({text} & !((s = {i})))", 0),
    ],
)
def test_an_expression_with_every_bracket(fold, value):
    text = "(s = 0)"
    for i in range(400):
        text = fold(text, i)
    model = "dtmc module m s : [0..901] init 1; [] s<900 -> 0.5:(s'=s+1) + 0.5:(s'=901); endmodule"
    model += f' label "g" = {text};'
    assert ssg.solve_model(write("m.prism", model), 'P=? [F "g"]').value == value


def test_dropping_brackets_changes_no_value():
    random = Random(0)

    def term(depth):
        if not depth:
            return str(random.randint(1, 9))
        a, b, c = term(depth - 1), term(random.randrange(depth)), term(0)
        return random.choice(
            [
                f"({a} + {b})",
                f"({a} - {b})",
                f"({a} * {b})",
                f"(-{a})",
                f"({c} > 4 ? {b} : {a})",
                f"min({a}, {b})",
            ]
        )

    def value(text):
        return Scope({}, {}, {}).resolve(ExpressionParser(text).expression()).function(())

    texts = [Text(term(5), None) for _ in range(400)]
    assert all(value(text) == value(without_redundant_parentheses(text)) for text in texts)
    assert sum(text.content != without_redundant_parentheses(text).content for text in texts) > 100


def test_storms_remainder_has_the_sign_of_the_dividend():
    model = write("m.prism", "dtmc module m s : [-7..7] init -7; [] true -> (s'=s % 3); endmodule")
    assert ssg.solve_model(model, "P=? [X s=-1 & 7 % 3 = 1]").value == 1


def test_a_priority_has_any_length():
    write("g.pg", f"parity 1;\n0 {10**30} 0 1;\n1 {10**30 - 1} 0 0;")
    assert "player 0 (MAX): 2" in cli("solve", "g.pg").stdout


def test_vectors_and_policies_in_one_column():
    model = write("m.pexp", PEXP)
    np.save("v.npy", np.array([[0.25], [1], [0]], np.float32))
    np.save("p.npy", np.array([1, 0, 0]))
    np.save("bad.npy", np.array([0, 0, 0], np.uint8))
    np.savetxt("p.txt", [1, 0, 0], header="policy")
    for answer in ("v.npy", "p.npy", "p.txt", write("names.txt", "action\ntry\n-\n-\n")):
        assert ssg.certify_model(model, answer, WIN)
    assert not ssg.certify_model(model, "bad.npy", WIN)
    game = ssg.Game(max={"x": ["lo", "hi"]}, sinks={"lo": "1/4", "hi": 1})
    np.save("v.npy", np.array([1, 0.25, 1]))
    assert ssg.certify(game, "v.npy") and ssg.certify(game, write("p.txt", "policy\nhi\n-\n-"))
    assert not ssg.certify(game, write("v.txt", "1\n1\n1")) and not ssg.certify(
        game, write("p.txt", "policy\nlo\n-\n-")
    )


def test_a_damaged_array_is_refused():
    model, random = write("m.pexp", PEXP), Random(0)
    for array in (np.array([{}], object), np.zeros((3, 3)), np.array([0.25, np.nan, 0])):
        np.save("v.npy", array)
        with pytest.raises(ssg.InputError, match=r"v\.npy"):
            ssg.certify_model(model, "v.npy", WIN)
    np.save("v.npy", np.array([0.5, 1, 0]))
    whole = Path("v.npy").read_bytes()
    for _ in range(300):
        at = random.randrange(6, len(whole))
        with suppress(ssg.InputError):
            assert not ssg.certify_model(
                model,
                write("v.npy", whole[:at] + random.randbytes(1) + whole[at + random.choice([1, 999]) :]),
                WIN,
            )


def test_what_storm_writes():
    stormpy = pytest.importorskip("stormpy")
    options = stormpy.BuilderOptions(build_full=True)
    for switch in ("choice_labels", "state_valuations", "choice_origins"):
        getattr(options, f"set_build_{switch}")(True)
    program = stormpy.parse_prism_program(write("m.prism", MODEL))
    built = stormpy.build_model(program, options=options)
    stormpy.io.export_to_drn(built, "m.drn")
    for asked in (WIN, 'R{"n"}max=? [C<=5]', 'R{"o"}max=? [C<=5]'):
        assert ssg.solve_model("m.drn", asked).value == ssg.solve_model("m.prism", asked).value > 0
    for asked, is_best in ((WIN, True), ('Pmin=? [F "win"]', False)):
        scheduler = stormpy.model_checking(
            built, stormpy.parse_properties(asked)[0], extract_scheduler=True
        ).get_scheduler()
        write("bare.txt", str(scheduler))
        for model, answer in (
            ("m.drn", "bare.txt"),
            ("m.prism", write("s.json", scheduler.to_json_str(built))),
            ("m.prism", write("s.txt", scheduler.to_str(built))),
        ):
            assert bool(ssg.certify_model(model, answer, WIN)) == is_best
    with pytest.raises(ssg.InputError, match="Export the scheduler as JSON"):
        ssg.certify_model("m.prism", "bare.txt", WIN)


@pytest.mark.parametrize(
    ("stem", "asked", "value"),
    [("dtmc/die", 'P=? [F "one"]', "1/6"), ("mdp/two_dice", 'Pmin=? [F "two"]', "1/36")],
)
def test_storms_own_examples(stem, asked, value):
    folder = Path(pytest.importorskip("stormpy").__file__).parent / "examples" / "files"
    assert ssg.solve_model(folder / f"{stem}.tra", asked).value == Fraction(value)
