"""Models that are listed state by state: other tools' exports, and our saved models."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from proofs_check.errors import InputError
from proofs_check.frontends.registry import Format, InputFile, Kind, ModelSource
from proofs_check.reading.json_text import looks_like_json

if TYPE_CHECKING:
    from proofs_check.frontends.explicit.parsed_models import ParsedModel
    from proofs_check.frontends.explicit.tabulated import Tabulated


def _read_tra(path: Path) -> "ParsedModel":
    from proofs_check.frontends.explicit.tra import read_explicit

    return read_explicit(path)


def _read_pexp(path: Path) -> "ParsedModel":
    from proofs_check.frontends.explicit.tra import read_combined

    return read_combined(path)


def _read_drn(path: Path) -> "ParsedModel":
    from proofs_check.frontends.explicit.drn import read_drn

    return read_drn(path)


def _read_umb(path: Path) -> "ParsedModel":
    from proofs_check.frontends.explicit.umb import read_umb

    return read_umb(path)


def _read_saved(path: Path) -> "ParsedModel":
    from proofs_check.frontends.explicit.saved_models import read_saved

    return read_saved(path)


def _is_saved_model(file: InputFile) -> bool:
    """Return whether a file is JSON that declares itself a saved model."""
    if '"exactssg-model"' not in file.text or not looks_like_json(file.text):
        return False
    return bool(re.search(r'"format"\s*:\s*"exactssg-model"', file.text))


def _export_format(name: str, extension: str, read: Callable[[Path], "ParsedModel"]) -> Format:
    """Return the format of the exports that ``read`` reads."""
    return Format(name, Kind.MODEL, partial(_open, read), (extension,), is_export=True)


def _open(read: Callable[[Path], "ParsedModel"], file: InputFile) -> ModelSource:
    """Return an export as a model without constants. Its files are read when its system is asked for."""
    if file.path == "-" or (not file.extension and not Path(file.path).is_file()):
        raise InputError("a saved model is read from a file, and not from a pipe")
    return ModelSource(partial(_system, read, Path(file.path), file.normalize, file.rationalize))


def _system(
    read: Callable[[Path], "ParsedModel"], path: Path, normalize: bool, rationalize: bool, constants: object
) -> "Tabulated":
    """Read an export and return it as a system. It has no constants, so those are ignored."""
    from proofs_check.frontends.explicit.model_tables import table_of
    from proofs_check.frontends.explicit.tabulated import Tabulated
    from proofs_check.reading.distributions import ADVICE

    advice = ADVICE if rationalize else f"{ADVICE}; --rationalize reads rounded decimals as simple fractions"
    return Tabulated(table_of(read(path), rationalize), normalize, advice)


FORMATS = (
    _export_format("tra", ".tra", _read_tra),
    _export_format("pexp", ".pexp", _read_pexp),
    _export_format("drn", ".drn", _read_drn),
    _export_format("umb", ".umb", _read_umb),
    _export_format("saved-model", ".json", _read_saved)._replace(
        recognizes=_is_saved_model, extension_decides=False, priority=1
    ),
)
