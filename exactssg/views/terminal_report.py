"""A report on claims, at the terminal."""

from rich.console import Console
from rich.text import Text

from exactssg.core.game import summary
from exactssg.paper.campaigns.report import Report
from exactssg.views import report_wording as wording
from exactssg.views.terminal import table_lines, wrapped
from proofs_check.errors import printable
from proofs_check.paper.claims import CLAIMS

_STYLES = {"holds": "green", "violated": "bold red", "not exercised": "yellow"}


def _print_claims(report: Report) -> None:
    """A row for each claim, and its statement under it. Lines are ``Text``, so none is read as markup."""
    shown = wording.shown_claims(report)
    rows = [[CLAIMS[name].number, name, *wording.claim_cells(tally)] for name, tally in shown.items()]
    heading, rule, *lines = table_lines(("No.", "Claim", *wording.CLAIM_COLUMNS), rows, (0, 2, 3, 4))
    text, indent = [Text(heading), Text(rule)], " " * heading.index("Claim")
    for (name, tally), row, line in zip(shown.items(), rows, lines):
        text.append(Text(line))
        text[-1].stylize(_STYLES[tally.status], -len(row[-1]))
        text.append(Text(wrapped(f"{CLAIMS[name].statement} {wording.coverage(tally)}", indent), "dim"))
    console = Console(soft_wrap=True)
    with console.capture() as captured:
        console.print(*text, sep="\n")
    print(captured.get())


def print_report(report: Report) -> None:
    _print_claims(report)
    for note in wording.notes(report):
        print(wrapped(note))
    shrunk = {found.claim: found for found in report.counterexamples}
    for name, tally in report.claims.items():
        if found := shrunk.get(name):
            print("\n" + printable(f"Counterexample to {name}, from {found.origin}: {summary(found.game)}"))
            extra = {"saved as": found.file, "replay": found.replay}
            print(*(f"  {line}" for line in wording.witness_lines(found.witness | extra)), sep="\n")
        elif tally.violations:
            print(f"\nFirst violation of {printable(name)}:")
            print(*(f"  {line}" for line in wording.witness_lines(tally.witnesses[0])), sep="\n")
    print(f"\n{wording.headline(report)} ({report.seconds:.1f} s).")
