"""Read a solution from anywhere, in JSON or CSV."""

from flint import fmpq

from exactssg.core.game import Game
from exactssg.formats.csv_solution import parse_csv_solution
from exactssg.formats.loader import is_json
from proofs_check.errors import located
from proofs_check.reading.json_text import parse_object
from proofs_check.reading.solutions import Reported, read_solution
from proofs_check.reading.text import Source, read_text, source_name


def load_reported(game: Game, source: Source, partial: bool) -> Reported:
    with located(source=source_name(source)):
        text = read_text(source)
        document, left = (parse_object(text), []) if is_json(source, text) else parse_csv_solution(text, game)
        reported = read_solution(game.internal.for_judge, document, fmpq, partial=partial)
    return reported._replace(not_judged=(*reported.not_judged, *left))
