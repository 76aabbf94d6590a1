"""Give the verified checker altered certificates, models and properties, and count what it accepts."""

import json
import re
import tempfile
import warnings
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import Any

import exactssg as ssg
from proofs_check.coq import program
from tests.support.forgeries import forged
from tests.support.property_oracle import OBJECTIVES, objective_case, random_case

_EACH = 5  # alterations of a certificate, and as many of its model or property
_PAIRS = {"<=": "<", ">=": ">", "=": "!=", "&": "|", "max": "min", "F": "G", "U": "W", "true": "false"}
_SWAPS = {"Fc": "F", '"a"': '"b"', '"b"': '"a"'} | _PAIRS | {b: a for a, b in _PAIRS.items()}
_CHANGEABLE = re.compile(
    r"""(?<![\w/])\d+(?![\w/])|<=|>=|!=|(?<![<>'-])[<>=](?![<>?])|[&|]|max|min|\b(Fc?|[GUW]|true|false)\b|"[ab]\""""
)


def altered(random: Random, text: str) -> str:
    """With one number, operator or label changed, or two lines' actions swapped."""
    if len(actions := list(re.finditer(r"(?m)^ *\[\w*\]", text))) > 1 and random.random() < 0.15:
        first, second = sorted(random.sample(actions, 2), key=re.Match.start)
        return (
            text[: first.start()]
            + second[0]
            + text[first.end() : second.start()]
            + first[0]
            + text[second.end() :]
        )
    if not (places := list(_CHANGEABLE.finditer(text))):
        return text
    found = random.choice(places)
    new = str(abs(int(found[0]) + random.choice([-1, 1]))) if found[0].isdigit() else _SWAPS[found[0]]
    return text[: found.start()] + new + text[found.end() :]


def verdict(model: Path, document: dict[str, Any]) -> str:
    """``accepted``, ``refused``, or what is not covered."""
    (proof := model.with_name("altered.json")).write_text(json.dumps(document))
    try:
        program.verdict_on(model, proof)
    except program.NotCovered as feature:
        return str(feature)
    except program.Unverified:
        return "refused"
    return "accepted"


def _number(text: str) -> Fraction | float:
    return float(text) if "inf" in text else Fraction(text)


def is_true(model: Path, document: dict[str, Any], of_entries: bool) -> bool | None:
    """By the solver and the Python judge. None if they refuse the model or the property."""
    try:
        built = ssg.load_model(model)
        answer, stated = built.solve(document["property"]), document["result"]
        if isinstance(stated, bool) or answer.lower is None or answer.upper is None:
            return answer.holds is stated
        if not _number(stated[0]) <= answer.lower <= answer.upper <= _number(stated[1]):
            return False
        query = answer.internal.query
        if not (of_entries and query.bare):
            return True
        values, is_negated = answer.values, query.operators[-1].negated
    except (ssg.InputError, ssg.Undecided):
        return None
    claims = ((tuple(row[0]), own) for row in document["states"] for own in row[-1] if own[0] == 0)
    return all(
        _number(own[1]) <= (1 - values[state] if is_negated else values[state]) <= _number(own[2])
        for state, own in claims
        if state in values
    )


def _forgery(random: Random, document: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    if isinstance(document["result"], bool):
        return (other if random.random() < 0.5 else document) | {
            "property": document["property"],
            "result": not document["result"],
        }
    return forged(random, document, other)


def outcomes(seeds: range) -> Counter[str]:
    """Each case has a certificate of ours, exact or to a precision. Those that it covers are then altered."""
    found = Counter[str]()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        model, proof = Path(folder, "m.prism"), Path(folder, "c.json")
        for seed in seeds:
            random, objectives = Random(seed), [*OBJECTIVES][:-1]
            case = objective_case(random, random.choice(objectives)) if seed % 3 == 0 else random_case(random)
            if case.answer is None:
                continue
            model.write_text(case.model)
            ssg.solve_model(model, case.property, certificate=proof, precision="1e-6" if seed % 2 else None)
            other = document = json.loads(proof.read_text())
            found[f"own: {(own := verdict(model, document))}"] += 1
            if own != "accepted":
                continue
            with suppress(ssg.InputError, ssg.Undecided):
                ssg.solve_model(model, case.property.replace("max", "min"), certificate=proof)
                other = json.loads(proof.read_text())
            trials = [("certificate", case.model, _forgery(random, document, other)) for _ in range(_EACH)]
            trials += [("model", altered(random, case.model), document) for _ in range(_EACH - 1)]
            trials.append(
                ("property", case.model, document | {"property": altered(random, document["property"])})
            )
            for part, text, claim in trials:
                if (text, claim) != (case.model, document):
                    model.write_text(text)
                    is_accepted = verdict(model, claim) == "accepted"
                    truth = is_true(model, claim, is_accepted)
                    found[f"{part}: {truth}, {'accepted' if is_accepted else 'refused'}"] += 1
                    if is_accepted and not truth:
                        print(
                            f"Wrongly accepted, at seed {seed}:",
                            text,
                            json.dumps(claim),
                            sep="\n",
                            flush=True,
                        )
    return found
