"""The solution methods, and the monitor that they all report to."""
