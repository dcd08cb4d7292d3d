"""YAML 1.2 and JSON into mappings that remember where each key was written.

The values are built from the parser's events, so that the limits apply while reading and no tag
can construct an object.
"""

import re
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from pearl_nb.errors import InputError
from pearl_nb.inputs import limits
from pearl_nb.inputs.sources import PathLike, decode, locate, read_bytes

INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
WORDS: dict[str, Any] = {"": None, "~": None, "null": None, "true": True, "false": False}
WORDS |= {word: float(word.replace(".", "")) for word in (".inf", "+.inf", "-.inf", ".nan")}
STANDARD_TAGS = ("str", "int", "float", "bool", "null", "map", "seq")
JSON_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*+"?|#[^\n]*)|(?<!:)//[^\n]*|/\*.*?(?:\*/|\Z)', re.S)


class Origin(NamedTuple):
    """Where a value was written."""

    path: Path
    line: int | None = None
    counted: str = "line"

    def __str__(self) -> str:
        return f"{self.path}, {self.counted} {self.line}" if self.line else str(self.path)


class Keys(dict[Any, Any]):
    """A mapping with the origin of each key that came from a file."""

    def __init__(self, *entries: Any) -> None:
        super().__init__(*entries)
        self.origins: dict[Any, Origin] = dict(origins(entries[0])) if entries else {}

    def copy(self) -> "Keys":
        return Keys(self)

    def put(self, key: Any, value: Any, origin: Origin | None) -> None:
        self[key] = value
        self.origins.pop(key, None)
        if origin:
            self.origins[key] = origin


class Items(list[Any]):
    """A list with the origin of each position."""

    origins: dict[Any, Origin]


def origins(holder: Any) -> dict[Any, Origin]:
    return getattr(holder, "origins", {}) if isinstance(holder, Keys | Items) else {}


def origin_of(data: Any, place: tuple[Any, ...]) -> Origin | None:
    """Where the value at `place` was written or, if it is missing, the mapping that lacks it."""
    found = None
    for key in place:
        if isinstance(data, Mapping) and key in data:
            found = origins(data).get(key)
        elif isinstance(data, list) and isinstance(key, int) and key < len(data):
            found = origins(data).get(key, found)
        else:
            break
        data = data[key]
    return found


def _bare(value: Any) -> Any:
    """The same data in ordinary dicts and lists."""
    if isinstance(value, dict):
        return {key: _bare(item) for key, item in value.items()}
    return [_bare(item) for item in value] if isinstance(value, list) else value


def read_mapping(path: PathLike) -> dict[str, Any]:
    """The mapping in a YAML 1.2 or JSON file. A repeated key is refused."""
    return _bare(read_keys(locate(path)))


def read_keys(path: Path) -> Keys:
    text, _ = decode(read_bytes(path, limits.PARAMETER_BYTES), path)
    data = _Builder(path).document(_tidy(text))
    if data is None:
        return Keys()
    if not isinstance(data, Keys):
        raise InputError(f"{path}, line 1: should hold 'key: value' lines, but is {data!r:.60}.")
    return data


