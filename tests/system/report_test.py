#!/usr/bin/python3 -B
"""The reports as a browser and a terminal show them."""

import json
import os
import pty
import subprocess
import unittest

from browser import Browser
from support import PROGRAM, run, run_json, scratch_folder

MARKUP = "</title></svg><script>window.ran=1</script><img src=x>\"'&amp;"

# The labels of charts that reach outside their picture.
CLIPPED_LABELS = """[...document.querySelectorAll('svg text')].filter(label => {
    const box = label.getBoundingClientRect(), frame = label.closest('svg').getBoundingClientRect();
    return box.left < frame.left - 1 || box.right > frame.right + 1 ||
           box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
}).map(label => label.textContent)"""


class PageTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = scratch_folder()
        cls.browser = Browser(cls.folder / "profile")
        cls.addClassCleanup(cls.browser.close)

    def show(self, *arguments):
        """Opens the page on a phone and on a desktop, checks its layout, and returns its text."""
        page = self.folder / "page.html"
        page.write_text(run(*arguments, "--format=html"))
        for width in 400, 1200:
            self.browser.open(page, width)
            fetched = self.browser.events_named("Network.requestWillBeSent")
            self.assertEqual([event["request"]["url"] for event in fetched], [page.as_uri()])
            self.assertEqual(self.browser.events_named("Log.entryAdded"), [])
            self.assertLessEqual(
                self.browser.evaluate("document.documentElement.scrollWidth"), width)
            self.assertEqual(self.browser.evaluate(CLIPPED_LABELS), [])
        self.assertNotRegex(page.read_text(), r"(?i)\b(nan|inf)\b")
        return self.browser.evaluate("document.body.innerText")

    def charts(self):
        return self.browser.evaluate(
            "[...document.querySelectorAll('svg[aria-label]')].map(svg => svg.ariaLabel)")

    def test_advice_shows_every_finding_change_and_chart(self):
        advice = run_json("advise", "examples/raid5")["arrays"][0]
        text = self.show("advise", "examples/raid5")
        self.assertIn(f"{advice['name']}: {advice['verdict']}", text.strip().splitlines()[0])
        self.assertTrue(advice["findings"] and advice["recommendations"])
        for finding in advice["findings"]:
            self.assertIn(finding["summary"], text)
        places = [text.index(change["summary"]) for change in advice["recommendations"]]
        self.assertEqual(places, sorted(places))
        self.assertEqual(self.charts(), ["Latency over time", "Load over time", "Members over time",
                                         "Latency against load", "Members side by side",
                                         "Utilisation by component"])
        self.assertIn(advice["recommendations"][0]["commands"][0], text)
        for label in "bound", "estimate", "knee", "now":
            self.assertIn(label, text)

    def test_a_plan_shows_its_frontier(self):
        self.show("plan", "examples/plan.textproto")
        self.assertTrue(self.charts())

    def test_a_scalability_study_shows_its_curves(self):
        text = self.show("scale", "examples/scale/nvme-disk-lto.textproto")
        self.assertIn("mover/lto/drives", text)
        self.assertEqual(self.charts(), ["Response time of ingest", "Response time of restore",
                                         "Utilisation against load"])
        text = self.show("scale", "examples/scale/locus.textproto")
        self.assertIn("without limit at network", text)
        self.assertEqual(len(self.charts()), 2)

    def test_names_stay_text(self):
        snapshot = json.dumps(run_json("collect", "examples/raid5"))
        for name in "md0", "sdc":
            snapshot = snapshot.replace(f'"{name}"', json.dumps(name + MARKUP))
        (self.folder / "names.json").write_text(snapshot)
        text = self.show("advise", self.folder / "names.json")
        self.assertIn("md0" + MARKUP, text)
        self.assertIn("md0" + MARKUP, self.browser.evaluate("document.title"))
        self.assertIsNone(self.browser.evaluate("window.ran"))
        self.assertEqual(self.browser.evaluate("document.querySelectorAll('script,img').length"), 0)


class TerminalTest(unittest.TestCase):
    def on_terminal(self, **environment):
        screen, terminal = pty.openpty()
        with subprocess.Popen([PROGRAM, "advise", "examples/raid5"], stdout=terminal,
                              stderr=subprocess.DEVNULL, env={"TERM": "xterm", **environment}):
            os.close(terminal)
            shown = b""
            try:
                while more := os.read(screen, 4096):
                    shown += more
            except OSError:  # How Linux says that the other end has closed.
                pass
        os.close(screen)
        return shown.decode().replace("\r\n", "\n")

    def test_colour_is_for_terminals_that_want_it(self):
        plain = run("advise", "examples/raid5")
        self.assertNotIn("\033", plain)
        self.assertLessEqual(max(map(len, plain.splitlines())), 80)
        self.assertIn("\033[", self.on_terminal())
        self.assertEqual(self.on_terminal(NO_COLOR="1"), plain)


if __name__ == "__main__":
    unittest.main()
