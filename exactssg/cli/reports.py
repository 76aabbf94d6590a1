"""How commands hand over a report. A plain ``solve`` loads nothing that makes one."""

from typing import TYPE_CHECKING, Any

from exactssg.algorithms.registry import AUTO
from exactssg.api.solving import solve
from exactssg.cli.common import print_json
from exactssg.cli.exits import HOLDS, REFUTED
from exactssg.core.game import Game
from exactssg.core.output import write_text
from exactssg.core.solution import Solution

if TYPE_CHECKING:
    from exactssg.paper.campaigns.report import Report


def present(report: "Report", as_json: bool, page: str | None, title: str) -> int:
    if page:
        from exactssg.views.page import report_page

        write_text(page, report_page(report, title))
    if as_json:
        print_json(report.to_json())
    elif page != "-":
        from exactssg.views.terminal_report import print_report

        print_report(report)
    return HOLDS if report else REFUTED


class Audit:
    """The report of ``solve --lemmas``, over all the games that the command solves."""

    def __init__(self, added_claims: list[str], wanted: bool) -> None:
        self._added_claims, self._wanted = added_claims, wanted
        self._report: Report | None = None

    def solve(self, game: Game, algorithm: str | None, **options: Any) -> Solution:
        if not self._wanted:
            return solve(game, algorithm or AUTO, **options)
        from exactssg.paper.campaigns.auditing import solve_and_audit
        from exactssg.paper.campaigns.plan import Plan

        solution, report = solve_and_audit(game, algorithm, [*Plan.claims, *self._added_claims], **options)
        self._report = report if self._report is None else self._report.joined(report)
        return solution

    def to_json(self) -> dict[str, Any]:
        document = {} if self._report is None else self._report.to_json()
        return {key: document[key] for key in ("holds", "claims", "runs", "not_judged") if key in document}

    def conclude(self, quietly: bool) -> int:
        if self._report is None:
            return HOLDS
        if quietly:
            return HOLDS if self._report else REFUTED
        print()
        return present(self._report, False, None, "")
