"""The PRISM language as Coq defines it, against the judge's interpreter, state by state."""

from collections import Counter

from benchmarks.measuring import table, target
from exactssg.core.processes import in_processes
from proofs_check.kernel.vectorized.arrays import cores
from tests.support.coq_language import AGREE, DIFFER, REFUSE, models_in, of_file, of_random_models

_BATCH = 100


def agreement(count: int = 10_000) -> None:
    batches = [range(first, first + _BATCH) for first in range(0, count, _BATCH)]
    groups = {
        "Points of the language": list(map(of_file, models_in("prism-language"))),
        "PRISM-games' tests": list(in_processes(of_file, models_in("prism-suite", "prism-tests"), cores())),
        "Random": [own for batch in in_processes(of_random_models, batches, cores()) for own in batch],
    }

    def row(name: str) -> list[object]:
        counts = Counter(outcome for _, outcome in groups[name])
        agree, refuse, differ = (counts.pop(outcome, 0) for outcome in (AGREE, REFUSE, DIFFER))
        left = "; ".join(f"{number}: {feature}" for feature, number in counts.most_common())
        return [name, f"{agree:,}", f"{refuse:,}", left or 0, target(str(differ), not differ)]

    table(("Models", "Agree", "Both refuse", "Not covered in Coq", "Differ"), map(row, groups))
    print(*[name for group in groups.values() for name, outcome in group if outcome == DIFFER][:20], sep="\n")
