import json
import os
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import nbformat
import pytest

import exactssg as ssg
from tests.support.commands import cli, write
from tests.support.paths import ROOT
from tests.support.samples import FIGURE_3_SIGMA

NAMES = [
    '</script><img src=x onerror="document.title=1">',
    'a"b\\N&amp;',
    "[bold]x[/]\x1b[2J",
    "$_#%{\\relax}^~ é 漢",
]
ODD = ssg.Game(
    max={NAMES[0]: [NAMES[2], NAMES[1]]},
    random={NAMES[1]: {NAMES[2]: "1/3", NAMES[3]: "2/3"}},
    sinks={NAMES[2]: 0, NAMES[3]: 1},
)
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


def svg_texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_dot_marks_kinds_values_strategy_switch_set_and_fault():
    ssg.draw(ssg.example("figure-3"), {"max_strategy": FIGURE_3_SIGMA}).save("game.dot")
    lines = {line.split(" [")[0].strip(): line for line in Path("game.dot").read_text().splitlines()}
    assert 'label="x5\\n1/7", shape=circle' in lines["v4"]
    assert "shape=diamond" in lines["v5"]
    assert [vertex for vertex, line in lines.items() if "#ffd58a" in line] == ["v2", "v3", "v4"]
    assert [vertex for vertex, line in lines.items() if "#d11a1a" in line] == ["v2"]
    assert "penwidth" in lines["v0 -> v7"]
    assert "dashed" in lines["v0 -> v8"]


def test_svg_and_png():
    assert (
        cli("draw", "figure-3", "-o", "game.svg").exit_code
        == cli("draw", "figure-1", "-o", "game.png").exit_code
        == 0
    )
    assert {"x1", "4/7"} <= set(svg_texts("game.svg"))
    assert Path("game.png").read_bytes().startswith(b"\x89PNG")
    assert "unknown picture format" in cli("draw", "figure-3", "-o", "game.bmp").stderr


def test_a_large_game_is_drawn_around_a_vertex_and_summarised():
    ssg.save(ssg.random_game(300, 300, 300, stopping=True), "big.json")
    source = cli("draw", "big.json", "--around", "r250", "--limit", 12).stdout
    assert source.count("shape=") == 12
    assert '"r250\\n' in source
    assert "892 more" in cli("solve", "big.json").stdout
    assert len(cli("solve", "big.json", "--vertex", "r250").stdout.splitlines()) == 6


def test_names_stay_text():
    ssg.save(ODD, "odd.json")
    shown = cli("solve", "odd.json").stdout
    assert "[bold]x[/]\\x1b[2J" in shown
    assert "\x1b" not in shown
    cli("draw", "odd.json", "-o", "odd.svg")
    assert {NAMES[1], NAMES[3], NAMES[0][:23] + "…"} <= set(svg_texts("odd.svg"))
    assert r"\$\_\#\%\{\textbackslash{}relax\}" in cli("draw", "odd.json", "--format", "tikz").stdout
    assert all("<img" not in item._repr_html_() for item in (ODD, ssg.solve(ODD), ssg.check_claims(ODD)))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_tikz_compiles():
    ssg.draw(ODD, {"max_strategy": {NAMES[0]: NAMES[2]}}).save("odd.tikz")
    ssg.draw(ssg.Game(max={"x": ["x", "s"]}, sinks={"s": "1/3486784401234"})).save("loop.tikz")
    write(
        "main.tex",
        r"\documentclass{article}\usepackage{tikz}\begin{document}\input{odd.tikz}\input{loop.tikz}\end{document}",
    )
    assert (
        subprocess.run(
            ["pdflatex", "-interaction=batchmode", "-halt-on-error", "main.tex"], capture_output=True
        ).returncode
        == 0
    )


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        assert not os.environ.get("CI"), "CI must install Chromium"
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


def open_report(browser):
    page, trouble = browser.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url.endswith("report.html") or trouble.append(request.url))
    page.goto(Path("report.html").resolve().as_uri())
    return page, trouble


def test_the_report_steps_through_a_run(browser):
    cli("solve", "figure-3", "-a", "decreasing-fixed-set", "--trace", "run.jsonl")
    cli("audit", "figure-3", "run.jsonl", "--report", "report.html")
    page, trouble = open_report(browser)
    assert page.locator("#picture .switchable").count() == 3
    assert page.locator("#picture #v2 text").last.text_content() == "0"
    page.click("#forward")
    assert page.locator("#sets .current td").all_text_contents() == ["1", "{x2, x3}", "{x2, x3, x4, x5}"]
    assert page.locator("#picture #v2 text").last.text_content() == "4/7"
    page.get_by_role("button", name="call 1 fixes").click()
    assert page.locator("#picture .fixed").count() == 4
    page.keyboard.press("ArrowRight")
    assert page.locator("#sets .current td").all_text_contents() == ["2", "∅", "{x2, x3}"]
    assert page.is_disabled("#forward")
    assert not trouble


