"""A notebook's parameters: which it declares, and what a given value means."""

import ast
import copy
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from pearl_nb.errors import InputError, nearest

# papermill reads its -f and -y files as YAML 1.1, where this is text.
_EXPONENT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+")


class Typed(str):
    """Text from a command line or a table's cell, which may yet mean a number or a list."""


class Computed:
    """Stands for a default that is an expression, and so is known only to the kernel."""

    def __repr__(self) -> str:
        return "computed in the notebook"


def declared(source: str) -> dict[str, Any]:
    """The names that a cell assigns, with their values. Nothing is run."""
    found: dict[str, Any] = {}
    code = re.sub(r"(?m)^%.*$", "", source)  # IPython's magics are not Python
    for node in ast.parse(code).body:
        if not isinstance(node, ast.Assign | ast.AnnAssign) or node.value is None:
            continue
        try:
            value = ast.literal_eval(node.value)
        except (ValueError, TypeError):
            value = Computed()
        for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
            if isinstance(target, ast.Name):
                found[target.id] = value
            elif isinstance(target, ast.Tuple):
                found |= {n.id: Computed() for n in target.elts if isinstance(n, ast.Name)}
    return found


def check_names(names: Iterable[object], known: Iterable[str], study: str) -> None:
    known = list(known)
    for name in names:
        if (head := str(name).partition(".")[0]) not in known:
            remedy = nearest(head, known) if known else "It has no cell tagged 'parameters'."
            if "changes" in known and "." in str(name) and not get_close_matches(head, known):
                remedy = f"For a field of the case, write 'changes.{name}'."
            raise InputError(f"{study} has no parameter '{head}'. {remedy}")


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _parsed(text: str, default: Any) -> Any:
    """YAML 1.2, except that `a: b`, `#1` or a date stay the text that was typed."""
    from pearl_nb.inputs.mapping import parse_value

    if text.strip() in ("None", "null"):
        return None
    bracketed = text.lstrip().startswith(("[", "{"))
    if isinstance(default, str) and not bracketed:
        return str(text)
    try:
        value = parse_value(str(text))
    except InputError:
        if bracketed and not isinstance(default, str):
            raise
        return str(text)
    meant = bracketed or (isinstance(value, int | float) and "#" not in text)
    return value if meant or (isinstance(value, dict) and isinstance(default, dict)) else str(text)


def _fitted(name: str, value: Any, default: Any) -> Any:
    """The value in the shape of its default. None is left for the notebook to judge."""
    if value is None:
        return None
    if isinstance(default, bool) and not isinstance(value, bool):
        raise InputError(f"parameter '{name}' is {value!r}. Give true or false.")
    if is_number(default):
        if not is_number(value):
            raise InputError(f"parameter '{name}' is {value!r}. Give a number, such as {default}.")
        whole = isinstance(default, int) and abs(value) < 2**53 and value == int(value)
        return int(value) if whole else value
    if isinstance(default, list | tuple) and not isinstance(value, dict):
        value = value if isinstance(value, list) else [value]
        if default and all(map(is_number, default)) and any(isinstance(v, str) for v in value):
            raise InputError(
                f"parameter '{name}' is {value!r}. Give a list of numbers in square brackets, "
                f"such as {list(default[:3])}."
            )
    return value


def _put(mapping: dict[Any, Any], key: str, value: Any) -> None:
    """Into the nested mapping that the key leads to, or else under the whole dotted key."""
    *parents, last = key.split(".")
    inner: Any = mapping
    for parent in parents:
        inner = inner.get(parent) if isinstance(inner, dict) else None
    if isinstance(inner, dict) and key not in mapping:
        inner[next((known for known in inner if str(known) == last), last)] = value
    else:
        mapping[key] = value


def read(name: str, value: Any, defaults: Mapping[str, Any]) -> Any:
    """One given value as the notebook will get it. A mapping's key has no default to fit."""
    if isinstance(value, Typed):
        try:
            value = _parsed(value, defaults.get(name))
        except InputError as error:
            raise InputError(f"parameter '{name}': {error}") from None
    return _fitted(name, copy.deepcopy(value), defaults.get(name))


def resolve(given: Mapping[str, Any], defaults: Mapping[str, Any], study: str) -> dict[str, Any]:
    """What to inject. `changes.a.b` sets the key `a.b` of the mapping `changes`."""
    check_names(given, defaults, study)
    values: dict[str, Any] = {}
    # Whole mappings first, so that their single keys win whatever the order.
    for name in sorted(given, key=lambda name: "." in name):
        head, dotted, key = name.partition(".")
        value = read(name, given[name], defaults)
        if not dotted:
            values[name] = value
            continue
        mapping = values.get(head, copy.deepcopy(defaults[head]))
        values[head] = {} if mapping is None else mapping
        if not key or not isinstance(values[head], dict):
            raise InputError(
                f"parameter '{name}' does not name a key of a mapping. Give '{head}' as a whole."
            )
        _put(values[head], key, value)
    return values


def _with_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        # papermill also writes every key as text, those of a table by temperature included.
        return {
            int(key) if re.fullmatch(r"-?[1-9]\d*|0", str(key)) else key: _with_numbers(item)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [_with_numbers(item) for item in value]
    return float(value) if isinstance(value, str) and _EXPONENT.fullmatch(value) else value


def _assigned(cell: str) -> dict[str, Any]:
    try:
        return declared(cell)
    except SyntaxError:
        return {}


def adopt(namespace: dict[str, Any], study: str) -> None:
    """Check and convert in place what plain papermill has injected, as `pearl-nb run` would.

    The kernel's history is all that tells the injected cell from the declaring one before it.
    """
    history: Sequence[str] = namespace.get("In", [])
    injected = [n for n, cell in enumerate(history) if re.fullmatch(r"(?s)# Parameters\n.+", cell)]
    if not injected or not (defaults := _assigned(history[injected[-1] - 1])):
        return
    values = {name: namespace[name] for name in _assigned(history[injected[-1]])}
    given = {k: Typed(v) if isinstance(v, str) else _with_numbers(v) for k, v in values.items()}
    namespace.update(resolve(given, defaults, study))


def current(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The values that the cells so far have assigned: the parameters, where a report starts."""
    names = [name for cell in namespace.get("In", [])[:-1] for name in _assigned(cell)]
    return {name: namespace[name] for name in names if name in namespace and name[0] != "_"}
