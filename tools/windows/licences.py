"""The licences of all that the bundle carries."""

import json
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from email import message_from_string
from pathlib import Path
from typing import NamedTuple

from tools.windows.steps import ROOT, patiently, run

_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
_NOT_CARRIED = (
    "pip",
    "setuptools",
    "wheel",
    "packaging",
    "tk",
    "ucrt",
    "tzdata",
    "ca-certificates",
)


class Part(NamedTuple):
    """Something that the bundle carries."""

    name: str
    version: str
    licence: str
    files: list[Path]


def write_licences(folder: Path, python: Path, version: str, site: Path) -> None:
    """Copy each part's licence files, and list the parts. A package with no licence stops this."""
    folder.mkdir()
    lines = ["The parts of this bundle. Each has a folder here with the text of its licence.", ""]
    for part in [*_python(python, version), *_packages(site), *_crates()]:
        if not part.files and not part.licence:
            sys.exit(f"{part.name} states no licence, so it cannot go into the bundle.")
        remark = "" if part.files else " (it comes with no licence file)"
        lines.append(f"{part.name} {part.version}: {part.licence or 'see its folder'}{remark}")
        for path in part.files:
            (home := folder / part.name).mkdir(exist_ok=True)
            # NumPy has a LICENSE for each library inside it, and to Windows License is the same.
            taken = {each.name.lower() for each in home.iterdir()}
            names = (path.name, *(f"{each.name}-{path.name}" for each in path.parents))
            shutil.copyfile(path, next(home / n for n in names if n.lower() not in taken))
    (folder / "Contents.txt").write_text("\n".join(lines) + "\n", "utf-8", newline="\r\n")


def _among(paths: Iterable[Path]) -> list[Path]:
    return sorted(path for path in paths if path.is_file() and _FILE.search(path.name))


def _everything_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def _python(folder: Path, version: str) -> Iterator[Part]:
    """python.org's one file covers the libraries inside its Python. Conda has a package of each."""
    yield Part("Python", version, "PSF-2.0", _among(folder.iterdir()))
    for path in sorted(folder.glob("conda-meta/*.json")):
        package = json.loads(path.read_text("utf-8"))
        if package["name"] not in ("python", *_NOT_CARRIED):
            files = _everything_in(Path(package.get("extracted_package_dir", ""), "info/licenses"))
            yield Part(package["name"], package["version"], package.get("license", ""), files)


def _packages(site: Path) -> Iterator[Part]:
    for info in sorted(site.glob("*.dist-info")):
        about = message_from_string((info / "METADATA").read_text("utf-8"))
        licence = about["License-Expression"] or about["License"] or ""
        recorded = (
            line.split(",")[0] for line in (info / "RECORD").read_text("utf-8").splitlines()
        )
        texts = [site / each for each in recorded if not each.endswith((".py", ".pyi", ".pyd"))]
        files = sorted({*_everything_in(info / "licenses"), *_among(texts)})
        yield Part(about["Name"], about["Version"], "" if "\n" in licence else licence, files)


def _crates() -> Iterator[Part]:
    """The Rust libraries that are compiled into the engine, and Rust's own."""
    target = "x86_64-pc-windows-msvc"
    patiently(lambda: run("cargo", "fetch", "--target", target))
    found = json.loads(run("cargo", "metadata", "--format-version=1", "--filter-platform", target))
    packages = {each["id"]: each for each in found["packages"]}
    needs = {node["id"]: node["deps"] for node in found["resolve"]["nodes"]}
    waiting, used = list(found["workspace_members"]), set()
    while waiting:
        for need in needs[waiting.pop()]:
            linked = any(each["kind"] is None for each in need["dep_kinds"])
            if linked and need["pkg"] not in used:
                used.add(need["pkg"])
                waiting.append(need["pkg"])
    for crate in sorted((packages[each] for each in used), key=lambda each: each["name"]):
        if not (folder := Path(crate["manifest_path"]).parent).is_relative_to(ROOT):
            files = _among(folder.iterdir())
            yield Part(f"rust-{crate['name']}", crate["version"], crate["license"] or "", files)
    notices = Path(run("rustc", "--print", "sysroot").strip(), "share", "doc", "rust")
    files = [*notices.glob("COPYRIGHT-library*"), *notices.glob("LICENSE-*")]
    yield Part("rust-std", run("rustc", "--version").split()[1], "MIT OR Apache-2.0", files)
