"""Tell a model's certificate from other files, and read it in whichever form it has."""

from fractions import Fraction
from typing import TYPE_CHECKING

from proofs_check.certificates import COMPACT_MAGIC, JSON_FORMAT
from proofs_check.kernel.numbers import Constructor
from proofs_check.reading.json_text import parse_object
from proofs_check.reading.text import Source, as_text

if TYPE_CHECKING:
    from proofs_check.certificates.json_form import StoredCertificate


def certificate_in(data: bytes, source: Source, number: Constructor = Fraction) -> "StoredCertificate | None":
    """Read a model's certificate in either form, or return None if the data is something else.

    The readers are imported late, so that a verdict on a game loads no code for models.
    """
    if data.startswith(COMPACT_MAGIC):
        from proofs_check.certificates.compact_form import read_compact

        return read_compact(data, number)
    text = as_text(data, source)
    if JSON_FORMAT in text.lower() and text.lstrip().startswith("{"):
        document = parse_object(text)
        if str(document.get("format")).strip().lower() == JSON_FORMAT:
            from proofs_check.certificates.json_form import read_json

            return read_json(document, number)
    return None
