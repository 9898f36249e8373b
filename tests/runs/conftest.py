import pytest

from tests.runs.junction import certified, solved


@pytest.fixture(scope="package")
def runs(tmp_path_factory):
    """A folder that holds the runs `plan`, `checked` and `none`. Tests leave it as it is."""
    root = tmp_path_factory.mktemp("runs")
    solved().save(root / "plan")
    certified().save(root / "checked")
    solved((), status="infeasible", bound=None, reasons=("One more A would do.",)).save(root / "none")
    return root
