"""What a user's script does at a shell, done in this process for speed."""

import json
import shlex
from pathlib import Path

from typer.testing import CliRunner

from tusou.cli.app import app


def run(command, status=0):
    """The standard output of a command, which must exit with `status`."""
    program, *arguments = shlex.split(command)
    assert program == "tusou"
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == status, f"{command}\n{done.output}"
    return done.stdout


def objects(command, status=0):
    """The lines of a command with `--json`."""
    return [json.loads(line) for line in run(command, status).splitlines()]


def write(path, *lines):
    Path(path).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def lines_of(path):
    return Path(path).read_text(encoding="utf-8-sig").splitlines()
