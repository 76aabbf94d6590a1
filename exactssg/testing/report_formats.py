"""A solver's report for a terminal, and as JUnit XML."""

from collections.abc import Iterator
from xml.etree import ElementTree

from exactssg.core.game import Game
from exactssg.core.vertices import vertices_of
from exactssg.interop.formats.infinite import pgsolver_text
from exactssg.testing.report import Finding, SolverReport
from exactssg.views.wording import plural
from proofs_check.digits import show
from proofs_check.errors import printable
from proofs_check.reading.rationals import parse_rational

_LISTED = 14  # vertices
_HEADINGS = {
    "wrong": "Wrong answer",
    "crash": "Crash",
    "timeout": "Timeout",
    "unreadable": "Unreadable output",
}


def finding_lines(finding: Finding) -> Iterator[str]:
    game, values = finding.game, finding.answer["values"]
    size = f"{len(game):,} {'vertex' if len(game) == 1 else 'vertices'}"
    yield f"{_HEADINGS[finding.outcome]} on {size}: {finding.reason}"
    if isinstance(game, Game) and len(game) <= _LISTED:
        for name, (kind, content) in vertices_of(game).items():
            to = (
                [f"{show(p)} {y}" for y, p in content.items()]
                if kind == "random"
                else []
                if kind == "sink"
                else content
            )
            arcs = f"-> {', '.join(to)}  " * bool(to)
            yield f"    {name:<4}{kind:<7}{arcs}worth {show(parse_rational(values[name]))}"
    elif not isinstance(game, Game) and len(game) <= _LISTED:
        yield from (
            f"    {line:<24}won by {int(won == '0')}"
            for line, won in zip(pgsolver_text(game).splitlines()[1:], values.values())
        )
    if finding.outcome != "wrong":
        yield from (f"  | {line.expandtabs()}" for line in finding.output.strip().splitlines()[-6:])
    yield f"  seen in: {', '.join(f'{family} ({count})' for family, count in finding.families.most_common())}"
    for label, text in {"game": finding.file, "picture": finding.picture, "replay": finding.replay}.items():
        yield from [f"  {label}: {text}"] if text else []


def report_lines(report: SolverReport) -> Iterator[str]:
    for finding in report.counterexamples:
        yield from (*finding_lines(finding), "")
    yield f"Tried: {', '.join(f'{family} {count:,}' for family, count in report.families.items())}."
    within = f" Within the tolerance, the worst error was {report.worst_error:.2g}." * bool(
        report.worst_error
    )
    largest = f" The largest game answered rightly had {report.largest:,} vertices." * bool(report.largest)
    yield f"Judged: {', '.join(report.judged)}.{largest}{within}"
    if slow := report.too_slow:
        hard = plural(slow.total(), "hard game")
        yield f"Not judged: {hard} that got no answer in time ({', '.join(slow)}); see --timeout."
    found = plural(len(report.counterexamples), "finding") if report.counterexamples else "nothing found"
    yield f"{plural(report.games, 'game')} in {plural(report.runs, 'run')}: {found} ({report.seconds:.1f} s)."


def junit_text(report: SolverReport) -> str:
    """A case for each family. It fails with the findings that its games led to."""
    suite = ElementTree.Element("testsuite", name=printable(report.solver), time=str(report.seconds))
    for family in report.families | report.too_slow:
        case = ElementTree.SubElement(suite, "testcase", classname="exactssg.test-solver", name=family)
        if findings := [finding for finding in report.counterexamples if family in finding.families]:
            failure = ElementTree.SubElement(
                case, "failure", type=findings[0].outcome, message=printable(findings[0].reason)
            )
            failure.text = "\n".join(
                printable(line) for finding in findings for line in finding_lines(finding)
            )
        elif not report.families[family]:
            ElementTree.SubElement(case, "skipped", message="no answer in time")
        ElementTree.SubElement(
            case, "system-out"
        ).text = f"{report.families[family]} games judged, {report.too_slow[family]} too slow"
    for name, path in {
        "tests": "testcase",
        "failures": "*/failure",
        "errors": "*/error",
        "skipped": "*/skipped",
    }.items():
        suite.set(name, str(len(suite.findall(path))))
    (suites := ElementTree.Element("testsuites")).append(suite)
    ElementTree.indent(suites)
    return ElementTree.tostring(suites, "unicode", xml_declaration=True) + "\n"
