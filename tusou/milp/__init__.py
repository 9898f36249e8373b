"""Sparse integer programs and the HiGHS wrapper. Nothing here knows of railways."""

from tusou.milp.builder import Builder, Program
from tusou.milp.highs import Answer, Highs

__all__ = ["Answer", "Builder", "Highs", "Program"]
