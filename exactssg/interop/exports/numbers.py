"""Write rational numbers so that PRISM can read them, and so that exactssg reads them back exactly."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from proofs_check.kernel.numbers import Rational
from proofs_check.reading.rationals import exact_text

MAX_PRISM_INTEGER = 2**31 - 1
_MAX_DOUBLE_BITS = 1000  # a longer integer would soon overflow a double
_DOUBLE_DIGITS = 17  # enough to single out any double


def prism_expression(number: Rational) -> str:
    """Return an expression of the PRISM language for a number, such as ``-1/3``.

    PRISM's integers have 32 bits, so a longer one is written as a double, which exact modes read in full.
    """
    sign = "-" if number.numerator < 0 else ""
    numerator, denominator = abs(int(number.numerator)), int(number.denominator)
    if denominator.bit_length() > _MAX_DOUBLE_BITS:  # scale both parts, so that neither overflows
        exponent = len(exact_text(denominator))
        return f"{sign}{exact_text(numerator)}e-{exponent}/{exact_text(denominator)}e-{exponent}"
    if denominator == 1:
        return sign + _literal(numerator)
    return f"{sign}{_literal(numerator)}/{_literal(denominator)}"


def _literal(natural: int) -> str:
    """Return a natural number as an integer literal if PRISM can hold it, and else as a double."""
    return f"{exact_text(natural)}.0" if natural > MAX_PRISM_INTEGER else exact_text(natural)


def decimal_or_fraction(number: Rational) -> str:
    """Return a number exactly: as a decimal if it has a finite one, and else as a fraction."""
    numerator, denominator = int(number.numerator), int(number.denominator)
    places = denominator.bit_length()
    scaled, remainder = divmod(abs(numerator) * 10**places, denominator)
    if denominator == 1 or remainder:
        return exact_text(number)
    sign, digits = "-" if numerator < 0 else "", exact_text(scaled).zfill(places + 1)
    return f"{sign}{digits[:-places]}.{digits[-places:]}".rstrip("0")


class Decimals:
    """Writes the numbers of one explicit file as decimals, since PRISM reads no fraction there.

    A number without a finite decimal is rounded, and a comment for the head of the file gives its exact
    value. Distinct numbers get distinct texts, so the comments are unambiguous.

    >>> from fractions import Fraction
    >>> decimals = Decimals()
    >>> decimals.text(Fraction(1, 4)), decimals.text(Fraction(1, 3))
    ('0.25', '0.33333333333333333')
    >>> decimals.comments
    ['# exactssg exact: 0.33333333333333333 = 1/3\\n']
    """

    def __init__(self) -> None:
        self._texts: dict[tuple[int, int], str] = {}  # by numerator and denominator, which hash quickly
        self._taken: set[str] = set()
        self.comments: list[str] = []

    def text(self, number: Rational) -> str:
        """Return the decimal for a number."""
        key = int(number.numerator), int(number.denominator)
        if key not in self._texts:
            text = exact = decimal_or_fraction(number)
            if "/" in exact:
                text = self._rounded(*key)
                self.comments.append(f"# exactssg exact: {text} = {exact}\n")
            while text in self._taken:  # another number was rounded to just this decimal
                text += "0"
            self._texts[key] = text
            self._taken.add(text)
        return self._texts[key]

    def _rounded(self, numerator: int, denominator: int) -> str:
        """Return a fraction rounded to as many digits as set it apart from the numbers written so far.

        The text always has a decimal point, so no integer is ever written the same way.
        """
        digits = _DOUBLE_DIGITS
        while True:
            context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
            text = f"{context.divide(Decimal(numerator), Decimal(denominator)):f}"
            if "." not in text:
                text += ".0"
            if text not in self._taken:
                return text
            digits *= 2
