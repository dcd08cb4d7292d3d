"""Trying many parameter sets cheaply: each up to the cell tagged `check`, in a shared kernel."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

from pearl_nb.threads import cores
from pearl_nb.workbook import kernel, provenance, runner
from pearl_nb.workbook.results import Job

TAG = "check"
_RESET = """\
%reset -f
__import__("pearl_nb.workbook.watch").workbook.watch.forget()"""


@dataclass(frozen=True)
class Checked:
    failure: kernel.Failure | None = None
    files: list[Path] = field(default_factory=list)  # what the set reads


def _try(client: NotebookClient, job: Job) -> Checked:
    client.nb = notebook = kernel.prepared(job.study, job.values)
    last = max(n for n, cell in enumerate(notebook.cells) if TAG in cell.metadata.tags)
    notebook.cells[last + 1 :] = [notebook.cells[-1], nbformat.v4.new_code_cell(_RESET)]
    probe, reset = last + 1, last + 2
    client.execute_cell(notebook.cells[reset], reset, store_history=False)
    for index, cell in enumerate(notebook.cells[:reset]):
        try:
            client.execute_cell(cell, index)
        except (CellExecutionError, DeadKernelError):
            return Checked(kernel.explain(notebook, index))
    return Checked(files=kernel.probed(notebook.cells[probe]))


def _in_one_kernel(jobs: list[Job], threads: int) -> list[Checked]:
    """As many as it lives for."""
    found = []
    with tempfile.TemporaryDirectory(prefix="pearl-nb-", ignore_cleanup_errors=True) as scratch:
        manager = kernel.manager(jobs[0].directory, Path(scratch), threads)
        client = NotebookClient(
            nbformat.v4.new_notebook(), kernel_manager_class=manager, startup_timeout=120
        )
        client.reset_execution_trackers()
        with client.setup_kernel():
            for job in jobs:
                found.append(_try(client, job))
                # After a crash the kernel is not trusted with the next set.
                if found[-1].failure and found[-1].failure.status == "failed":
                    break
    return found


def _share(jobs: dict[str, Job], threads: int) -> dict[str, Checked]:
    found: list[Checked] = []
    while len(found) < len(jobs):
        left = list(jobs.values())[len(found) :]
        try:
            found += _in_one_kernel(left, threads)
        except RuntimeError as error:
            failure = kernel.Failure("failed", f"the kernel did not answer: {error}")
            found += [Checked(failure)] * len(left)
    return dict(zip(jobs, found, strict=True))


def check_all(jobs: Mapping[str, Job], workers: int | None) -> dict[str, Checked]:
    found = dict.fromkeys(jobs, Checked())
    tagged = [(name, job) for name, job in jobs.items() if job.study.tagged(TAG)]
    count = min(workers or cores(), len(tagged))
    with runner.kernel_pool(count, count) as (pool, threads):
        shares = [pool.submit(_share, dict(tagged[n::count]), threads) for n in range(count)]
        for share in shares:
            found |= share.result()
    for name, job in jobs.items():
        named = provenance.named_files(job.study.defaults | job.values, job.directory)
        found[name] = Checked(found[name].failure, sorted({*found[name].files, *named}))
    return found
