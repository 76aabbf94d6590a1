"""Solvers with one fault each, of kinds that real ones have had.

Each is an edit of a solver in ``examples/``.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from exactssg import Game
from exactssg.interop.formats.json_game import to_document
from tests.support.paths import ROOT

EXACT, FLOATS = "strategy_iteration", "interval_iteration"
_WITHIN = "1e-6"


class Variant(NamedTuple):
    base: str
    edits: dict[str, str]
    tolerance: str | None = _WITHIN
    is_slow: bool = False  # the fault needs slow convergence, or a long run

    def source(self) -> str:
        text = (ROOT / "examples" / "solvers" / f"{self.base}.py").read_text()
        for old, new in self.edits.items():
            assert old in text, old
            text = text.replace(old, new)
        return text


def solver_in(code: Any) -> Callable[[Game], Any]:
    names: dict[str, Any] = {"__name__": "variant"}
    exec(code, names)
    return lambda game: names["solve"](to_document(game)["vertices"])


_UNTIL_CLOSE = "    while any(upper[x] - lower[x] > PRECISION for x in arcs):\n"
_FROM_BELOW = {"(lower[x] + upper[x]) / 2": "lower[x]"}
_IMPROVES, _WORSENS = "if values[y] > values[x]", "if values[y] < values[x]"
_RESULT, _WEIGHT = '{"values": values,', "{y: Fraction(weight) for"
_IS_DONE = "if not switches:\n            return {"
_MAX_LOOP = "    while True:\n        values, tau = best_response(game, sigma)\n"


def _until(condition: str) -> dict[str, str]:
    loop = f"    old = None\n    while old is None or {condition}:\n        old = dict(lower)\n"
    return {_UNTIL_CLOSE: loop} | _FROM_BELOW


def _reporting(value: str) -> dict[str, str]:
    return {_RESULT: f'{{"values": {{x: {value} for x, v in values.items()}},'}


RIGHT = {
    "strategy iteration, exact": Variant(EXACT, {}, None),
    "the same, printing doubles": Variant(EXACT, _reporting("float(v)")),
    "the same, printing eight digits": Variant(EXACT, _reporting("round(float(v), 8)")),
    "the same, from the last successors": Variant(EXACT, {'vertex["to"][0]': 'vertex["to"][-1]'}, None),
    "interval iteration in doubles": Variant(FLOATS, {}),
    "the same, answering from below": Variant(FLOATS, _FROM_BELOW),
}

# These were at hand while the families were built.
KNOWN = {
    "stops when no value changes by 1e-8": Variant(
        FLOATS, _until("any(lower[x] - old[x] > 1e-8 for x in arcs)"), is_slow=True
    ),
    "stops when no value changes by 1e-6 of itself": Variant(
        FLOATS, _until("any(lower[x] - old[x] > 1e-6 * lower[x] for x in arcs)"), is_slow=True
    ),
    "stops after 10,000 rounds": Variant(
        FLOATS, {_UNTIL_CLOSE: _UNTIL_CLOSE.replace("while", "while rounds < 10_000 and")}, is_slow=True
    ),
    "watches only the first vertex, and answers for all": Variant(
        FLOATS, {"PRECISION for x in arcs": "PRECISION for x in list(arcs)[:1]"}
    ),
    "never deflates": Variant(FLOATS, {"for members in components:": "for members in []:"}),
    "deflates without fixing MIN's moves": Variant(
        FLOATS, {"end_components(kept, kinds)": "end_components(arcs, kinds)"}
    ),
    "takes strong components for end components": Variant(FLOATS, {"if stays == members:": "if stays:"}),
    "holds probabilities in single precision": Variant(
        FLOATS, {"float(Fraction(p))": "__import__('array').array('f', [Fraction(p)])[0]"}, is_slow=True
    ),
    "compares values as doubles": Variant(EXACT, {_IMPROVES: "if float(values[y]) > float(values[x])"}, None),
    "switches only for a gain of 1e-9": Variant(
        EXACT, {_IMPROVES: "if values[y] > values[x] + Fraction(1, 10**9)"}
    ),
    "MIN switches only for a gain of 1e-10": Variant(
        EXACT, {_WORSENS: "if values[y] < values[x] - Fraction(1, 10**10)"}
    ),
    "reads MAX's strategy off the values": Variant(
        EXACT, {'"max_strategy": sigma': '"max_strategy": best'}, None
    ),
    "forgets that MIN can stay for ever": Variant(
        EXACT, {'len(targets) if vertex["type"] == "min" else 1': "1"}, None
    ),
    "stops after 50 improvements": Variant(
        EXACT,
        {
            _MAX_LOOP: _MAX_LOOP.replace("while True", "for turn in range(99)"),
            _IS_DONE: _IS_DONE.replace(":", " or turn == 50:"),
        },
        None,
        True,
    ),
    "reads probabilities through doubles": Variant(
        EXACT, {_WEIGHT: "{y: Fraction(float(Fraction(weight))) for"}, None
    ),
    "drops probabilities below 1e-9": Variant(
        EXACT, {"in arcs.items()}": "in arcs.items() if Fraction(weight) > 1e-9}"}
    ),
    "guesses fractions with denominators up to 10^12": Variant(
        EXACT, _reporting("v.limit_denominator(10**12)"), None
    ),
    "takes values above 1 - 1e-12 for 1": Variant(EXACT, _reporting("1 if v > 1 - 1e-12 else v"), None),
    "holds a successor's number in a byte": Variant(
        EXACT, {'max(game[x]["to"], key': 'max(game[x]["to"][:256], key'}, None, True
    ),
    "searches the graph by recursion": Variant(
        EXACT,
        {
            "    for y in found:\n": "    def visit(y):\n",
            "found.append(x)\n": "found.append(x); visit(x)\n    list(map(visit, found[:]))\n",
        },
        None,
        True,
    ),
}

# These were written when the families were fixed, and no family was changed for them.
LATER = {
    "takes every sink that pays for the target": Variant(EXACT, {'{"": vertex["value"]}': '{"": 1}'}, None),
    "knows only the last sink that pays": Variant(
        EXACT, {'Fraction(vertex["value"]) > 0]': 'Fraction(vertex["value"]) > 0][-1:]'}, None
    ),
    "improves MIN's strategy only once": Variant(
        EXACT,
        {"tau |= switches": "tau |= switches; return chain_values(game, sigma | tau, live), tau"},
        None,
    ),
    "keeps MIN's first strategy in its answer": Variant(
        EXACT,
        {
            "return values, tau\n": "return values, start\n",
            "    while True:\n        values = ": "    start = dict(tau)\n    while True:\n        values = ",
        },
        None,
    ),
    "switches on ties": Variant(
        EXACT,
        {
            "        sigma |= switches\n": "        sigma |= best\n",
            'max(game[x]["to"], key': 'max(game[x]["to"][::-1], key',
        },
        None,
    ),
    "stops when the first vertex does not improve": Variant(
        EXACT,
        {
            _IS_DONE: _IS_DONE.replace(":", " or seen == (seen := values[next(iter(game))]):"),
            _MAX_LOOP: f"    seen = None\n{_MAX_LOOP}",
        },
        None,
    ),
    "wraps numerators at 64 bits": Variant(
        EXACT, _reporting("Fraction(v.numerator % 2**64, v.denominator)"), None
    ),
    "takes a pivot below 1e-7 for a trap": Variant(
        EXACT, {"in rows[x].items()}": "in rows[x].items() if leaving > 1e-7}"}
    ),
    "prints six significant digits, and claims seven": Variant(
        EXACT, _reporting("f'{float(v):.6g}'"), "1e-7"
    ),
    "finds end components once, at the start": Variant(
        FLOATS, {"if rounds < 32 or rounds % 32 == 0:": "if rounds == 0:"}
    ),
    "deflates to the first exit, not the best": Variant(
        FLOATS, {"max(exits, default=0.0)": "next(exits, 0.0)"}
    ),
    "guesses an upper bound, and does not verify it": Variant(
        FLOATS,
        {
            "rounds += 1\n": "rounds += 1\n        if rounds == 1000:\n"
            "            upper = {x: min(upper[x], lower[x] * 1.01) for x in game}\n"
        },
        is_slow=True,
    ),
}
