"""A sentence that asserts something rests on a result that the checker accepted, or says that it does not."""

import json
from dataclasses import fields
from pathlib import Path
from types import SimpleNamespace

import pytest

import exactssg as ssg
from exactssg.algorithms.oracle import ExactOracle
from exactssg.views.certified import certified
from exactssg.views.dot import dot_source
from exactssg.views.game_scenes import infinite_scene
from exactssg.views.notebook import html_of
from tests.support.commands import cli, write
from tests.support.samples import FIGURE_3_SIGMA

# Going on leads to a coin that is tossed for ever, and pays for each head. Stopping never reaches x=1.
COIN = """mdp
module m x:[0..3];
[go] x=0 -> 1/3:(x'=1) + 2/3:(x'=2);
[stop] x=0 -> (x'=3);
[toss] x=1 | x=2 -> 1/2:(x'=1) + 1/2:(x'=2);
[rest] x=3 -> true;
endmodule
rewards x=1 : 1; endrewards
"""
DISCOUNTED = "Rmax=? [Cdiscount=0.9]"


def on_coin(command, asked, *options):
    result = cli(command, write("coin.prism", COIN), "-pf", asked, *options)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_only_a_checked_result_is_called_certified():
    solution = ssg.solve(ssg.example("figure-3"))
    assert certified(solution, "all of it.") == "Certified: all of it."
    imitation = SimpleNamespace(**{field.name: getattr(solution, field.name) for field in fields(solution)})
    with pytest.raises(TypeError, match="not a result that the checker has accepted"):
        certified(imitation, "all of it.")


@pytest.mark.parametrize(("precision", "shown"), [("1/3", "0.3334"), ("0.00100004", "0.001001"), ("0", "0")])
def test_a_precision_is_never_rounded_to_a_tighter_one(precision, shown):
    assert f"Certified to {shown}: " in cli("solve", "figure-3", "--precision", precision).stdout


def test_a_notebook_says_that_the_game_was_rescaled():
    vertices = {
        "r": {"type": "random", "to": {"win": "1/2", "lose": "1/3"}},
        "win": {"type": "sink", "value": 1},
        "lose": {"type": "sink", "value": 0},
    }
    game = ssg.load(write("short.json", json.dumps({"vertices": vertices})), normalize=True)
    assert "this is the answer after rescaling" in ssg.solve(game)._repr_html_()


@pytest.mark.parametrize("command", ["simulate", "explain"])
def test_plays_say_when_their_value_is_that_of_a_changed_model(command):
    asked, fixed = "Pmax=? [F x=1]", "with the policy's moves fixed"
    free = on_coin(command, asked)
    assert f"{asked} is 1\n" in free and fixed not in free and "rescaling" not in free
    under = on_coin(command, asked, "--under", write("stop.txt", "(0)=stop\n"))
    assert f"{asked} is 0\nThis is the answer {fixed}." in under
    short = write("short.prism", COIN.replace("2/3:", "1/3:"))
    assert "this is the answer after rescaling" in cli(command, short, "-pf", asked, "--normalize").stdout


def caption(*arguments):
    return on_coin("draw", *arguments).replace("\\n", " ")


def test_a_picture_says_when_its_verdict_is_that_of_a_changed_model():
    asked = "P<=0 [F x=1]"
    assert "is false" in caption(asked) and "policy" not in caption(asked)
    under = caption(asked, "--under", write("stop.txt", "(0)=stop\n"))
    assert "is true. This is the answer with the policy's moves fixed" in under


@pytest.mark.parametrize(("asked", "is_compound"), [("Pmax=? [X x=1]", False), ("1 - Pmax=? [X x=1]", True)])
def test_the_values_of_one_operator_are_not_passed_off_as_the_propertys(asked, is_compound):
    assert ("its last operator" in on_coin("simulate", asked)) == is_compound
    assert ("its last operator" in caption(asked)) == is_compound


def test_strategies_within_a_precision_are_not_called_optimal():
    asked = "Pmin=? [F x=1]"
    assert "Under optimal strategies, no play adds" in on_coin("explain", asked)
    approximate = on_coin("explain", asked, "--precision", "0.1")
    assert "optimal" not in approximate and "within the precision, no play was found" in approximate


def test_a_payoff_is_called_exact_only_if_it_is():
    exact = on_coin("explain", DISCOUNTED)
    assert "it pays 729/200 in expectation." in exact and "about" not in exact
    approximate = on_coin("explain", DISCOUNTED, "--precision", "0.1")
    assert "it pays about " in approximate and "make up about " in approximate
    assert "cut off; so far it pays " in on_coin("simulate", DISCOUNTED, "--steps", 3)


def test_the_ranking_of_plays_in_floating_point_is_not_stated_as_a_fact():
    assert "The likeliest other play found, of" in on_coin("explain", "Pmax=? [X x=1]")


def test_a_picture_does_not_show_the_solvers_unchecked_evaluation(monkeypatch):
    def drawn():
        ssg.draw(ssg.example("figure-3"), {"max_strategy": FIGURE_3_SIGMA}).save("game.dot")
        return Path("game.dot").read_text()

    def halved(oracle, strategy):
        evaluation = evaluate(oracle, strategy)
        return evaluation._replace(values=[value / 2 for value in evaluation.values])

    right, evaluate = drawn(), ExactOracle.evaluate
    monkeypatch.setattr(ExactOracle, "evaluate", halved)
    assert 'label="x5\\n1/7"' in right and drawn() == right


def test_a_picture_says_flawed_only_for_a_refutation():
    game = ssg.InfiniteGame("parity", max={"a": ["a"]}, priorities={"a": 0})
    for winner, is_flawed in (0, False), (1, True):
        verdict = ssg.certify_infinite(game, {"winners": {"a": winner}})
        assert ("Flawed" in dot_source(infinite_scene(game, None, None, 10, verdict))) == is_flawed


def test_a_file_that_says_it_is_a_counterexample_is_not_taken_at_its_word():
    report = json.loads(cli("lemmas", "theorem-19", "--ignore-hypotheses", "--json").stdout)
    saved = Path(report["counterexamples"][0]["file"])
    saved.write_text(saved.read_text().replace("skipped-super-switches", "switch-improves"))
    assert "Saved as a counterexample to switch-improves; not checked here" in cli("draw", saved).stdout


def test_a_claim_that_holds_on_samples_is_not_said_to_be_proved():
    note = "This does not prove the claim."
    assert note in cli("lemmas", "--games", 2, "--claim", "switch-improves").stdout
    assert note in html_of(ssg.check_claims([ssg.example("figure-3")]))


def test_claims_on_no_run_are_reported_as_not_checked():
    result = cli("solve", write("coin.prism", COIN), "-pf", "x=0", "--lemmas")
    assert (result.exit_code, "the claims are not checked" in result.stderr) == (0, True)
    assert "not checked" not in cli("solve", "coin.prism", "-pf", "Pmax=? [F x=1]", "--lemmas").stderr


def test_no_runs_do_not_agree():
    arguments = "compare", "-a", "decreasing-fixed-set", "--degree", 3, "--sizes", 3, "--games", 1
    result = cli(*arguments)
    assert (result.exit_code, "certified" in result.stdout) == (3, False)
    assert "agreement is not checked" in result.stdout
    assert json.loads(cli(*arguments, "--json").stdout)["agree"] is None


@pytest.mark.parametrize("arguments", ["bounds", "worst-case -a hoffman-karp --max-vertices 2"])
def test_a_bound_from_the_solvers_search_says_so(arguments):
    assert "not checked by the checker" in cli(*arguments.split()).stdout
