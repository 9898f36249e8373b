"""Valid plans that are seldom the cheapest: a random walk through the choices of the exhaustive search."""

from tests.oracle.exhaustive import Search


def random_plan(railway, rng, *, ordering=True, patience=150):
    """A schedule, or None if none turns up among so many trains. Without `ordering` it may be blocked."""
    search = Search(railway, ordering)
    if (dawn := search.dawn()) is None:
        return None
    tried = 0

    def reluctance(train):
        """Trains of units already in service come first, or the fleet would soon run out."""
        return sum(not source.trip for source in train) + rng.uniform(0, 1.5)

    def walk(state, history):
        nonlocal tried
        if state.done == len(search.trips):
            return history
        for train in sorted(search.trains(state), key=reluctance):
            tried += 1
            if tried > patience:
                return None
            steps = list(search.dispatch(state, train))
            if steps:
                following, ends, _ = rng.choice(steps)
                if found := walk(following, (*history, (train, ends))):
                    return found
        return None

    history = walk(dawn, ())
    return history and search.name_units(history)
