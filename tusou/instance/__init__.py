"""Immutable, validated instances."""

from tusou.instance.instance import Instance, Settings
from tusou.instance.loading import load_instance
from tusou.instance.saving import save_instance, write_instance_tables

__all__ = ["Instance", "Settings", "load_instance", "save_instance", "write_instance_tables"]
