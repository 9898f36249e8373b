"""How many random cases a property test tries."""

import os


def seeds(usual):
    """`usual` seeds, unless TUSOU_SEEDS asks for more. TUSOU_FIRST_SEED moves on to fresh ones."""
    first = int(os.environ.get("TUSOU_FIRST_SEED", "0"))
    return range(first, first + max(usual, int(os.environ.get("TUSOU_SEEDS", "0"))))
