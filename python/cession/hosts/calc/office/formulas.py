"""Calls of Cession's functions in a formula, written as Calc's API writes it in any language."""

from __future__ import annotations

import re
from typing import Container, NamedTuple

from . import SERVICE

# Quoted text is one token, so that nothing in it is taken for a call or a separator.
_TOKEN = re.compile(
    r"""
    "(?:[^"]|"")*" | '(?:[^']|'')*' | \[[^\]]*\]
    | (?P<function>[\w.]+)\( | (?P<open>[({]) | (?P<close>[)}]) | (?P<separator>;) | [\w.]+
    """,
    re.VERBOSE,
)
_EXCEL = re.compile(r""""(?:[^"]|"")*"|(?P<sheet>'(?:[^']|'')*'|\w+)!|(?P<comma>,)""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?", re.IGNORECASE)
_TEXT = re.compile(r'"((?:[^"]|"")*)"')


class Call(NamedTuple):
    """A function's name, and the text of each argument. An omitted argument is empty."""

    name: str
    arguments: list[str]


def calls(formula: str, names: Container[str]) -> list[Call]:
    """The calls of those functions, each after any that it takes as an argument."""
    found = []
    brackets: list[tuple[str, list[int]]] = []
    for token in _TOKEN.finditer(formula):
        if token["function"] or token["open"]:
            brackets.append((_bare(token["function"] or ""), [token.end()]))
        elif brackets and (token["separator"] or token["close"]):
            name, edges = brackets[-1]
            edges.append(token.end())
            if token["close"]:
                brackets.pop()
                if name in names:
                    parts = [formula[a : b - 1].strip() for a, b in zip(edges, edges[1:])]
                    found.append(Call(name, [] if parts == [""] else parts))
    return found


def linked(formula: str, names: Container[str]) -> str:
    """The formula with those functions under their internal names."""

    def link(token: re.Match[str]) -> str:
        name = _bare(token["function"] or "")
        return f"{SERVICE}.{name}(" if name in names else token[0]

    return _TOKEN.sub(link, formula)


def from_excel(formula: str) -> str:
    """A formula in Excel's spelling, with Calc's separators and references to sheets."""

    def respell(token: re.Match[str]) -> str:
        return f"${token['sheet']}." if token["sheet"] else ";" if token["comma"] else token[0]

    return _EXCEL.sub(respell, formula)


def literal(argument: str) -> float | str | None:
    """The number or the text that an argument spells out, or None if it is anything else."""
    if _NUMBER.fullmatch(argument):
        return float(argument)
    text = _TEXT.fullmatch(argument)
    return text[1].replace('""', '"') if text else None


def _bare(function: str) -> str:
    # Excel writes _xludf. before a function that it did not know when it saved.
    prefix, _, name = function.upper().rpartition(".")
    return name if prefix in ("", "_XLUDF", SERVICE.upper()) else ""
