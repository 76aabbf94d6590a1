"""Every kind of result is shown through the same blocks, at the terminal and in a notebook."""

import html
import re
from fractions import Fraction

import pytest

import exactssg as ssg
from exactssg.views.blocks import Paragraph, Table, as_html, as_text
from exactssg.views.notebook import html_of
from tests.support.commands import cli, write

RING = "parity 59;\n" + "".join(f"{x} {x % 3} {x % 2} {(x + 1) % 60},{x};\n" for x in range(60))


def words(text):
    return re.sub(r"\d+\.\d+ s\.|─+", "", text).split()


def test_the_two_renderers_lay_out_the_same_blocks():
    table = Table(("a", "b"), [("<x>", "1"), ("y", "22")], numeric=(1,), notes=["a\x1bnote"])
    blocks = [table, [], [Paragraph("word " * 16 + "end", "  "), "plain"]]
    assert as_text(blocks).splitlines() == [
        "a     b",
        "───────",
        "<x>   1",
        "y    22",
        "a\\x1bnote",
        "",
        "  " + "word " * 14 + "word",
        "  word end",
        "plain",
    ]
    cells = re.findall(r"<(?:th|td|pre)\b[^>]*>([^<]*)", as_html(blocks))
    assert cells == ["a", "b", "&lt;x&gt;", "1", "y", "22", "a\\x1bnote", "  " + "word " * 16 + "end\nplain"]


@pytest.mark.parametrize(
    ("arguments", "result"),
    [
        (["big.json"], lambda: ssg.solve(ssg.load("big.json"))),
        (["big.json", "--precision", "1e-6"], lambda: ssg.enclose(ssg.load("big.json"), "1e-6")),
        (["ring.pg"], lambda: ssg.solve_infinite(ssg.load_infinite("ring.pg"))),
    ],
)
def test_a_notebook_shows_what_the_command_prints_without_its_options(arguments, result):
    ssg.save(ssg.random_game(20, 20, 20, stopping=True, seed=1), "big.json")
    write("ring.pg", RING)
    printed = cli("solve", *arguments).stdout
    advice = "Pick some with --vertex, or write them all with -o."
    assert advice in printed
    shown = html.unescape(re.sub("<[^>]*>", " ", html_of(result())))
    assert words(shown) == words(printed.replace(advice, ""))


def test_a_notebook_abbreviates_a_long_fraction():
    chance = Fraction(1, 7**200)
    coins = {f"r{x}": {"win": chance, "lose": 1 - chance} for x in range(45)}
    assert "(170 digits)" in ssg.solve(ssg.Game(random=coins, sinks={"win": 1, "lose": 0}))._repr_html_()