def test_the_report_draws_counterexamples_and_keeps_names_as_text(browser):
    cli("lemmas", "theorem-19", "--ignore-hypotheses", "--report", "report.html")
    page, trouble = open_report(browser)
    assert re.search(r"(?s)skipped-super-switches.*VIOLATED.*Counterexample", page.inner_text("body"))
    assert page.locator("body > svg").count() == 2
    ssg.save(ODD, "odd.json")
    cli("lemmas", "odd.json", "--report", "report.html")
    page, more_trouble = open_report(browser)
    assert NAMES[0] in page.inner_text("#sets")
    assert (page.locator("img").count(), page.title(), trouble + more_trouble) == (
        0,
        "Claims on odd.json",
        [],
    )


@pytest.mark.parametrize(
    "arguments",
    [
        "solve long.json",
        "solve long.json --lemmas",
        "solve m.prism --const N=1:3 --property Pmax=?[F<=900(height=N)]",
        "lemmas --games 3",
        "compare --games 2",
        "bounds",
    ],
)
def test_tables_fit_80_columns(arguments):
    share = Fraction(3**200, 7**200)
    coin = {"a rather long name for a vertex " * 2: {"win": share, "lose": 1 - share}}
    ssg.save(ssg.Game(max={"x": ["lose", *coin]}, random=coin, sinks={"win": 1, "lose": 0}), "long.json")
    shutil.copy(ROOT / "examples" / "haddad-monmege.prism", "m.prism")
    result = cli(*arguments.split())
    assert result.exit_code == 0, result.output
    assert [line for line in result.stdout.splitlines() if len(line) > 80] == []


def test_an_audit_folds_the_claims_that_its_run_cannot_exercise(browser):
    cli("solve", "figure-3", "-a", "hoffman-karp", "--trace", "run.jsonl")
    table, _, folded = cli("audit", "figure-3", "run.jsonl", "--report", "report.html").stdout.partition(
        "No instance in this run:"
    )
    assert "switch-improves" in table
    assert ("pair-call-bound" in table, " 21," in folded.splitlines()[0]) == (False, True)
    page, _ = open_report(browser)
    assert (
        page.locator("#picture").bounding_box()["y"] < page.get_by_text("switch-improves").bounding_box()["y"]
    )
    assert "σ" in page.locator("sub").all_text_contents()
    assert page.locator("#picture .edge text").all_text_contents() == ["1/2"] * 6


def test_draw_marks_only_what_is_outside_the_tolerance():
    values = ssg.solve(ssg.example("figure-3")).values
    write("rounded.json", json.dumps({"values": {x: round(float(v), 3) for x, v in values.items()}}))
    for options, is_marked in (([], True), (["--tolerance", "1e-4"], True), (["--tolerance", "1e-3"], False)):
        assert ("#d11a1a" in cli("draw", "figure-3", "rounded.json", *options).stdout) == is_marked


def test_tikz_sets_greek_letters():
    ssg.draw(ssg.Game(max={"σ": ["Ω", "σ"]}, sinks={"Ω": 1})).save("greek.tikz")
    assert re.search(r"(?s)\\sigma.*\\Omega", Path("greek.tikz").read_text())


def test_a_misspelt_built_in_game_gets_a_suggestion():
    assert "figure-3" in cli("solve", "figure3").stderr.partition("did you mean")[2]


def odd_model(chance="1/3"):
    start, coin, lost, won = NAMES
    moves = {
        start: {start: {coin: 1}, coin: {lost: 1}},
        coin: {won: {won: chance, lost: 1 - Fraction(chance)}},
    }
    moves[coin][lost] = {won: 1}
    label = "<b onclick=x>"
    return ssg.build_model(start, lambda x: moves.get(x, {}), player=str, labels={label: [won]}), label


def test_what_a_notebook_shows_of_a_model_keeps_names_as_text(browser):
    model, label = odd_model()
    asked = f'<<1>> Pmax=? [F "{label}"]'
    answer, swept = (
        model.solve(asked),
        ssg.sweep(lambda chance: odd_model(chance)[0], asked, {"chance": ["1/3"]}, jobs=1),
    )
    held = model.under({NAMES[0]: NAMES[1]}).solve(asked)
    items = (
        model,
        answer,
        held,
        ssg.inspect(model),
        ssg.inspect(answer),
        ssg.simulate(answer),
        ssg.explain(answer),
        swept,
    )
    for html in [*(item._repr_html_() for item in items), ssg.draw(answer)._repr_svg_()]:
        Path("report.html").write_text(f"<meta charset=utf-8><title>as it was</title>{html}")
        page, trouble = open_report(browser)
        shown = page.locator("body").text_content()
        assert NAMES[0][:20] in shown or label in shown, html
        assert (page.locator("img, script, [onclick]").count(), page.title(), trouble) == (0, "as it was", [])
    assert "1/3" in shown and page.locator("svg").bounding_box()["height"] > 100


def test_a_notebooks_pictures_show_in_a_browser(browser):
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        outputs = [
            own.get("data", {}) for cell in nbformat.read(path, 4).cells for own in cell.get("outputs", [])
        ]
        Path("report.html").write_text(
            "".join(own.get("text/html") or own.get("image/svg+xml", "") for own in outputs)
        )
        page, trouble = open_report(browser)
        boxes = [own.bounding_box() for own in page.locator("svg").all()]
        assert boxes and min(min(own["width"], own["height"]) for own in boxes) > 30 and not trouble, path