def parse_value(text: str) -> Any:
    """One YAML 1.2 scalar or flow value, as typed on a command line: `1e4`, `[1, 2]`, `{a: 1}`."""
    text = text.strip()
    if not text.startswith(("[", "{", '"', "'")):
        return _scalar(text) if text else ""
    return _bare(_Builder(Path(f"the value {text:.60}")).document(text))


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(\{|//|/\*)", text))


def without_comments(text: str) -> str:
    return JSON_COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)


def _tidy(text: str) -> str:
    """Undo what pasting from a page, or an editor's JSON mode, does. No line moves."""
    text = re.sub("[\u00a0\u2007\u2009\u202f\u3000]", " ", text)
    text = re.sub("[\u200b\u2060\ufeff]", "", text)
    if is_json(text):
        return without_comments(text).replace("\t", " ")
    lines = []
    for line in text.split("\n"):
        # A tab in the indentation stays, and is refused: its width would decide the nesting.
        body = line.lstrip(" \t")
        indent = line[: len(line) - len(body)] if body[:1] not in ("", "#") else ""
        lines.append(indent + body.replace("\t", " "))
    return textwrap.dedent("\n".join(lines))


def _scalar(text: str) -> Any:
    if text.lower() in WORDS:
        return WORDS[text.lower()]
    number = text.replace("\u2212", "-").replace("\u2013", "-")
    if INTEGER.fullmatch(number):
        return int(number)
    if FLOAT.fullmatch(number):
        return float(number)
    return text[1:-1] if len(text) > 1 and text[0] in "“„‘" and text[-1] in "”“’" else text


class _Builder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = self.aliases = self.deepest = 0
        self.events: Iterator[Any] = iter(())

    def document(self, text: str) -> Any:
        self.events = YAML(typ="safe", pure=True).parse(text)
        found = []
        try:
            for event in self.events:
                if isinstance(event, events.DocumentStartEvent):
                    value = self._value(next(self.events), 0)
                    found += [] if value is None else [value]
                    if len(found) > 1:
                        raise self._refusal(event, "a second document starts. Remove the '---'.")
        except InputError:
            raise
        except (YAMLError, AssertionError, ValueError, OverflowError) as error:
            raise self._syntax(error, text) from None
        return found[0] if found else None

    def _syntax(self, error: Exception, text: str) -> InputError:
        mark, start = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        remedy = "Check the indentation, colons, brackets and quotes"
        if "'\\t'" in problem:
            remedy = "Indent with spaces, not tabs"
        elif "escape" in problem:
            remedy = "Write a path with / or in single quotes"
        elif start and start.line + 1 < line:
            remedy += f" from line {start.line + 1} on"
        return InputError(f"{self.path}, line {line}: {problem}. {remedy}.")

    def _origin(self, event: Any) -> Origin:
        return Origin(self.path, event.start_mark.line + 1)

    def _refusal(self, event: Any, text: str) -> InputError:
        return InputError(f"{self._origin(event)}: {text}")

    def _count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        for amount, limit, what in (
            (self.values, limits.PARAMETER_VALUES, "values, with aliases written out"),
            (depth, limits.NESTING, "levels of nesting"),
            (self.aliases, limits.ALIASES, "aliases"),
        ):
            limits.check(self._origin(event), amount, limit, what, "Simplify the file.")

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._refusal(event, f"*{event.anchor} has no &{event.anchor} before it.")
            value, size, height = self.anchors[event.anchor]
            self.aliases += 1
            self._count(event, size, depth + height)
            return value
        before, outer, self.deepest = self.values, self.deepest, depth
        self._count(event, 1, depth)
        tag = str(event.tag or "").removeprefix("tag:yaml.org,2002:").removeprefix("!!")
        if tag and tag not in STANDARD_TAGS:
            raise self._refusal(event, f"the tag '{tag}' is not supported. Remove it.")
        if isinstance(event, events.ScalarEvent):
            is_text = tag == "str" or (event.style and not tag)
            value = event.value if is_text else _scalar(event.value)
        elif isinstance(event, events.MappingStartEvent):
            value = self._mapping(depth)
        else:
            value = self._list(depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before, self.deepest - depth
        self.deepest = max(outer, self.deepest)
        return value

    def _mapping(self, depth: int) -> Keys:
        mapping = Keys()
        while not isinstance(event := next(self.events), events.MappingEndEvent):
            key = self._value(event, depth + 1)
            if isinstance(key, dict | list):
                raise self._refusal(event, "a key should be a name or a number.")
            if key in mapping:
                first = mapping.origins[key].line
                raise self._refusal(event, f"the key '{key}' repeats line {first}. Keep one.")
            following = next(self.events)
            if isinstance(key, int) and getattr(following, "value", None) == "":
                raise self._refusal(event, f"{key} has no value. Write decimals with a point.")
            mapping.put(key, self._value(following, depth + 1), self._origin(event))
        shared = mapping.pop("<<", [])
        for other in shared if isinstance(shared, list) else [shared]:
            if not isinstance(other, Keys):
                raise InputError(f"{mapping.origins['<<']}: '<<' needs a mapping to merge.")
            for key in (key for key in other if key not in mapping):
                mapping.put(key, other[key], other.origins[key])
        return mapping

    def _list(self, depth: int) -> Items:
        items, read = Items(), []
        items.origins = {}
        while not isinstance(event := next(self.events), events.SequenceEndEvent):
            items.origins[len(items)] = self._origin(event)
            items.append(self._value(event, depth + 1))
            read.append(event)
        self._no_decimal_commas(read)
        return items

    def _no_decimal_commas(self, read: list[Any]) -> None:
        """[0,27, 0,18] is a valid list of four numbers, and nobody means that by it."""
        pairs = list(zip(read, read[1:], strict=False))  # noqa: RUF007
        tight = [(a, b) for a, b in pairs if b.start_mark.index - a.end_mark.index == 1]
        for first, second in tight:
            text = f"{getattr(first, 'value', '')},{getattr(second, 'value', '')}"
            number = re.fullmatch(r"-?\d+,\d+([eE][-+]?\d+)?", text)
            if number and (len(tight) < len(pairs) or re.search(r",0\d", text)):
                raise self._refusal(
                    first,
                    f"'{text}' may be one number or two. Write decimals with a point, and a "
                    "space after each comma.",
                )
