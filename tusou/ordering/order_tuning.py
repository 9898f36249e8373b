"""How the searches for an order share out their work."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OrderTuning:
    """None of these changes a verdict. A step is about one unit's position looked at once."""

    shrinking_steps: int = 600_000
    """For shrinking all the conflicts of one schedule: about a second."""
    trial_steps: int = 60_000
    """For one question, so that a hard one leaves something for the rest."""
    most_units_listed: int = 6
    """Up to this length a formation's orders are listed; a longer one has its units placed one by one."""
    most_dead_ends: int = 3000
    """Placing gives up after so many, as HiGHS is then likely to be quicker."""


USUAL_ORDER_TUNING = OrderTuning()
