"""A journal that cannot be written ends its sweep with status 3, and can be resumed afterwards."""

import json
import sys
from pathlib import Path

import pytest

from tests.support.commands import cli, process, write

MODEL = "dtmc const int N; module m x:[0..N]; [] x<N -> 1/2:(x'=x+1) + 1/2:true; endmodule"
SWEEP = "sweep", "m.prism", "-pf", "P=? [F<=2 x=N]", "--const", "N=1:2", "--jobs", "1", "--json", "--resume"


@pytest.mark.skipif(sys.platform != "linux", reason="it uses RLIMIT_FSIZE")
@pytest.mark.parametrize(("whole_lines", "more_bytes"), [(0, 10), (1, 0), (2, 10)])
def test_a_full_disk_is_undecided_and_leaves_only_whole_lines(whole_lines, more_bytes):
    import resource

    write("m.prism", MODEL)
    assert cli(*SWEEP, "whole.jsonl").exit_code == 0
    lines = Path("whole.jsonl").read_bytes().splitlines(keepends=True)
    limit = sum(map(len, lines[:whole_lines])) + more_bytes

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    result = process(*SWEEP, "j.jsonl", preexec_fn=limit_file_size)
    assert result.returncode == 3
    assert "j.jsonl: cannot write it: File too large" in result.stderr
    kept = Path("j.jsonl").read_bytes().splitlines(keepends=True)
    assert [line[-1:] for line in kept] == [b"\n"] * whole_lines
    document = json.loads(cli(*SWEEP, "j.jsonl").stdout)
    assert document["resumed"] == max(whole_lines - 1, 0)
    assert [result["value"] for result in document["results"]] == ["3/4", "1/4"]
