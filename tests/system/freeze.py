#!/usr/bin/python3 -B
"""Writes a release's folder of tests/system/released, from the program as it is built now.

Usage: bazel run //tests/system:freeze -- FOLDER [COMMAND]...

The folder, whose path is absolute, starts with a snapshot.txtpb that sets the release's new fields.
The responses are those to the commands of the release before, and to any that are given.
"""

import json
import os
import pathlib
import re
import shutil
import sys
import tempfile
import unittest


def write_history(folder: pathlib.Path) -> None:
    from released_test import READINGS
    from serving import Server, fleet_pb2, reading
    from support import scratch_folder

    state, owner = scratch_folder(), unittest.TestCase()
    try:
        server = Server(owner, f"--state-dir={state}", "--http=127.0.0.1:0")
        for index, iops in READINGS.items():
            server.push(reading("a", index, iops))
        server.fleet.CalibrateArray(fleet_pb2.CalibrateArrayRequest(name="a/md0"))
        paths = json.loads(server.http("/v1/openapi.json")[2])["paths"]
        (folder / "routes.txt").write_text(
            "".join(f"{method} {path}\n" for path in paths for method in paths[path]))
        assert server.stop() == 0
    finally:
        owner.doCleanups()
    shutil.copyfile(state / "history.sqlite", folder / "history.sqlite")


def main(folder: pathlib.Path, commands: list[str]) -> None:
    from released_test import RELEASES, fields
    from support import run, run_json

    for name in ["snapshot.binpb", "snapshot.json", "snapshot.txtpb"]:
        run("collect", folder / "snapshot.txtpb", f"--output={folder / name}")
    run("calibrate", "examples/runs.csv", f"--output={folder / 'model.json'}")
    write_history(folder)

    verbs = re.findall(r"^  ([a-z]+)  ", run("--help"), re.MULTILINE)
    (folder / "flags.txt").write_text("".join(
        f"{verb} {flag}\n"
        for verb in verbs for flag in re.findall(r"^  (--[\w-]+)", run(verb, "--help"), re.M)))

    last = [release for release in RELEASES if release.name != folder.name][-1]
    commands = [*json.loads((last / "responses.json").read_text()), *commands]
    responses = {command: sorted(fields(run_json(*command.split()))) for command in commands}
    (folder / "responses.json").write_text(json.dumps(responses, indent=0) + "\n")


if __name__ == "__main__":
    # The tests' helpers need this before they are imported.
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["TEST_TMPDIR"] = scratch
        main(pathlib.Path(sys.argv[1]), sys.argv[2:])
