"""Write a model in the format of a file's extension."""

import glob
import os
import re

from exactssg.building.policies import table_of_graph
from exactssg.core.errors import InputError
from exactssg.core.output import check_writable, write_text, writing
from exactssg.interop.exports.explicit import drn_text, explicit_texts
from exactssg.interop.exports.language import language_text
from exactssg.interop.exports.saved import saved_text
from proofs_check.errors import located
from proofs_check.reading.text import Source, extension, source_name, split_name
from proofs_check.state_space.graph import Graph

_LANGUAGE = ".prism", ".pm", ".nm", ".smg"


def save_model(graph: Graph, path: Source) -> None:
    check_writable(path)
    with located(source=source_name(path)):
        if (suffix := ".json" if path == "-" else extension(path)) not in (
            ".json",
            ".drn",
            ".tra",
            *_LANGUAGE,
        ):
            raise InputError("a model is written as .json, .prism, .drn or .tra")
        table = table_of_graph(graph)
        if suffix == ".tra":
            _write_explicit(explicit_texts(table), path)
            return
        with writing(path) as file:
            other = drn_text if suffix == ".drn" else language_text
            file.writelines(saved_text(table, graph) if suffix == ".json" else other(table))


def _write_explicit(texts: dict[str, str], path: Source) -> None:
    """Readers take whatever lies beside a ``.tra``, so a file of another model must not."""
    stem, _, packed = split_name(path)
    for other in glob.glob(f"{glob.escape(stem)}*"):
        rest = other[len(stem) :]
        if re.match(r"(\.sta|[0-9]*\.[st]rew)(\.\w+)?$", rest) and rest not in (x + packed for x in texts):
            raise InputError(
                f"{os.path.basename(other)} would be read with it; remove that, or use another name"
            )
    for suffix, text in texts.items():
        write_text(path if suffix == ".tra" else f"{stem}{suffix}{packed}", text)
