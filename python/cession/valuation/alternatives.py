"""The rival programmes that one list of treaties holds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from cession.errors import InputError, unknown
from cession.model.treaties import Treaty
from cession.valuation.layout import check_treaties

NO_TREATY = "No treaty"

Programmes = dict[str, tuple[Treaty, ...]]
Alternatives = Mapping[str, Treaty | Iterable[Treaty]] | Iterable[Treaty] | Treaty


def as_treaties(given: Treaty | Iterable[Treaty]) -> tuple[Treaty, ...]:
    """One treaty stands for a programme of one."""
    treaties = tuple(given) if isinstance(given, Iterable) else (given,)
    check_treaties(treaties)
    return treaties


def named(treaties: Iterable[Treaty]) -> tuple[Treaty, ...]:
    """Each with a name, so that it keeps that of its row in any alternative."""
    rows = enumerate(treaties, 1)
    return tuple(each if each.name else replace(each, name=f"Treaty {row}") for row, each in rows)


def memberships(treaties: Sequence[Treaty]) -> list[dict[str, str]]:
    """Each treaty's alternatives, by their names in lower case. With none, it is in them all.

    Semicolons part the names. A comma does only between names that also stand alone, since
    `QS, then XL` can be one name.
    """
    lists = [_split(each.alternative or "", ";") for each in treaties]
    alone = {name.casefold() for names in lists for name in names}

    def parts(name: str) -> list[str]:
        split = _split(name, ",")
        return split if alone.issuperset(map(str.casefold, split)) else [name]

    return [{part.casefold(): part for name in names for part in parts(name)} for names in lists]


def _split(text: str, mark: str) -> list[str]:
    return [name for part in text.split(mark) if (name := part.strip().strip('"'))]


def apply_together(treaties: Sequence[Treaty]) -> bool:
    """Whether one alternative holds them all."""
    if len({each.alternative for each in treaties} - {None}) < 2:
        return True
    # Out of their whole table, a comma may part names that no longer stand alone.
    sets = [
        {*own, *(part.casefold() for name in own for part in _split(name, ","))}
        for own in memberships(treaties)
        if own
    ]
    return not sets or bool(set.intersection(*sets))


def by_alternative(treaties: Sequence[Treaty]) -> Programmes:
    """Each named alternative's treaties, in the order of their rows. Empty if none is named."""
    members, names = memberships(treaties), dict[str, str]()
    for key, name in (pair for own in members for pair in own.items()):
        names.setdefault(key, name)
    pairs = list(zip(named(treaties), members, strict=True))
    return {
        name: tuple(each for each, own in pairs if not own or key in own)
        for key, name in names.items()
    }


def programmes_of(given: Alternatives, unnamed: str) -> Programmes:
    """A programme for each name. A list with no alternatives is the one programme `unnamed`."""
    if isinstance(given, Mapping):
        found = {
            str(name): named(replace(each, alternative=None) for each in as_treaties(treaties))
            for name, treaties in given.items()
        }
    else:
        treaties = as_treaties(given)
        found = by_alternative(treaties) or {unnamed: named(treaties)}
    for name, treaties in found.items():
        if treaties and name.casefold() == NO_TREATY.casefold():
            cause = f"'{name}' is always compared: give this alternative another name"
            raise InputError(cause, "Treaties", column="alternative")
    return found


def has_ranges(treaties: Iterable[Treaty]) -> bool:
    """Whether any term is still to be searched."""
    return any(span.low < span.high for each in treaties for span in each.ranges().values())


def pick(programmes: Programmes, name: str) -> str:
    """The alternative of this name, whatever its case."""
    for each in programmes:
        if each.casefold() == name.strip().casefold():
            return each
    raise unknown("alternative", name, programmes)


@contextmanager
def within(alternative: str) -> Iterator[None]:
    """Name the alternative in any error."""
    try:
        yield
    except InputError as error:
        error.cause = f"in the alternative '{alternative}', {error.cause}"
        raise
