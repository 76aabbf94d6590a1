"""Write the report on a solver as text for a terminal, and as JUnit XML."""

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

_MOST_VERTICES_LISTED = 14
_HEADINGS = {
    "wrong": "Wrong answer",
    "crash": "Crash",
    "timeout": "Timeout",
    "unreadable": "Unreadable output",
}
_JUNIT_COUNTS = {"tests": "testcase", "failures": "*/failure", "errors": "*/error", "skipped": "*/skipped"}


def finding_lines(finding: Finding) -> Iterator[str]:
    """Yield the lines that describe a finding: the failure, the game if it is small, and its files."""
    size = "1 vertex" if len(finding.game) == 1 else f"{len(finding.game):,} vertices"
    yield f"{_HEADINGS[finding.outcome]} on {size}: {finding.reason}"
    if len(finding.game) <= _MOST_VERTICES_LISTED:
        yield from _vertex_lines(finding)
    if finding.outcome != "wrong":
        yield from (f"  | {line.expandtabs()}" for line in finding.output.strip().splitlines()[-6:])
    yield f"  seen in: {', '.join(f'{family} ({count})' for family, count in finding.families.most_common())}"
    for label, text in {"game": finding.file, "picture": finding.picture, "replay": finding.replay}.items():
        if text:
            yield f"  {label}: {text}"


def _vertex_lines(finding: Finding) -> Iterator[str]:
    """Yield a line for each vertex of a finding's game, with its certified value or winner."""
    game, values = finding.game, finding.answer["values"]
    if not isinstance(game, Game):
        for line, value in zip(pgsolver_text(game).splitlines()[1:], values.values()):
            yield f"    {line:<24}won by {1 if value == '0' else 0}"
        return
    for name, (kind, content) in vertices_of(game).items():
        if kind == "random":
            targets = [f"{show(probability)} {target}" for target, probability in content.items()]
        else:
            targets = [] if kind == "sink" else content
        arcs = f"-> {', '.join(targets)}  " if targets else ""
        yield f"    {name:<4}{kind:<7}{arcs}worth {show(parse_rational(values[name]))}"


def report_lines(report: SolverReport) -> Iterator[str]:
    """Yield the lines of a report: each finding, and then what was tried and what was checked."""
    for finding in report.counterexamples:
        yield from finding_lines(finding)
        yield ""
    yield f"Tried: {', '.join(f'{family} {count:,}' for family, count in report.families.items())}."
    checked = f"Judged: {', '.join(report.judged)}."
    if report.largest:
        checked += f" The largest game with an accepted answer had {report.largest:,} vertices."
    if report.worst_error:
        checked += f" Within the tolerance, the worst error was {report.worst_error:.2g}."
    yield checked
    if report.too_slow:
        hard = plural(report.too_slow.total(), "hard game")
        yield f"Not judged: {hard} that got no answer in time ({', '.join(report.too_slow)}); see --timeout."
    found = plural(len(report.counterexamples), "finding") if report.counterexamples else "nothing found"
    yield f"{plural(report.games, 'game')} in {plural(report.runs, 'run')}: {found} ({report.seconds:.1f} s)."


def junit_text(report: SolverReport) -> str:
    """Return a report as JUnit XML. Each family is a test case, which fails with its games' findings."""
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        suites, "testsuite", name=printable(report.solver), time=str(report.seconds)
    )
    for family in report.families | report.too_slow:
        case = ElementTree.SubElement(suite, "testcase", classname="exactssg.test-solver", name=family)
        findings = [finding for finding in report.counterexamples if family in finding.families]
        if findings:
            failure = ElementTree.SubElement(
                case, "failure", type=findings[0].outcome, message=printable(findings[0].reason)
            )
            failure.text = "\n".join(
                printable(line) for finding in findings for line in finding_lines(finding)
            )
        elif not report.families[family]:
            ElementTree.SubElement(case, "skipped", message="no answer in time")
        counts = ElementTree.SubElement(case, "system-out")
        counts.text = f"{report.families[family]} games tried, {report.too_slow[family]} more too slow"
    for name, path in _JUNIT_COUNTS.items():
        suite.set(name, str(len(suite.findall(path))))
    ElementTree.indent(suites)
    return ElementTree.tostring(suites, "unicode", xml_declaration=True) + "\n"
