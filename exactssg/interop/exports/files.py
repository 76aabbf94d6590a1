"""Write a model in the format that a file's extension names."""

from collections.abc import Callable, Iterator

from exactssg.core.errors import InputError
from exactssg.core.output import check_writable, writing
from exactssg.interop.exports.contents import Contents
from exactssg.interop.exports.drn import drn_text
from exactssg.interop.exports.language import language_text
from exactssg.interop.exports.saved import saved_text
from exactssg.interop.exports.tra import explicit_texts
from exactssg.interop.exports.tra_files import write_explicit_files
from proofs_check.errors import located
from proofs_check.reading.text import Source, extension, source_name
from proofs_check.state_space.graph import Graph

_SINGLE_FILES: dict[str, Callable[[Contents], Iterator[str]]] = {
    ".json": saved_text,
    ".drn": drn_text,
    **dict.fromkeys([".prism", ".pm", ".nm", ".smg"], language_text),
}


def save_model(graph: Graph, path: Source) -> None:
    """Write a model as ``.json``, ``.prism``, ``.drn`` or ``.tra``. The path ``-`` prints JSON."""
    check_writable(path)
    suffix = ".json" if path == "-" else extension(path)
    with located(source=source_name(path)):
        if suffix == ".tra":
            write_explicit_files(path, explicit_texts(Contents(graph)))
        elif suffix in _SINGLE_FILES:
            pieces = _SINGLE_FILES[suffix](Contents(graph))
            with writing(path) as file:
                file.writelines(pieces)
        else:
            raise InputError("a model is written as .json, .prism, .drn or .tra")
