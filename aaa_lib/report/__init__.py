"""One self-contained HTML page on a reduction."""

from aaa_lib.report.page import render_report

__all__ = ["render_report"]
