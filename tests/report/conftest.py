import shutil

import pytest

from tests.runs.junction import certified, solved


@pytest.fixture(scope="package")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("there is no chromium on PATH to drive the page in")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails if the page complains, raises an alert or asks for anything else."""
    context = browser.new_context(offline=True)
    context.set_default_timeout(20_000)
    trouble = []

    def open_file(path):
        page, address = context.new_page(), path.as_uri()
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or trouble.append(request.url))
        page.goto(address)
        return page

    yield open_file
    context.close()
    assert trouble == []


@pytest.fixture(scope="package")
def plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    solved().save(folder)
    return folder


@pytest.fixture(scope="package")
def checked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checked")
    certified().save(folder)
    return folder
