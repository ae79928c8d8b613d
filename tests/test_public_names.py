"""A public name is for ever, so adding one takes a line in public_names.txt."""

import inspect
from pathlib import Path

import cession
from cession import jobs, sheet, tables

HERE = Path(__file__).parent


def test_the_public_names_are_those_on_record():
    offered = [f"{m.__name__}.{name}" for m in (cession, jobs, tables) for name in m.__all__]
    offered += [f"cession.sheet.{name}" for name in sheet.FUNCTIONS]
    assert sorted(offered) == sorted((HERE / "public_names.txt").read_text("utf-8").split())


def test_all_lists_whatever_the_package_imports():
    found = [n for n, v in vars(cession).items() if n[0] != "_" and not inspect.ismodule(v)]
    assert sorted(found) == sorted(cession.__all__)
