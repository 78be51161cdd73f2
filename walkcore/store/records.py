"""The model's dataclasses as JSON with arrays of numbers beside it, and back.

In reading, every type comes from our own annotations and none from the record.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from functools import cache
from typing import Any, Literal, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from walkcore.model.arrays import Bools, Floats, Ints, Texts
from walkcore.network.tables import stored_fields

_STORED_AS: dict[Any, str] = {
    Floats: "<f8",
    Ints: "<i8",
    Bools: "u1",
    NDArray[np.float32]: "<f4",
    NDArray[np.int32]: "<i4",
}


class UnknownFieldError(ValueError):
    """The record has a field that this version lacks. Without it, figures might differ."""


def to_record(value: Any, name: str, write: Callable[[str, bytes], Any], kind: Any = None) -> Any:
    """An array of numbers is written under the path of its field, and recorded by its length."""
    if kind in _STORED_AS:
        write(name, value.astype(_STORED_AS[kind]).tobytes())
        return len(value)
    if kind == Texts:
        return value.tolist()
    if is_dataclass(value):
        return {
            field: to_record(getattr(value, field), f"{name}/{field}", write, inner)
            for field, inner in _field_types(type(value)).items()
        }
    if get_origin(kind) is Mapping:
        return {
            key: to_record(each, f"{name}/{number}", write, get_args(kind)[1])
            for number, (key, each) in enumerate(value.items())
        }
    if isinstance(value, tuple):
        return [to_record(each, name, write) for each in value]
    return value


def from_record(kind: Any, record: Any, name: str, read: Callable[[str], bytes]) -> Any:
    """A ValueError or a TypeError if the record is not one of this `kind`."""
    if kind in _STORED_AS:
        numbers = np.frombuffer(read(name), _STORED_AS[kind])
        if len(numbers) != record:
            raise ValueError(name)
        return numbers.astype(bool if kind == Bools else numbers.dtype.newbyteorder("="))
    if kind == Texts:
        _plain(str, "".join(_plain(list, record)))
        return np.array(record, dtype=object)
    if is_dataclass(kind) and isinstance(kind, type):
        types = _field_types(kind)
        if unknown := _plain(dict, record).keys() - types.keys():
            raise UnknownFieldError(unknown)
        return kind(**{f: from_record(types[f], v, f"{name}/{f}", read) for f, v in record.items()})
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Mapping:
        return {
            _plain(str, key): from_record(inner[1], each, f"{name}/{number}", read)
            for number, (key, each) in enumerate(_plain(dict, record).items())
        }
    if origin is tuple:
        kinds = inner[:1] * len(_plain(list, record)) if inner[-1] is ... else inner
        return tuple(from_record(k, v, name, read) for k, v in zip(kinds, record, strict=True))
    if origin is Literal:
        return inner[inner.index(record)]
    return _plain(kind, record)


def _find_field_types(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in stored_fields(kind)}


_field_types: Callable[[Any], dict[str, Any]] = cache(_find_field_types)


def _plain(kind: type, value: Any) -> Any:
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise TypeError(kind)
    if kind is str:
        value.encode()  # half a surrogate pair cannot be stored
    if kind in (int, float) and not math.isfinite(value):
        raise ValueError(value)
    return value
