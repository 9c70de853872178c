"""A report: the estimate of one stack, or a survey of built-in designs."""

from __future__ import annotations

from stackcost.render.document import Document
from stackcost.render.views.estimate import estimate_document
from stackcost.render.views.survey import survey_document
from stackcost.reporting.result import Estimate, Report, contents_of


def report_document(report: Report) -> Document:
    contents = contents_of(report)
    return estimate_document(report, contents) if isinstance(contents, Estimate) else survey_document(report)
