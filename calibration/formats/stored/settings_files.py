"""Settings as TOML files, and as the JSON objects of the same shape that the site keeps."""

import difflib
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any, TypeVar, get_args, get_type_hints

import tomli_w
from pydantic import ValidationError

from calibration.display import on_one_line
from calibration.errors import Fault, InputError
from calibration.formats.files import source
from calibration.formats.files.json_and_toml import parse_toml
from calibration.formats.runs.columns import check_mapping
from calibration.formats.stored.documents import FORMAT_VERSION, Document, adapter
from calibration.tunnel.facility import Facility

MAX_SETTINGS_BYTES = 2**20

T = TypeVar("T")


def read_facility(data: bytes | str, name: str = "facility") -> Facility:
    """Read a facility file from its bytes or text. `name` is for messages."""
    return read_settings(Facility, data, name)


def read_toml(data: bytes | str, name: str) -> dict[str, Any]:
    """Read a TOML file of settings as a dictionary."""
    try:
        source.check_size(data)
        if len(data) > MAX_SETTINGS_BYTES:
            raise InputError(
                f"This is too large for a file of settings: the limit is {MAX_SETTINGS_BYTES // 2**20} MB."
            )
        return parse_toml(source.decode(data)[0])
    except InputError as error:
        raise error.in_file(name) from None


def read_settings(kind: type[T], data: bytes | str, name: str) -> T:
    """Read a TOML file as settings of this kind."""
    try:
        return settings_from(kind, read_toml(data, name))
    except InputError as error:
        raise error.in_file(name) from None


def settings_from(kind: type[T], document: Mapping[str, Any]) -> T:
    """Each fault's column is the path to its key, such as `uncertainty.2.k`, which counts from 1."""
    content = _names_on_one_line(document)
    if content.pop("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"Format version {document['format_version']!r:.20} is not known to this measnet-pt."
        )
    dataclass_type: type = kind
    try:
        settings: T = adapter(dataclass_type).validate_python(content)
    except ValidationError as error:
        faults = {fault.column: fault for each in reversed(error.errors()) for fault in _faults(each, kind)}
        raise InputError(reversed(faults.values())) from None
    if flags := list(_flags_for_numbers(content, settings)):
        raise InputError(flags)
    if isinstance(settings, Facility):
        check_mapping(settings)
    return settings


def _names_on_one_line(value: Any, key: str = "") -> Any:
    if isinstance(value, Mapping):
        return {name: _names_on_one_line(each, name) for name, each in value.items()}
    if isinstance(value, list):
        return [_names_on_one_line(each) for each in value]
    is_name = key in ("name", "serial_number") and isinstance(value, str)
    return on_one_line(value) if is_name and not value.isprintable() else value


def settings_document(settings: Any) -> Document:
    """What differs from the defaults, which therefore are part of the format and never change."""
    content: Document = _stated(settings)
    return {"format_version": FORMAT_VERSION, **content}


def settings_toml(settings: Any) -> bytes:
    """Return settings as a TOML file."""
    document = settings_document(settings)
    lists = {name: value for name, value in document.items() if isinstance(value, list)}
    parts = [tomli_w.dumps({name: value for name, value in document.items() if name not in lists})]
    for name, items in lists.items():
        parts += [f"[[{name}]]\n" + tomli_w.dumps(each).replace("\n[", f"\n[{name}.") for each in items]
    return "\n".join(parts).encode()


def _stated(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_stated(each) for each in value]
    if not is_dataclass(value):
        return value
    return {
        each.name: _stated(getattr(value, each.name))
        for each in fields(value)
        if getattr(value, each.name)
        != (each.default if each.default_factory is MISSING else each.default_factory())
    }


def _flags_for_numbers(stated: Any, read: Any, path: tuple[str, ...] = ()) -> Iterator[Fault]:
    """pydantic takes true for 1."""
    if isinstance(stated, bool) and not isinstance(read, bool):
        yield Fault(f"{str(stated).lower()} should be a number.", column=".".join(path))
    elif isinstance(stated, Mapping) and is_dataclass(read):
        for name, value in stated.items():
            yield from _flags_for_numbers(value, getattr(read, name), (*path, name))
    elif isinstance(stated, list) and isinstance(read, tuple):
        for number, (value, own) in enumerate(zip(stated, read, strict=False), 1):
            yield from _flags_for_numbers(value, own, (*path, str(number)))


def _faults(error: Any, kind: type) -> Iterator[Fault]:
    path: list[str] = []
    parent: Any = kind
    owner: Any = kind
    for part in error["loc"]:
        if isinstance(part, int):
            path.append(str(part + 1))
        elif is_dataclass(owner) or owner is dict:  # Anything further names a member of a union.
            path.append(part)
            parent, owner = owner, _type_of(owner, part)
    where = ".".join(path)
    if isinstance(own := error.get("ctx", {}).get("error"), InputError):
        yield from (Fault(f.cause, column=".".join(filter(None, [where, f.column]))) for f in own.faults)
    elif error["type"] == "unexpected_keyword_argument":
        known = [each.name for each in fields(parent)]
        near = difflib.get_close_matches(path[-1], known, n=1)
        advice = f"Is “{near[0]}” meant?" if near else f"The keys are {', '.join(known)}."
        yield Fault(f"This key is not known. {advice}", column=where)
    elif error["type"] == "missing":
        yield Fault("This key is missing.", column=where)
    else:
        wanted = (
            "a table" if error["type"] == "dataclass_type" else error["msg"].removeprefix("Input should be ")
        )
        yield Fault(f"{repr(error['input'])[:60]} should be {wanted}.", column=where or None)


def _type_of(owner: Any, name: str) -> type:
    hint = get_type_hints(owner).get(name) if is_dataclass(owner) else None
    inner = (each for each in (hint, *get_args(hint)) if isinstance(each, type) and is_dataclass(each))
    return next(inner, dict if getattr(hint, "__origin__", None) is dict else object)
