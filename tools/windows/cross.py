"""The wheel for Windows, built on Linux.

`maturin build` would download Microsoft's SDK. Here Rust's own linker takes import libraries
that are made from the DLLs' lists of exports.
"""

import base64
import hashlib
import re
import shutil
import zipfile
from pathlib import Path

from tools.windows.steps import HOME, ROOT, once, own_python, patiently, remove, run
from tools.windows.wine import LIBRARIES, MINGW, from_conda, windows_python

TARGET = "x86_64-pc-windows-msvc"

_TAG = "cp311-abi3-win_amd64"
_SYSTEM = ("kernel32", "ntdll", "userenv", "ws2_32", "dbghelp", "advapi32")
_RUNTIME = ("ucrtbase", "vcruntime140")
_EXPORT = re.compile(r"^\t\[ *\d+\] (?:\+base\[ *\d+\] +\w{4} )?([A-Za-z_]\w*)$", re.MULTILINE)


def build_wheel() -> Path:
    """Build the wheel from the project as it stands."""
    engine, folder = _engine(), HOME / "wheel"
    remove(folder)
    folder.mkdir()
    describe = (own_python(), "-m", "maturin", "pep517", "write-dist-info")
    patiently(lambda: run(*describe, "--metadata-directory", folder))
    (info,) = folder.glob("*.dist-info")
    parts = {"cession/_engine.pyd": engine.read_bytes()}
    for root, top in ((ROOT / "python", "cession"), (folder, info.name)):
        for path in sorted((root / top).rglob("*")):
            if path.is_file() and path.suffix not in (".pyc", ".so", ".pyd"):
                parts[path.relative_to(root).as_posix()] = path.read_bytes()
    parts[f"{info.name}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: cession\nRoot-Is-Purelib: false\nTag: {_TAG}\n".encode()
    )
    wheel = folder / f"{info.stem}-{_TAG}.whl"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
        record = [f"{name},sha256={_hash(each)},{len(each)}\n" for name, each in parts.items()]
        archive.writestr(f"{info.name}/RECORD", "".join(record) + f"{info.name}/RECORD,,\n")
    return wheel


def _hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def _engine() -> Path:
    version = run("rustc", "--version").split()[1]
    # The standard library must come from the very compiler that uses it.
    package = f"rust-std-{TARGET}={version}"
    standard = once("rust-std", package, lambda folder: from_conda(folder, "--no-deps", package))
    linker = Path(run("rustc", "--print", "target-libdir").strip()).with_name("bin") / "rust-lld"
    startup = Path(__file__).with_name("startup.c")
    recipe = (_SYSTEM, _RUNTIME, startup.read_text())
    libraries = once("libraries", recipe, lambda folder: _libraries(folder, linker, startup))
    flags = ["--sysroot", str(standard / "Library"), "-L", str(libraries)]
    flags += [f"-Clink-arg={name}.lib" for name in _RUNTIME]
    environment = {
        "CARGO_ENCODED_RUSTFLAGS": "\x1f".join(flags),
        "CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_LINKER": str(linker),
        "CARGO_TARGET_DIR": str(HOME / "target"),
        # This wheel is only for tests, and without these a small change takes minutes.
        "CARGO_PROFILE_RELEASE_LTO": "off",
        "CARGO_PROFILE_RELEASE_CODEGEN_UNITS": "16",
        "CARGO_PROFILE_RELEASE_INCREMENTAL": "true",
        "PYO3_BUILD_EXTENSION_MODULE": "1",
        "PYO3_CROSS": "1",
        "PYO3_CROSS_PYTHON_VERSION": "3.11",
        "PYO3_PYTHON": str(own_python()),
    }
    command = ("cargo", "build", "--release", "--target", TARGET, "--package", "cession-bindings")
    sources = _sources()
    patiently(lambda: run("cargo", "fetch", "--target", TARGET, folder=sources))
    run(*command, folder=sources, environment=environment)
    return HOME / "target" / TARGET / "release" / "_engine.dll"


def _sources() -> Path:
    """A copy of the Rust code. Cargo goes by path and date, and would rebuild for each clone."""
    copy = HOME / "source"
    paths = [ROOT / "Cargo.toml", *(ROOT / "rust_core").rglob("*")]
    wanted = {copy / each.relative_to(ROOT): each.read_bytes() for each in paths if each.is_file()}
    for path in list((copy / "rust_core").rglob("*")):
        if path.is_file() and path not in wanted:
            path.unlink()
    for path, content in wanted.items():
        if not path.is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    if (ROOT / "Cargo.lock").is_file():
        shutil.copy(ROOT / "Cargo.lock", copy)
    return copy


def _libraries(folder: Path, linker: Path, startup: Path) -> None:
    folder.mkdir()
    librarian = (linker, "-flavor", "link", "/lib", "/machine:x64")
    homes = dict.fromkeys(_SYSTEM, LIBRARIES) | dict.fromkeys(_RUNTIME, windows_python())
    for name, home in homes.items():
        exports = _EXPORT.findall(run(f"{MINGW}-objdump", "-p", home / f"{name}.dll"))
        if name == "ntdll":
            # It has C functions too, and those should come from the C runtime.
            exports = [each for each in exports if each.startswith(("Nt", "Rtl", "__chkstk"))]
        (folder / f"{name}.def").write_text("\n".join([f"LIBRARY {name}.dll", "EXPORTS", *exports]))
        run(*librarian, f"/def:{name}.def", f"/out:{name}.lib", folder=folder)
    run(f"{MINGW}-gcc", "-O1", "-c", startup, "-o", "startup.obj", folder=folder)
    run(*librarian, "/out:msvcrt.lib", "startup.obj", folder=folder)
    # Rust names this library and uses nothing of it, so an empty archive serves.
    (folder / "legacy_stdio_definitions.lib").write_text("!<arch>\n")
