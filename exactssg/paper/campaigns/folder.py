"""A campaign on disk: one file, replaced atomically, holding the totals of games 0 to n − 1.

Results are added in order and saved with their count, so a crash can neither lose a game nor count
one twice. What was not saved is simply done again.
"""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from exactssg.core.errors import InputError
from exactssg.core.output import write_text
from exactssg.paper.campaigns.plan import Plan
from exactssg.paper.campaigns.report import Report
from proofs_check.errors import located
from proofs_check.reading.json_text import check_header, parse_object
from proofs_check.reading.text import read_text

FORMAT, VERSION = "exactssg-campaign", 2


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", source=str(path)) from None


class Folder:
    def __init__(self, path: Path, plan: Plan, game_hashes: list[str] | None) -> None:
        self.path, self._file, self.plan = path, path / "campaign.json", plan
        # A plugin is known by its source, so that a campaign can be resumed from another folder.
        settings = asdict(plan) | {
            "plugins": [plugin.source for plugin in plan.plugins],
            "files": game_hashes,
        }
        self._plan: dict[str, Any] = json.loads(json.dumps(settings))

    @contextmanager
    def locked(self) -> Iterator[None]:
        make_folder(self.path)
        with open(self.path / ".lock", "w") as lock:
            if sys.platform != "win32":
                import fcntl

                try:
                    fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # the system frees it when we die
                except OSError:
                    raise InputError("another campaign is running in it", source=str(self.path)) from None
            for leftover in self.path.glob(f".{self._file.name}.*.part"):
                leftover.unlink()
            yield

    def load(self) -> Report:
        """A campaign that began without hunts goes on without them, which ``plan`` then says."""
        if not self._file.exists():
            return Report()
        with located(source=str(self._file)):
            text = read_text(self._file)
            check_header(parse_object(text), FORMAT, VERSION)
            try:
                stored = json.loads(text)
                if not stored["plan"].setdefault("hunt", False):  # version 1 had no hunts
                    self.plan, self._plan["hunt"] = replace(self.plan, hunt=False), False
                differing = [key for key, value in self._plan.items() if stored["plan"][key] != value]
                report = Report._from_state(stored["report"])
            except (KeyError, TypeError, ValueError, AttributeError) as error:
                raise InputError(f"the campaign file is damaged ({type(error).__name__}: {error})") from None
            if differing:
                key = differing[0]
                was = (
                    "" if key in ("plugins", "files") else f" ({stored['plan'][key]}, not {self._plan[key]})"
                )
                raise InputError(
                    f"this campaign began with other {key}{was}; repeat its options, or use a new folder"
                )
        return report

    def save(self, report: Report) -> None:
        document = {"format": FORMAT, "version": VERSION, "plan": self._plan, "report": report._state()}
        write_text(self._file, json.dumps(document, indent=1) + "\n")
