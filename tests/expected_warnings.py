"""Marks that hide the warnings a test expects, by their words. Any other warning stays in view."""

import pytest


def expecting(*phrases):
    """Each phrase is a regular expression without a colon, found anywhere in the warning."""
    return pytest.mark.filterwarnings(*(f"ignore:.*{phrase}:UserWarning" for phrase in phrases))


random_instance_warnings = expecting(
    "so no unit can make this connection",
    "no trip starts or ends here, so the row has no effect",
    "has the platforms .* which are read as two",
    "no depot takes this type",
)
"""What random instances are apt to have."""
