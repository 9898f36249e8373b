"""The audit of network rules, and the certifying and repair of other people's schedules."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tusou.checking.findings import certify

__all__ = ["certify"]


def __getattr__(name: str) -> Any:
    # A solve needs only the audit, and should not wait for the rest.
    if name == "certify":
        from tusou.checking.findings import certify

        return certify
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
