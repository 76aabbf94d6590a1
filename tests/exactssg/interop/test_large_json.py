"""The scanner of large JSON games reads just what the ordinary reader does."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.core.game import from_rows
from exactssg.interop.formats.json_game import parse_json_game
from exactssg.interop.formats.large_json import read_large
from tests.support.commands import cli, write
from tests.support.damaged_files import damaged, reshaped
from tests.support.large_games import acyclic

NAMES = [
    "a",
    "b",
    "",
    "vertices",
    "type",
    "1/2",
    "seven 7",
    "seven 78",
    "a long name, with: {all} [this]",
    "σ→é",
]


def document(random):
    """With parallel arcs, arcs of probability 0, bare numbers, and sums that need normalizing."""
    names, vertices = random.sample(NAMES, random.randint(1, len(NAMES))), {}
    for name in names:
        kind, to = (
            random.choice(["max", "MIN", "random", "sink"]),
            random.choices(names, k=random.randint(1, 4)),
        )
        if kind == "random" and random.random() < 0.7:
            to = {y: random.choice(["1/2", 0.5, 0, "0.25", 1e-7]) for y in to} | {
                to[0]: random.choice([1, "1/2"])
            }
        vertices[name] = {
            "type": kind,
            **({"value": random.choice([0, "1/3", 0.1])} if kind == "sink" else {"to": to}),
        }
    spacing = random.choice([{"indent": "\t"}, {"separators": (",", ":")}, {}])
    return json.dumps({"version": 1, "vertices": vertices, "about": [1]}, ensure_ascii=False, **spacing)


def assert_alike(text, normalize):
    """It may give up, but what it reads is what the other reads."""
    if (game := read_large(text, normalize)) is not None:
        expected = parse_json_game(text, normalize)
        assert (game, game.rescaled, repr(game)) == (expected, expected.rescaled, repr(expected))
    return game is not None


@given(st.randoms(use_true_random=True))
def test_it_reads_the_usual_forms(random):
    text = document(random)
    assert assert_alike(text, normalize=True)
    assert_alike(text, normalize=False)


@settings(max_examples=600)
@given(st.randoms(use_true_random=True), st.data())
def test_it_accepts_no_damaged_file_that_the_other_refuses(random, data):
    text = document(random)
    assert_alike(data.draw(damaged(text) | reshaped(text)), normalize=True)


@pytest.mark.parametrize(
    "text",
    [
        '{"about": {"vertices": {"s": {"type": "sink", "value": 1}}}, "Vertices": {"a": ""}}',
        '{"vertices": {"s": {"type": "sink", "value": 1}, "s": {"type": "sink", "value": 0}}}',
        '{"vertices": {"s": {"type": "max", "to": ["t"]}}}',
        '{"vertices": {"s": {"type": "random", "to": {"s": "1/2", "s": "1/2"}}}}',
        '{"vertices": {"s": {"type": "sink", "value": 1}, "t": {"type": "sink", "value": 01}}}',
        '{"vertices": {"s": {"type": "sink", "value": "1/2"}, "t": {"type": "sink", "value": 1/2}}}',
        '{"vertices": {"\\u0073": {"type": "sink", "value": 1}}}',
        '{"vertices": {"s": {"type": "sink", "value": 1}}, "version": 9}',
    ],
)
def test_it_leaves_the_unusual_and_the_wrong_to_the_other(text):
    assert read_large(text, False) is None


def test_a_large_file_is_solved_without_an_object_for_each_vertex_and_errors_keep_their_place():
    ssg.save(game := from_rows(list(acyclic(12_000))), "g.json")
    loaded = ssg.load("g.json")
    ssg.save(ssg.solve(loaded), "s.json")
    assert isinstance(loaded.internal.flat.targets, np.ndarray)
    assert "arena" not in vars(loaded.internal)
    assert loaded == game
    assert ssg.certify(game, "s.json")
    with open("g.json") as file:
        broken = write("g.json", file.read().replace('"7777": {"type": "max"', '"7777": {"type": "most"'))
    assert "g.json: line 7780, vertex '7777'" in cli("solve", broken).stderr
