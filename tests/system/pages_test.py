#!/usr/bin/python3 -B
"""The server's pages in a browser, wide and narrow."""

import json
import pathlib
import unittest

from browser import Browser
from serving import ServingTest, reading
from support import run, run_json, scratch_folder

ODD = "<img src=x onerror=alert(1)>\"'&?#%41+"


class Pages(ServingTest):
    def setUp(self):
        super().setUp()
        self.server = self.serve("--http=0")
        self.site = f"http://{self.server.announced['http_address']}/"
        self.browser = Browser(scratch_folder())
        self.addCleanup(self.browser.close)

    def text(self):
        """Of a page that fits its window, and that has fetched and been refused nothing."""
        browser = self.browser
        self.assertTrue(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"))
        self.assertEqual(browser.evaluate("document.querySelectorAll('img, script').length"), 0)
        fetched = [event["request"]["url"]
                   for event in browser.events_named("Network.requestWillBeSent")]
        self.assertEqual([url for url in fetched if not url.startswith(self.site)], [])
        self.assertEqual([event for event in browser.events_named("Log.entryAdded")
                          if event["entry"]["source"] == "security"], [])
        return browser.evaluate("document.body.innerText")

    def listed(self):
        return self.browser.evaluate(
            "[...document.querySelectorAll('td b a')].map(link => link.textContent)")

    def click(self, text):
        self.browser.follow("[...document.querySelectorAll('a, button')]"
                            f".find(each => each.textContent == {json.dumps(text)}).click()")

    def type(self, selector, text):
        self.browser.evaluate(f"document.querySelector('{selector}').value = {json.dumps(text)}")

    def test_from_the_fleet_to_an_array_and_a_controller(self):
        push = f"--push={self.server.address}"
        run("collect", "examples/raid5", "--host=nas", push)
        run("collect", "examples/pair.txtpb", "--host=san", push)
        self.server.push(reading("calm", 0, failed=1), reading("calm", 1),
                         reading(ODD, 0, failed=1))
        for array in run_json("arrays", f"--server={self.server.address}")["arrays"]:
            self.server.advice(array["name"])
        for width in [1280, 360]:
            self.browser.open(self.site, width)
            self.assertIn("degraded", self.text())
            self.assertEqual(self.listed()[0], f"{ODD}/md0")
            self.click(f"{ODD}/md0")
            self.assertIn(f"{ODD}/md0: degraded", self.text())
            self.click("Fleet")
            self.click("calm/md0")
            self.assertIn("Findings that have cleared", self.text())
            self.click("Fleet")
            self.click("controller A")
            self.assertIn("Processor over time", self.text())
            self.click("Fleet")
            self.type("input", "as/")
            self.click("Search")
            self.assertEqual(self.listed(), [])
            self.type("input", "SDE slow")
            self.click("Search")
            self.assertEqual(self.listed(), ["nas/md0"])
            self.click("nas/md0")
            self.assertRegex(self.text(), r"(?s)first seen.*mdadm.*sde")

    def test_the_form_takes_text_and_files_and_keeps_what_it_cannot_read(self):
        files = sorted(pathlib.Path("examples/raid5").resolve().iterdir())
        for width in [1280, 360]:
            self.browser.open(self.site, width)
            self.assertIn("No host has reported", self.text())
            self.click("Advise on a capture")
            nonsense = f"\n</textarea>{ODD}\n\tmore"
            self.type("textarea", nonsense)
            self.click("Advise")
            self.assertIn("the pasted text", self.text())
            self.assertEqual(self.browser.evaluate("document.forms[0].text.value"), nonsense)
            self.type("textarea", "\n".join(path.read_text() for path in files))
            self.click("Advise")
            pasted = self.text()
            self.assertIn("Replace sde", pasted)
            self.click("Advise on a capture")
            chooser = self.browser.call("Runtime.evaluate", expression="document.forms[0].files")
            self.browser.call("DOM.setFileInputFiles", objectId=chooser["result"]["objectId"],
                              files=[str(path) for path in files])
            self.click("Advise")
            self.assertEqual(self.text(), pasted.replace("the pasted text", "iostat.txt"))


if __name__ == "__main__":
    unittest.main()
