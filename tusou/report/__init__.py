"""The HTML report and the unit diagrams."""
