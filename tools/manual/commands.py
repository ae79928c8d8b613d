"""The page of commands and their options."""

import inspect
from typing import Any

from typer.main import get_command

from cession.cli.app import app
from cession.jobs import STUDIES
from tools.manual.markdown import codes, link, table

_OPENING = """
# Commands and options

`cession COMMAND --help` gives the same in a terminal. [The command line](../cli.md) has examples,
and the exit codes.
"""
_ANY_STUDY = "optimize"


def groups() -> dict[str, dict[str, Any]]:
    """The commands by name, in the groups and the order of `cession --help`."""
    root: Any = get_command(app)
    found: dict[str, dict[str, Any]] = {}
    for name in root.list_commands(None):
        if not (command := root.commands[name]).hidden:
            found.setdefault(command.rich_help_panel, {})[name] = command
    return found


def parts() -> list[str]:
    listed = groups()
    usual = next(_options(each[_ANY_STUDY]) for each in listed.values() if _ANY_STUDY in each)
    found = [_OPENING]
    for title, commands in listed.items():
        plain = [x for x in commands if x in STUDIES and _options(commands[x]) == usual]
        found.append(f"## {title}")
        if plain:
            links = ", ".join(link(name, "studies.md") for name in plain)
            found.append(f"These studies take the same options as {link(_ANY_STUDY)}: {links}.")
        for name, command in commands.items():
            found += [] if name in plain else _entry(name, command)
    return found


def _entry(name: str, command: Any) -> list[str]:
    if inner := getattr(command, "commands", None):
        return [part for x, each in inner.items() for part in _entry(f"{name} {x}", each)]
    text = inspect.cleandoc(command.help or "")
    if name in STUDIES:
        text = f"{STUDIES[name].help} Its settings are those of {link(name, 'studies.md')}."
    return [f"### {name}", text, table(("Argument", "Meaning"), _options(command))]


def _options(command: Any) -> list[tuple[str, str]]:
    return [(_usage(each), each.help or "") for each in command.params if not each.hidden]


def _usage(parameter: Any) -> str:
    value = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return f"`{value}`" if parameter.required else f"`[{value}]`"
    return codes(x if parameter.is_flag else f"{x} {value}" for x in parameter.opts)
