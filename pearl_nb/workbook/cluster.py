"""Running jobs on dask workers that share no disk with us: inputs go out, and files come back."""

import json
import os
import sys
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pearl_nb.errors import InputError
from pearl_nb.files import as_yaml
from pearl_nb.workbook import provenance, runner
from pearl_nb.workbook.results import GIVEN, Job, Outcome, Outcomes, new_record


def connect(address: str) -> Any:
    """A `distributed.Client`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs dask. Install the extra: pip install ".[cluster]" in the checkout.'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address}: no dask scheduler answers there ({error}). "
            "Start one, and give its address as tcp://HOST:PORT."
        ) from None
    if not client.nthreads():
        print("The scheduler has no workers yet. The batch waits for them.", file=sys.stderr)
    return client


def _below(root: Path, path: Path) -> Path:
    return root.joinpath(*path.parts[1:])


def _rehomed(value: Any, root: Path, sent: set[Path]) -> Any:
    """Absolute paths among the parameters, pointed at the worker's copies."""
    if isinstance(value, dict):
        return {key: _rehomed(item, root, sent) for key, item in value.items()}
    if isinstance(value, list):
        return [_rehomed(item, root, sent) for item in value]
    if isinstance(value, str) and "\0" not in value and Path(value).is_absolute():
        # As a file, as a pattern, or as a workbook with a sheet's name after it.
        names = {os.path.normpath(name) for name in (value, value.rpartition("#")[0]) if name}
        if any(path.match(name) or path == Path(name) for path in sent for name in names):
            return str(_below(root, Path(os.path.normpath(value))))
    return value


def _on_worker(job: Job, code: str, paths: list[Path], *contents: bytes) -> Outcome:
    """Run in a scratch copy of the client's tree, in which relative paths hold as they are."""
    if provenance.code_digest() != code:
        cause = "the worker's copy of pearl_nb differs from this one. Install the same on both."
        return Outcome(new_record(job, "failed", cause))
    with tempfile.TemporaryDirectory(prefix="pearl-nb-") as scratch:
        root = Path(scratch).resolve()
        _below(root, job.directory).mkdir(parents=True, exist_ok=True)
        for path, content in zip(paths, contents, strict=True):
            _below(root, path).parent.mkdir(parents=True, exist_ok=True)
            _below(root, path).write_bytes(content)
        values = _rehomed(job.values, root, set(paths))
        outcome = runner.run(Job(job.study, values, _below(root, job.directory)))
    # The report should name the user's files, and not copies that are gone.
    record = json.loads(json.dumps(outcome.record).replace(str(root), ""))
    files = {
        name: content if name.endswith((".png", ".pdf")) else content.replace(bytes(root), b"")
        for name, content in outcome.files.items()
    }
    return Outcome(
        record, files | ({GIVEN: as_yaml(job.values).encode()} if GIVEN in files else {})
    )


def _accepted(outcome: Outcome, job: Job, identity: dict[str, Any]) -> Outcome:
    """A result counts only if the worker read the same files as lie here."""
    if different := provenance.changed_inputs(outcome.record["inputs"], job.directory):
        cause = f"the worker's {different[0]} is not the same as the one here. Update it."
        return Outcome(new_record(job, "failed", cause))
    return replace(outcome, record=outcome.record | identity)


def run_all(client: Any, jobs: Mapping[str, Job], files: Mapping[str, list[Path]]) -> Outcomes:
    """Yield each outcome as it comes. The scheduler gives a dead worker's jobs to another."""
    from distributed import as_completed

    identities = {name: job.identity() for name, job in jobs.items()}
    sent: dict[Path, Any] = {}
    futures = {}
    with warnings.catch_warnings():
        # Scattered data would be lost with its worker. What is part of a task is not.
        warnings.filterwarnings("ignore", "Sending large graph")
        for name, job in jobs.items():
            paths = [p for p in files[name] if p.is_file() and "site-packages" not in p.parts]
            for path in set(paths) - set(sent):
                sent[path] = client.submit(bytes, path.read_bytes(), pure=False)
            arguments = (job, identities[name]["code"], paths, *map(sent.get, paths))
            futures[client.submit(_on_worker, *arguments, pure=False)] = name
    for future in as_completed(list(futures), loop=client.loop):
        name = futures.pop(future)
        yield name, _accepted(runner.outcome_of(future, jobs[name]), jobs[name], identities[name])
        future.release()
