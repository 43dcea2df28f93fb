"""Runs programs on the host."""

import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]


class LabError(Exception):
    """A failure whose text tells the user what to do."""


def run(*command: str | Path, folder: Path | None = None, stdin: str = "") -> str:
    """The command's standard output."""
    done = subprocess.run(command, cwd=folder, input=stdin, capture_output=True, text=True)
    if done.returncode != 0:
        raise LabError(f"{command[0]} exited with {done.returncode}:\n{done.stderr.rstrip()}")
    return done.stdout
