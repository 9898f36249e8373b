"""Sparse integer programs and the HiGHS wrapper. Nothing here knows of railways."""

from tusou.milp.builder import Builder, Program, slack_columns
from tusou.milp.highs import Answer, Basis, Highs

__all__ = ["Answer", "Basis", "Builder", "Highs", "Program", "slack_columns"]
