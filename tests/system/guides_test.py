#!/usr/bin/python3 -B
"""Runs the manual's "console" blocks, and compares what they print with what the pages show.

In such a block a command starts with "$ ", and a line of "..." stands for any lines of output. A
page's commands run in order, in a scratch folder that has the examples. Each must exit 0. One that
ends with " &" is a server, which runs until the page ends.

To rewrite the output that the pages show, run this in the root of the checkout, and read the diff:

    tests/system/guides_test.py --update [PROGRAM [DAEMON]]

Without --update, that checks the pages outside Bazel. The programs default to those in bazel-bin.
"""

import argparse
import contextlib
import difflib
import os
import pathlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import unittest

GUIDES = sorted(pathlib.Path("docs/guides").glob("*.md"))
PAGES = [*map(pathlib.Path, ["README.md", "docs/command-line.md", "docs/risk.md"]), *GUIDES]
BLOCK = re.compile(r"(?<=^```console\n).*?(?=^```$)", re.MULTILINE | re.DOTALL)
STEP = re.compile(r"^\$ ((?:.*[\\|]\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
GAP = "..."
# A line of a report that goes on with the sentence above it.
WRAPPED = re.compile(r" {13}[^ (]")
TIMEOUT_SECONDS = 120
# The pages show this port, but the server gets a free one.
SHOWN_PORT = 8080
SHOWN_ADDRESS = f"127.0.0.1:{SHOWN_PORT}"


class Terminal(contextlib.ExitStack):
    """Where one page's commands run. Leaving it stops the servers and removes the folder."""

    def __init__(self, program, daemon):
        super().__init__()
        self.folder = pathlib.Path(
            self.enter_context(tempfile.TemporaryDirectory(dir=os.environ.get("TEST_TMPDIR"))))
        # Under Bazel, examples/daemon also holds that large program.
        shutil.copytree("examples", self.folder / "examples",
                        ignore=shutil.ignore_patterns("daemon"))
        for name in ["bin/stripewise", "tools/run"]:
            (self.folder / name).parent.mkdir()
            (self.folder / name).symlink_to(program.resolve())
        self.stand_ins = {"bazel run //examples/daemon": shlex.quote(str(daemon.resolve())),
                          f"--http={SHOWN_PORT}": "--http=0"}
        # Nothing else of the environment, so that no proxy or .curlrc gets in the way.
        self.options = dict(cwd=self.folder, env={"PATH": f"{self.folder}/bin:/usr/bin:/bin"},
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, encoding="utf-8")

    def run(self, command):
        """The lines that a terminal would show."""
        assert SHOWN_ADDRESS not in command or SHOWN_ADDRESS in self.stand_ins, (
            f"{command}\ncalls a server that the page has not started")
        for shown, real in self.stand_ins.items():
            command = command.replace(shown, real)
        if command.endswith(" &"):
            output = self.serve(command.removesuffix(" &"))
        else:
            done = subprocess.run(["bash", "-c", command], timeout=TIMEOUT_SECONDS, **self.options)
            assert done.returncode == 0, f"{command}\nexit {done.returncode}: {done.stdout}"
            output = done.stdout
        output = output.replace(self.stand_ins.get(SHOWN_ADDRESS, SHOWN_ADDRESS), SHOWN_ADDRESS)
        return [line.rstrip() for line in output.splitlines()]

    def serve(self, command):
        """Returns the two lines in which the server gives its addresses."""
        assert "--listen=unix:" in command and "--http=0" in command, (
            f"{command}\nneeds --listen=unix:PATH and --http={SHOWN_PORT}")
        server = self.enter_context(
            subprocess.Popen(["bash", "-c", f"exec {command}"], **self.options))
        self.callback(server.kill)
        watchdog = threading.Timer(TIMEOUT_SECONDS, server.kill)
        watchdog.start()
        self.callback(watchdog.cancel)
        output = server.stdout.readline() + server.stdout.readline()
        address = re.search(r"127\.0\.0\.1:\d+", output)
        assert address, f"{command}\ndid not start: {output}"
        self.stand_ins[SHOWN_ADDRESS] = address[0]
        return output


def as_text(lines):
    return "".join(f"{line}\n" for line in lines)


def matches(shown, printed):
    pattern = "".join(r"(?:.*\n)*" if line == GAP else re.escape(f"{line}\n") for line in shown)
    return re.fullmatch(pattern, as_text(printed)) is not None


def likeness(line, other):
    """From 0 to 1, whatever the figures in them."""
    shapes = (re.sub(r"\d[\d,.]*", "0", " ".join(each.split())) for each in (line, other))
    return difflib.SequenceMatcher(None, *shapes).ratio()


def refreshed(shown, printed):
    """The printed lines, with gaps where the shown ones have them."""
    if matches(shown, printed):
        return shown
    parts = [part.splitlines() for part in re.split(r"(?m)^\.\.\.\n", as_text(shown))]
    if len(parts) == 1:
        return printed
    lines, done = [], 0
    for index, part in enumerate(parts):
        if index > 0:
            lines.append(GAP)
        if not part or done == len(printed):
            continue
        rest = range(done, len(printed))
        start = 0 if index == 0 else max(
            rest, key=lambda at: likeness(part[0], printed[at]) + sum(
                map(likeness, part, printed[at:])) / len(part))
        # A part may have grown or shrunk, so it ends at the nearest line that is like its last.
        last = len(printed) - 1 if index == len(parts) - 1 else max(
            range(start, len(printed)),
            key=lambda at: likeness(part[-1], printed[at]) - abs(at + 1 - start - len(part)) / 10)
        done = last + 1
        while done < len(printed) and WRAPPED.match(printed[done]):
            done += 1
        lines += printed[start:done]
    return lines


def with_real_output(page, program, daemon):
    """The text of a page, with the output that its commands print now."""
    def step(found):
        command, shown = found[1], found[2].splitlines()
        return f"$ {command}\n{as_text(refreshed(shown, terminal.run(command)))}"

    def block(found):
        assert found[0].startswith("$ "), f"a console block starts with no command:\n{found[0]}"
        return STEP.sub(step, found[0])

    with Terminal(program, daemon) as terminal:
        text, blocks = BLOCK.subn(block, page)
    assert blocks > 0, "the page has no console block"
    return text


class GuidesTest(unittest.TestCase):
    maxDiff = None
    programs = ()

    def test_the_pages_show_what_their_commands_print(self):
        for page in PAGES:
            with self.subTest(page=str(page)):
                text = page.read_text(encoding="utf-8")
                self.assertEqual(text, with_real_output(text, *self.programs),
                                 "to accept the new output, see the head of guides_test.py")

    def test_the_readme_lists_the_guides(self):
        listed = re.findall(r"\((docs/guides/[\w-]+\.md)", PAGES[0].read_text(encoding="utf-8"))
        self.assertTrue(listed)
        self.assertCountEqual(set(listed), map(str, GUIDES))

    def test_wrong_output_is_noticed(self):
        page = "```console\n$ seq 3\n{}```\n".format
        for shown in ["", "1\n2\n", "1\n2\n4\n", "...\n2\n", "2\n...\n", "...\n3\n...\n1\n...\n"]:
            self.assertNotEqual(with_real_output(page(shown), *self.programs), page(shown))
        for shown in ["1\n2\n3\n", "1\n...\n", "...\n2\n...\n"]:
            self.assertEqual(with_real_output(page(shown), *self.programs), page(shown))

    def test_a_failing_command_is_noticed(self):
        with self.assertRaisesRegex(AssertionError, "exit 2"):
            with_real_output("```console\n$ stripewise advise absent\n...\n```\n", *self.programs)

    def test_an_update_keeps_the_gaps(self):
        printed = ["title", "now 5 IOPS", "knee 12 IOPS", "a new line", "bottleneck drives", "note"]
        self.assertEqual(refreshed([GAP, "knee 9 IOPS", "bottleneck drives", GAP], printed),
                         [GAP, *printed[2:5], GAP])


def main():
    built = pathlib.Path("." if "TEST_SRCDIR" in os.environ else "bazel-bin")
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--update", action="store_true")
    parser.add_argument("program", nargs="?", type=pathlib.Path, default=built / "cli/stripewise")
    parser.add_argument("daemon", nargs="?", type=pathlib.Path,
                        default=built / "examples/daemon/daemon")
    arguments = parser.parse_args()
    GuidesTest.programs = (arguments.program, arguments.daemon)
    for path in GuidesTest.programs:
        if not path.is_file():
            parser.error(f"there is no {path}; build //cli:stripewise and //examples/daemon")
    if arguments.update:
        for page in PAGES:
            text = with_real_output(page.read_text(encoding="utf-8"), *GuidesTest.programs)
            page.write_text(text, encoding="utf-8")
    else:
        unittest.main(argv=sys.argv[:1])


if __name__ == "__main__":
    main()
