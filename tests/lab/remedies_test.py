#!/usr/bin/python3
"""Holds the advice on tools/lab's sick arrays against what the same commands gained there."""

import json
import math
import pathlib
import subprocess
import sys
import typing
import unittest

# The test starts in the root of its runfiles.
PROGRAM = "cli/stripewise"
CAPTURES = pathlib.Path("tests/lab/remedies")
TOLERANCE = 0.25


class Outcome(typing.NamedTuple):
    truth: dict
    # Empty if the advice recommends nothing.
    top: dict

    @property
    def measure(self):
        return self.top.get("measure", "").removeprefix("MEASURE_").lower()

    @property
    def measured_factor(self):
        """How many times better the recommendation's own measure became."""
        prefix = "limit_" if self.measure == "saturation" else ""
        before, after = self.truth[f"{prefix}before"], self.truth[f"{prefix}after"]
        if self.measure == "latency":
            return before["latency_seconds"] / after["latency_seconds"]
        return after["iops"] / before["iops"]

    @property
    def error(self):
        return (1 + self.top["gain"]) / self.measured_factor - 1

    @property
    def miss(self):
        """Why the case counts as a miss, or None."""
        if not self.top:
            return "no recommendation"
        if self.top["commands"] != self.truth["commands"]:
            return f"other commands, from {self.top['rule']}: {'; '.join(self.top['commands'])}"
        if "gain_range" not in self.top:
            return "no figure"
        return "too far off" if abs(self.error) > TOLERANCE else None


def replay(truth):
    done = subprocess.run(
        [PROGRAM, "advise", CAPTURES / truth["case"], *truth["flags"], "--format=json"],
        capture_output=True, text=True)
    assert done.returncode == 0, f"{truth['case']}: exit {done.returncode}: {done.stderr}"
    array = json.loads(done.stdout)["arrays"][0]
    assert array["name"] in ("md0", "tank"), f"{truth['case']}: the first array is {array['name']}"
    return Outcome(truth, next(iter(array["recommendations"]), {}))


def print_table(outcomes):
    print(f"{'case':24}{'measure':12}{'measured':>9}{'predicted':>11}{'error':>7}")
    for each in outcomes:
        comparable = each.top.get("commands") == each.truth["commands"] and "gain_range" in each.top
        figures = f"{1 + each.top['gain']:10.2f}x{each.error:+7.0%}" if comparable else " " * 18
        print(f"{each.truth['case']:24}{each.measure:12}{each.measured_factor:8.2f}x{figures}"
              f"  {each.miss or ''}".rstrip())
    print(f"Within {TOLERANCE:.0%}: {hits(outcomes)} of {len(outcomes)}")
    sys.stdout.flush()


def hits(outcomes):
    return sum(each.miss is None for each in outcomes)


class RemediesTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        lines = (CAPTURES / "expected.jsonl").read_text().splitlines()
        cls.outcomes = [replay(json.loads(line)) for line in lines]
        print_table(cls.outcomes)

    def test_the_suite_is_whole(self):
        self.assertGreaterEqual(len(self.outcomes), 24)
        self.assertCountEqual([each.truth["case"] for each in self.outcomes],
                              [path.name for path in CAPTURES.iterdir() if path.is_dir()])

    def test_parity_is_no_cure_for_a_bitmap(self):
        # With their bitmaps, the suite's RAID6 of six disks stops at 164 IOPS, and its RAID10 of
        # eight at 174.
        for case in ["bitmap-raid10-4", "bitmap-raid10-8"]:
            advice = subprocess.run([PROGRAM, "advise", CAPTURES / case], capture_output=True,
                                    text=True, check=True).stdout
            self.assertNotRegex(advice, "Change to RAID[56]")

    def test_no_drive_of_the_lab_has_a_rate_cap(self):
        for each in self.outcomes:
            advice = subprocess.run([PROGRAM, "advise", CAPTURES / each.truth["case"]],
                                    capture_output=True, text=True, check=True).stdout
            self.assertNotIn("rate cap", advice)

    def test_the_top_commands_give_the_predicted_result_in_85_of_100(self):
        self.assertGreaterEqual(hits(self.outcomes), math.ceil(85 * len(self.outcomes) / 100))


if __name__ == "__main__":
    unittest.main()
