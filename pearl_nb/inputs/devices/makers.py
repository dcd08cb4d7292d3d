"""One or more of a maker's files as one device."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pearl_nb.errors import InputError
from pearl_nb.inputs import limits
from pearl_nb.inputs.devices.curves import Reading, fit_chip
from pearl_nb.inputs.devices.plecs import read_plecs
from pearl_nb.inputs.devices.transistordatabase import read_transistor
from pearl_nb.inputs.mapping import is_json, without_comments
from pearl_nb.inputs.sources import decode, foreign, read_bytes
from pearl_nb.model.section import Number, Positive, Section


class FitOptions(Section):
    """The keys that may stand beside a `base` of makers' files."""

    fit_current: Positive | None = None
    gate_voltage: Number | None = None


def from_makers(paths: Sequence[Path], options: Mapping[str, Any]) -> dict[str, Any] | None:
    """The device's mapping, with `fit` and `warnings`. None for one file in our own format."""
    texts = [decode(read_bytes(path, limits.DEVICE_BYTES), path)[0] for path in paths]
    others = [path for path, text in zip(paths, texts, strict=True) if not _is_makers(text)]
    if others and len(paths) == 1:
        return None
    if others:
        raise InputError(f"{others[0]}: only PLECS and transistordatabase files can be combined.")
    settings = FitOptions.parse(options)
    names, chips, fits, warnings, voltages = [], {}, {}, [], []
    for path, text in zip(paths, texts, strict=True):
        with foreign(path, "a device file"):
            try:
                reading = _read(text, settings)
                for sheet in reading.sheets:
                    if sheet.kind in chips:
                        raise InputError(f"is a second {sheet.kind}. Name one file for each chip.")
                    chips[sheet.kind], fits[sheet.kind] = fit_chip(
                        sheet, settings.fit_current, reading.warnings
                    )
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
        names.append(reading.name or path.stem)
        voltages += [reading.max_voltage] if reading.max_voltage else []
        warnings += [f"{path.name}: {text}" for text in reading.warnings]
    if "igbt" in chips and "mosfet" in chips:
        raise InputError(f"{paths[0]}: an IGBT and a MOSFET are two devices. Name one of them.")
    warnings += _completeness(chips, voltages)
    kinds = [kind for kind in ("igbt", "mosfet", "diode") if kind in chips]
    return {
        "name": ", ".join(dict.fromkeys(names)),
        "source": f"Fitted to {', '.join(path.name for path in paths)}",
        "max_voltage": min(voltages, default=None),
        "chips": {kind: chips[kind] for kind in kinds},
        "fit": {kind: fits[kind] for kind in kinds},
        "warnings": warnings,
    }


def _is_makers(text: str) -> bool:
    is_database = is_json(text) and re.search(r'"switch"\s*:\s*\{', text)
    return text.lstrip().startswith("<") or bool(is_database)


def _read(text: str, options: FitOptions) -> Reading:
    if text.lstrip().startswith("<"):
        return read_plecs(text)
    return read_transistor(
        json.loads(without_comments(text), object_pairs_hook=_unique), options.gate_voltage
    )


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key '{key}' is repeated. Keep one.")
        found[key] = value
    return found


def _completeness(chips: dict[str, Any], voltages: list[float]) -> list[str]:
    found = []
    if "mosfet" in chips:
        chips.pop("diode", None)
        found.append(
            "A MOSFET is one chip whose channel conducts both ways, so its body diode is left out."
        )
    elif len(chips) == 1:
        lacking = "diode" if "igbt" in chips else "IGBT"
        found.append(f"There is no {lacking}. Name its file too, or add it under chips.")
    if not voltages:
        found.append(
            "The files hold no ratings. Add max_voltage, max_current and max_temperature to have "
            "them checked."
        )
    found.append(
        "Makers' files hold no lifetime_factor, so it is 1. Semikron's model takes 0.65 for CAL "
        "diodes and 1700 V IGBTs, and 0.33 for SiC."
    )
    return found
