import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from exactssg.algorithms.registry import ALGORITHMS
from exactssg.cli import make_app
from exactssg.paper.campaigns import plugins
from proofs_check.coq import program
from proofs_check.paper.claims import CLAIMS

ROOT = Path(__file__).parent.parent
APP = make_app()
SHARED = Path(os.environ.get("EXACTSSG_GAMES") or ROOT.parent / "shared" / "games").absolute()


def needs_games(part):
    reason = f"no public games in {SHARED / part}; see docs/public-games.md, and set EXACTSSG_GAMES"
    return pytest.mark.skipif(not (SHARED / part).exists(), reason=reason)


needs_proofs = pytest.mark.skipif(
    not (program.IN_A_CLONE.exists() or os.environ.get("CI")), reason="run 'make proofs' first"
)

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=120, derandomize=True, **_common)
settings.register_profile("thorough", max_examples=3000, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test has its own folder, and what it registers is forgotten afterwards."""
    monkeypatch.chdir(tmp_path)
    registries = [(registry, dict(registry)) for registry in (CLAIMS, ALGORITHMS, plugins._active)]
    yield
    for registry, before in registries:
        registry.clear()
        registry.update(before)


def cli(*arguments, stdin=None):
    result = CliRunner().invoke(APP, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert "internal fault" not in result.stderr
    return result


def command(*arguments):
    return [sys.executable, "-m", "exactssg", *map(str, arguments)]


def process(*arguments, **options):
    result = subprocess.run(command(*arguments), capture_output=True, text=True, timeout=200, **options)
    assert "Traceback" not in result.stderr
    return result


def judge(*arguments, stdout=subprocess.PIPE, **options):
    words = [sys.executable, "-m", "proofs_check", *map(str, arguments)]
    result = subprocess.run(words, stdout=stdout, stderr=subprocess.PIPE, text=True, timeout=200, **options)
    assert "Traceback" not in result.stderr
    return result


def verified(*arguments, **options):
    words = [program.path(), *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, timeout=200, **options)


@pytest.fixture
def start():
    """Start the command, and never leave it running."""
    started = []

    def heed_ctrl_c():  # a shell starts background jobs with it ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def launch(*arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen(command(*arguments), text=True, preexec_fn=heed_ctrl_c, **pipes))
        return started[-1]

    yield launch
    for running in started:
        running.kill()


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name
