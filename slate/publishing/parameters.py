"""Give typed or YAML values the types of the parameters they replace."""

import math
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

import yaml

from slate.errors import InputError, suggestion
from slate.publishing.catalog import Chapter, find_chapter

# The values of parameters, by the name of the chapter.
ChapterValues = Mapping[str, Mapping[str, Any]]

_TRUTH = {"true": True, "false": False}
_ANSWERS = _TRUTH | {"yes": True, "no": False, "1": True, "0": False}
# In a chapter that reads a file, all other parameters without a default describe the file.
_OPTIONAL_NUMBERS = ("acceptance", "threshold")


class _TextLoader(yaml.SafeLoader):
    """Reads YAML with all but null left as text, since the label "no" does not mean False."""

    yaml_implicit_resolvers: ClassVar = {  # type: ignore[misc]
        first: [rule for rule in rules if rule[0].endswith(":null")]
        for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Refuse a repeated key, where YAML would keep the last without a word."""
        keys = [key.value for key, _ in node.value]
        for place, (key, _) in enumerate(node.value):
            if key.value in keys[:place]:
                raise InputError(
                    f"{key.value!r} is given a second time at line {key.start_mark.line + 1} of "
                    "the parameters. Keep one, and move into it what you need from the other."
                )
        return super().construct_mapping(node, deep)


def read_parameters(path: Path) -> dict[str, Any]:
    """The names and untyped values in a YAML file."""
    try:
        values = yaml.load(path.read_bytes(), _TextLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f" at line {mark.line + 1}" if mark else ""
        raise InputError(f"{path.name!r} is not valid YAML in UTF-8{place}.") from None
    if not isinstance(values, dict | None):
        raise InputError(f"{path.name!r} must have lines of the form 'name: value'.")
    return values or {}


def by_chapter(values: Mapping[str, Any], book: dict[str, Chapter]) -> dict[str, dict[str, Any]]:
    """Divide a class's parameters among the chapters, and give them their types.

    A top-level value goes to every chapter that has the parameter. A section named
    after a chapter goes to that chapter alone, and takes precedence.
    """
    shared = {name: value for name, value in values.items() if not isinstance(value, Mapping)}
    sections = {find_chapter(str(n), book).name: v for n, v in values.items() if n not in shared}
    if len(shared) + len(sections) < len(values):
        raise InputError("A chapter has two sections, with and without '.ipynb'. Join them.")
    known = {name for chapter in book.values() for name in chapter.parameters}
    for name in shared:
        if name not in known:
            hint = suggestion(name, sorted(known))
            raise InputError(f"No chapter has a parameter {name!r}. {hint}")
    by_name = {}
    for name, chapter in book.items():
        own = {key: value for key, value in shared.items() if key in chapter.parameters}
        by_name[name] = typed(own | dict(sections.get(name, {})), chapter)
    return by_name


def typed(values: Mapping[str, Any], chapter: Chapter) -> dict[str, Any]:
    """Check the names, and convert each value to the type of its default."""
    result, reads_a_file = {}, "data_file" in chapter.parameters
    for name, value in values.items():
        if name not in chapter.parameters:
            hint = suggestion(name, chapter.parameters) if chapter.parameters else ""
            raise InputError(f"{chapter.name} has no parameter {name!r}. {hint}".strip())
        default = chapter.parameters[name].default
        try:
            is_name = default is None and reads_a_file and name not in _OPTIONAL_NUMBERS
            result[name] = _as_names(value) if is_name else _convert(value, default)
        except (ValueError, KeyError, yaml.YAMLError):
            raise InputError(
                f"{name} is {value!r}, but {chapter.name} needs a value like {default!r}."
            ) from None
    return result


def _as_names(value: Any) -> Any:
    """The names and labels in a user's file stay text, even 1.10, 01 and true."""
    if not isinstance(value, str):
        return value
    text = value.strip()
    if text[:1] + text[-1:] in ("[]", "{}"):
        return yaml.load(text, _TextLoader)
    return None if text.casefold() in ("none", "null") else text


def _convert(value: Any, default: Any) -> Any:
    if isinstance(value, str) and not isinstance(default, str):
        return _from_text(value.strip(), default)
    if isinstance(default, list | tuple) and value is not None:
        items = value if isinstance(value, list | tuple) else [value]
        # A list such as [0, 0.5] is not one of whole numbers.
        model = max(default, key=lambda item: isinstance(item, float), default=None)
        return [_convert(item, model) for item in items]
    if isinstance(value, list | tuple):
        if default is not None:
            raise ValueError
        return [_convert(item, None) for item in value]
    if isinstance(value, Mapping):
        return {key: _convert(item, None) for key, item in value.items()}
    return value


def _from_text(text: str, default: Any) -> Any:
    if text.casefold() in ("none", "null"):
        return None
    if isinstance(default, bool):
        return _ANSWERS[text.casefold()]
    if isinstance(default, int | float):
        return float(text) if isinstance(default, float) else _number(text)
    if isinstance(default, list | tuple):
        inside = text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text
        return _convert(yaml.load(f"[{inside}]", _TextLoader), default)
    if text[:1] + text[-1:] in ("[]", "{}"):
        return _convert(yaml.load(text, _TextLoader), None)
    with suppress(ValueError):
        # Python would take the label "1_2" for a number, and "Nan" too.
        if "_" not in text and math.isfinite(float(text)):
            return _number(text)
    return _TRUTH.get(text.casefold(), text)


def _number(text: str) -> int | float:
    with suppress(ValueError):
        return int(text)
    number = float(text)
    return int(number) if number.is_integer() else number
