"""Run the command line and the two standalone checkers, and write their input files."""

import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from exactssg.cli import make_app
from proofs_check.coq import program

APP = make_app()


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


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name
