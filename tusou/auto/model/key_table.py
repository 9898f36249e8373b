"""Numbers for combinations such as (trip, type), so that each can have a row or a column."""

import numpy as np

from tusou.arrays import Ints, locate


class KeyTable:
    """The distinct *keys* among some entries, sorted. Entry k has the key (parts[0][k], parts[1][k], ...).

    No part may be negative.
    """

    def __init__(self, *parts: Ints) -> None:
        self._sizes = tuple(int(part.max(initial=0)) + 1 for part in parts)
        packed = np.ravel_multi_index(parts, self._sizes)
        self._packed, of_entry = np.unique(packed, return_inverse=True)
        self.of_entry: Ints = of_entry
        """By entry: the number of its key."""
        self.parts: tuple[Ints, ...] = np.unravel_index(self._packed, self._sizes)
        """Each part, by key."""

    def __len__(self) -> int:
        return len(self._packed)

    def find(self, *parts: Ints) -> Ints:
        """The number of each of these keys, or -1 for one that is not in the table."""
        packed = np.ravel_multi_index(parts, self._sizes, mode="clip")
        for part, size in zip(parts, self._sizes, strict=True):
            packed[(part < 0) | (part >= size)] = -1
        return locate(self._packed, packed)
