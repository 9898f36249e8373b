"""A run's tables as an HTML page, and unit diagrams as SVG. Nothing here touches a run's folder."""

from tusou.report.page import Report, draw_diagrams, draw_report

__all__ = ["Report", "draw_diagrams", "draw_report"]
