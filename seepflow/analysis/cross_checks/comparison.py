"""When a general search's factor matters, and how its place and time are written."""

from seepflow.model import Case

#: A factor under this share of the one reported is worth a warning.
CLEARLY_LOWER = 0.95
#: A factor above this is worth no warning.
IRRELEVANT = 10.0


def at_time(time: float | None, case: Case) -> str:
    """Return the words that give a time in a transient stage; none for any other stage."""
    return "" if time is None else f" at time {time:.4g} {case.unit_names.time}"


def factor_text(factor: float, limit: float) -> str:
    """Return a factor with enough digits to show that it is under the limit, if it is."""
    digits = next((n for n in (2, 3, 4) if (round(factor, n) < limit) == (factor < limit)), 5)
    return f"{factor:.{digits}f}"
