"""Ways to hide the warnings a test expects, by their words. Any other warning stays in view."""

import warnings
from contextlib import contextmanager

import pytest

_OF_RANDOM_INSTANCES = (
    "so no unit can make this connection",
    "no trip starts or ends here, so the row has no effect",
    "has the platforms .* which are read as two",
    "no depot takes this type",
)


def expecting(*phrases):
    """A mark. Each phrase is a regular expression without a colon, found anywhere in the warning."""
    return pytest.mark.filterwarnings(*(f"ignore:.*{phrase}:UserWarning" for phrase in phrases))


random_instance_warnings = expecting(*_OF_RANDOM_INSTANCES)


@contextmanager
def without_random_instance_warnings():
    """For a helper, which can carry no mark."""
    with warnings.catch_warnings():
        for phrase in _OF_RANDOM_INSTANCES:
            warnings.filterwarnings("ignore", f".*{phrase}", UserWarning)
        yield
