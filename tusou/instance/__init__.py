"""Immutable, validated instances."""

from tusou.instance.instance import Instance, Settings
from tusou.instance.loading import load_instance

__all__ = ["Instance", "Settings", "load_instance"]
