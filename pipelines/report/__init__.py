"""The morning report: one HTML file that works offline."""

from pipelines.report.page import REPORT_NAME, write_report

__all__ = ["REPORT_NAME", "write_report"]
