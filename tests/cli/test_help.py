"""Help shows what to type, and no Python types."""

import re

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from tusou.cli.app import app


def help_of(*command):
    return CliRunner().invoke(app, [*command, "--help"], env={"COLUMNS": "200"}).output


@pytest.mark.parametrize("command", ["", *get_command(app).commands])
def test_no_help_shows_a_type(command):
    text = help_of(*command.split())
    assert re.search(r"--help +Show this message", text)
    assert re.findall(r"<.*?>|\{.*?\}|list\[", text) == []


def test_options_and_arguments_have_placeholders():
    assert "[OPTIONS] INSTANCE SCHEDULE... " in help_of("certify")
    assert re.search(r"--method +auto\|shallow\|.*--seed +N ", help_of("solve"), re.DOTALL)
