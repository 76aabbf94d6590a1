import os
import signal
import subprocess

import pytest
from hypothesis import HealthCheck, settings

from exactssg.algorithms.registry import ALGORITHMS
from exactssg.paper.campaigns import plugins
from proofs_check.paper.claims import CLAIMS

pytest.register_assert_rewrite("tests.support")  # so that a failed assertion there shows its values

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


@pytest.fixture
def start():
    """Start the command, and never leave it running."""
    from tests.support.commands import command  # only after the rewriting is registered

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
