"""The morning report: one HTML file that works offline, or its tables as a workbook."""

from pipelines.report.writing import REPORT_NAME, write_report

__all__ = ["REPORT_NAME", "write_report"]
