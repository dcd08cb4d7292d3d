"""Notebooks into reports: papermill, HTML, batches and provenance. It knows no physics."""

from pearl_nb.words import number
from pearl_nb.workbook.report import Report

__all__ = ["Report", "number"]
