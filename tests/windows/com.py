"""xlwings' real DLL and COM server, called with values that are built as VBA builds them.

pywin32 would choose the types itself, so it is only on the server's side.
"""

import ctypes
import struct
import sys
import time
from ctypes import POINTER, byref, c_long, c_uint, c_ushort, c_void_p
from importlib.metadata import version
from pathlib import Path

from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBACurrency, VBADate, VBAErrorValue

from cession.hosts.excel import client
from cession.hosts.excel.client import Variant

_I4, _R8, _CY, _DATE, _BSTR, _ERROR, _BOOL, _VARIANT = 3, 5, 6, 7, 8, 10, 11, 12
_ARRAY, _BY_REFERENCE = 0x2000, 0x4000
_PLAIN_ARRAYS = {"Double": (_R8, ctypes.c_double), "Long": (_I4, c_long)}

_automation = ctypes.WinDLL("oleaut32")
_automation.SysAllocStringLen.restype = _automation.SafeArrayCreate.restype = c_void_p


class ComFailure(Exception):
    """The server could not be reached, or raised an exception."""


class _SafeArray(ctypes.Structure):
    _fields_ = (
        ("dimensions", c_ushort),
        ("features", c_ushort),
        ("item_size", c_uint),
        ("locks", c_uint),
        ("data", c_void_p),
        ("length", c_uint),
        ("first", c_long),
    )


class _Arguments(ctypes.Structure):
    _fields_ = (("values", c_void_p), ("names", c_void_p), ("count", c_uint), ("named", c_uint))


def _bits(number):
    return int.from_bytes(struct.pack("<d", number), "little")


def _fill(variant, value):
    """Store a value of the model's VBA."""
    if value is EMPTY:
        kind, bits = 0, 0
    elif value is MISSING:
        kind, bits = _ERROR, 0x80020004
    elif isinstance(value, VBAErrorValue):
        kind, bits = _ERROR, 0x800A0000 + value.number
    elif isinstance(value, VBAArray):
        kind, bits = _array(value)
    elif isinstance(value, VBACurrency):
        kind, bits = _CY, int(value * 10_000) % 2**64
    elif isinstance(value, VBADate):
        kind, bits = _DATE, _bits(value.serial)
    elif isinstance(value, bool):
        kind, bits = _BOOL, 0xFFFF * value
    elif isinstance(value, int):
        kind, bits = _I4, value % 2**32
    elif isinstance(value, float):
        kind, bits = _R8, _bits(value)
    else:
        kind, bits = (
            _BSTR,
            _automation.SysAllocStringLen(value, len(value.encode("utf-16")) // 2 - 1),
        )
    variant.kind, variant.pointer = kind, bits
    return variant


def _array(value):
    kind, item = _PLAIN_ARRAYS.get(value.element_type, (_VARIANT, Variant))
    limits = [each for low, high in value.bounds for each in (high - low + 1, low)]
    address = _automation.SafeArrayCreate(kind, value.dimensions, (c_long * len(limits))(*limits))
    items = (item * value.size).from_address(_SafeArray.from_address(address).data)
    if kind == _VARIANT:
        for variant, each in zip(items, value.elements(), strict=True):
            _fill(variant, each)
    else:
        items[:] = list(value.elements())
    return _ARRAY | kind, address


def _read(variant):
    raw = (variant.pointer or 0).to_bytes(8, "little")
    if variant.kind == _ARRAY | _VARIANT:
        array = _SafeArray.from_address(variant.pointer)
        assert (array.dimensions, array.first) == (1, 0), "the VBA expects one row, from 0"
        return [_read(each) for each in (Variant * array.length).from_address(array.data)]
    if variant.kind <= 1:
        return None
    if variant.kind == _BSTR:
        return ctypes.wstring_at(variant.pointer) if variant.pointer else ""
    return struct.unpack_from({_I4: "<i", _R8: "<d", _BOOL: "<?"}[variant.kind], raw)[0]


class Server:
    """The object that the DLL gives. `seconds` adds up the time that its calls have taken."""

    def __init__(self, address):
        self.seconds = 0.0
        self._self = c_void_p(address)
        methods = ctypes.cast(c_void_p.from_address(address).value, POINTER(c_void_p))
        at, whole = c_void_p, c_long
        self._look_up = ctypes.WINFUNCTYPE(whole, at, at, at, whole, whole, at)(methods[5])
        self._invoke = ctypes.WINFUNCTYPE(whole, at, whole, at, whole, whole, *[at] * 4)(methods[6])

    def call(self, method, *values):
        """As VBA does: look the name up each time, and pass the values by reference."""
        held = [_fill(Variant(), each) for each in values]
        kind = _BY_REFERENCE | _VARIANT
        backwards = [Variant(kind, pointer=ctypes.addressof(each)) for each in reversed(held)]
        passed = (Variant * len(held))(*backwards)
        arguments = _Arguments(ctypes.addressof(passed), None, len(held), 0)
        no_id, member, result, name = bytes(16), c_long(), Variant(), ctypes.c_wchar_p(method)
        details = (ctypes.c_wchar_p * 8)()
        start = time.perf_counter()
        code = self._look_up(self._self, no_id, byref(name), 1, 0, byref(member))
        outputs = (byref(result), details, byref(c_uint()))
        code = code or self._invoke(self._self, member, no_id, 0, 3, byref(arguments), *outputs)
        self.seconds += time.perf_counter() - start
        try:
            if code:
                raise ComFailure(f"{code % 2**32:#x} {details[2] or ''}")
            return _read(result)
        finally:
            for each in (*held, result):
                _automation.VariantClear(byref(each))


def this_dll():
    """xlwings' DLL for this Python."""
    return str(Path(sys.prefix, f"xlwings64-{version('xlwings')}.dll"))


def start(command=None):
    """This Python's server, started by the VBA's command or by another."""
    dll = this_dll()
    found = client.activate(ctypes.WinDLL(dll), command) if command else client.start(dll)
    if isinstance(found, str):
        raise ComFailure(found)
    return Server(found)
