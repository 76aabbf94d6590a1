"""Write the certificate of an answer, which ``python -m proofs_check`` holds to the model's text."""

import json
from collections.abc import Iterator
from typing import Any

from exactssg.core.errors import InputError
from exactssg.formats.output import writing
from exactssg.models.answers.answer import Answer, constant_texts
from proofs_check.language.interpreter import Interpreter
from proofs_check.reading.rationals import exact_text
from proofs_check.reading.text import Source
from proofs_check.verdicts.certificates import FORMAT, VERSION
from proofs_check.verdicts.results import Memory

NEEDS_TEXT = "a certificate is for a model in the PRISM language; for an export, use convert and solve -o"


def save_certificate(answer: Answer, path: Source) -> None:
    with writing(path) as file:
        file.writelines(_pieces(answer))


def _pieces(answer: Answer) -> Iterator[str]:
    workings = answer.internal
    query, space, games = workings.query, workings.space, workings.games
    if not isinstance(query.system, Interpreter):
        raise InputError(NEEDS_TEXT)
    head = {
        "format": FORMAT,
        "version": VERSION,
        "property": answer.property,
        "definitions": workings.definitions,
        "constants": constant_texts(answer.constants),
        "normalize": answer.normalized > 0,
        "result": answer.value
        if isinstance(answer.value, bool)
        else list(map(exact_text, (answer.lower, answer.upper))),
        "variables": [variable.name for variable in query.system.model.variables],
    }
    encode = json.JSONEncoder(separators=(",", ":")).encode
    yield json.dumps(head)[:-1] + ',\n "states": ['
    for state in range(len(space)):
        entries = ([_written(*item) for item in game.entries(state).items()] for game in games)
        yield f"{',' * (state > 0)}\n{encode([space.valuations.row(state), *entries])}"
    yield "]}\n"


def _written(memory: Memory, entry: Any) -> list[object]:
    lower, upper, *integers = entry[:5]
    tail = [str(entry.slope), entry.reach] if getattr(entry, "slope", None) is not None else []
    return [int(memory) if memory == int(memory) else str(memory), str(lower), str(upper), *integers, *tail]
