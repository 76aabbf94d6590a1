import json
from pathlib import Path

import pytest

import exactssg as ssg
from exactssg import Game, Instance, claim
from tests.support.commands import cli


def ladder(random):
    size = random.randint(1, 6)
    rungs = {f"x{i}": ["lose", f"x{i + 1}" if i + 1 < size else "win"] for i in range(size)}
    return Game(max=rungs, sinks={"lose": 0, "win": 1})


def test_a_claim_with_a_generator_gets_only_its_games_and_is_not_shrunk_out_of_them():
    @claim("ladders-are-won", games=ladder)
    def won(evidence):
        yield ssg.solve(evidence.game).values["x0"] == 1

    @claim("ladders-are-short", games=ladder)
    def short(evidence):
        yield len(evidence.game.max_vertices) < 3

    report = ssg.check_claims(30, [won, short, "switch-improves"])
    assert (
        report.claims[won.id].status,
        report.claims[won.id].checked,
        report.claims[won.id].skipped_games,
    ) == ("holds", 10, 20)
    (found,) = report.counterexamples
    assert found.claim == short.id and found.game.vertices == ("x0", "x1", "x2", "lose", "win")


def test_a_hypothesis_holds_in_every_game_checked_and_in_the_counterexample():
    @claim("few", hypothesis=lambda game: ssg.is_stopping(game) and len(game.min_vertices) >= 2)
    def few(evidence):
        yield len(evidence.vertices) < 3

    (found,) = (report := ssg.check_claims(40, [few])).counterexamples
    assert (
        ssg.is_stopping(found.game)
        and len(found.game.min_vertices) == 2
        and report.claims["few"].skipped_games
    )
    assert not ssg.check_claims(10, [few], ignore_hypotheses=True).claims["few"].skipped_games


def test_a_generator_that_makes_no_game_is_named():
    with pytest.raises(ssg.InputError, match="generator of claim 'empty': it must return a Game"):
        ssg.check_claims(3, [claim("empty", games=lambda random: None)(lambda evidence: [True])])


def test_claims_speak_of_mins_replies():
    @claim("best-is-best")
    def best(evidence):
        for sigma in evidence.space:
            reply = evidence.space.best_response(sigma)
            others = evidence.space.replies_to(sigma)
            is_least = all(reply.values[x] <= other.values[x] for other in others for x in evidence.vertices)
            yield Instance(
                is_least and reply.values == sigma.values and not reply.switch_set, len(others) > 1
            )

    @claim("no-switch-is-best")
    def local(evidence):
        for sigma in evidence.space:
            for reply in evidence.space.replies_to(sigma):
                yield Instance(reply.switch_set or reply.values == sigma.values, reply=reply)

    report = ssg.check_claims(40, [best, local], hunt=False)
    (found,) = report.counterexamples  # MIN could stay for ever, and no single switch shows it
    assert report.claims[best.id].status == "holds" and found.claim == local.id and len(found.game) == 2
    assert found.witness["reply"]["switch_set"] == []


@pytest.mark.parametrize(
    ("choice", "bound", "proof"),
    [
        ("visit.switch_set", 5, "exhaustive search"),
        ("[max(visit.switch_set, key=visit.values.get)]", 8, "since it reads values"),
        ("[random.choice(sorted(visit.switch_set))]", 8, "since it reads its random numbers"),
    ],
)
def test_worst_case_takes_a_plugin(choice, bound, proof):
    Path("mine.py").write_text(
        f"import exactssg\nexactssg.switching_rule('mine')(lambda visit, random: {choice})"
    )
    result = cli(
        "worst-case", "-a", "mine", "--plugin", "mine.py", "--max-vertices", 3, "--time-budget", 2, "--json"
    )
    found = json.loads(result.stdout)
    assert found["upper_bound"] == bound and proof in found["proof"] and 3 < found["attained"] <= bound
