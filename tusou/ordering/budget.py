"""A limit on the work of searches for an order, counted in steps so that every machine agrees."""

from tusou.ordering.agreement import TooHard
from tusou.ordering.order_tuning import USUAL_ORDER_TUNING, OrderTuning


class Budget:
    """Steps that several trials share. By default they are those for shrinking one schedule's conflicts."""

    def __init__(self, tuning: OrderTuning = USUAL_ORDER_TUNING, steps: int | None = None) -> None:
        self.tuning = tuning
        self.left = tuning.shrinking_steps if steps is None else steps
        self._floor = 0

    def begin_trial(self) -> None:
        self._floor = max(0, self.left - self.tuning.trial_steps)

    def spend(self, steps: int) -> None:
        """Raises `TooHard` once the trial has had its share."""
        self.left = max(self._floor, self.left - steps)
        if self.left == self._floor:
            raise TooHard
