#!/usr/bin/python3
"""Holds the advice on tools/lab's captures against what each array did at its limit."""

import json
import math
import pathlib
import statistics
import subprocess
import sys
import typing
import unittest

# The test starts in the root of its runfiles.
PROGRAM = "cli/stripewise"
CAPTURES = pathlib.Path("tests/lab/captures")


class Outcome(typing.NamedTuple):
    truth: dict
    # None if the advice gives no limit, or only a minimum.
    bottleneck: str | None
    iops: float

    @property
    def is_right(self):
        return self.bottleneck == self.truth["bottleneck"]

    @property
    def error(self):
        """No limit is an error of 100%."""
        return self.iops / self.truth["saturation_iops"] - 1


def replay(truth):
    done = subprocess.run(
        [PROGRAM, "advise", CAPTURES / truth["case"], *truth["flags"], "--format=json"],
        capture_output=True, text=True)
    assert done.returncode == 0, f"{truth['case']}: exit {done.returncode}: {done.stderr}"
    array = json.loads(done.stdout)["arrays"][0]
    assert array["name"] == "md0", f"{truth['case']}: the first array is {array['name']}"
    if "saturation" not in array or array.get("saturation_is_minimum"):
        return Outcome(truth, None, 0)
    saturation = array["saturation"]
    return Outcome(truth, saturation["bottleneck"].removeprefix("COMPONENT_"), saturation["iops"])


def print_table(outcomes):
    print(f"{'case':38}{'measured':12}{'IOPS':>6}{'processor':>11}  {'advised':12}{'IOPS':>6}"
          f"{'error':>8}")
    for outcome in outcomes:
        truth = outcome.truth
        print(f"{truth['case']:38}{truth['bottleneck']:12}{truth['saturation_iops']:6}"
              f"{truth['processor_busy_fraction']:11.0%}  {outcome.bottleneck or 'no limit':12}"
              f"{outcome.iops:6.0f}{outcome.error:+8.1%}{'' if outcome.is_right else '  wrong'}")
    print(f"First bottleneck: {sum(each.is_right for each in outcomes)} of {len(outcomes)} right")
    for bottleneck in ("CONTROLLER", "DRIVES"):
        found = errors(outcomes, bottleneck)
        print(f"Limit of {len(found)} arrays limited by the {bottleneck.lower()}: "
              f"mean error {statistics.mean(found):.1%}, worst {max(found):.1%}")
    sys.stdout.flush()


def errors(outcomes, bottleneck):
    return [abs(each.error) for each in outcomes if each.truth["bottleneck"] == bottleneck]


class ReplayTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        lines = (CAPTURES / "expected.jsonl").read_text().splitlines()
        cls.outcomes = [replay(json.loads(line)) for line in lines]
        print_table(cls.outcomes)

    def test_the_suite_is_whole_and_captured_at_part_load(self):
        truths = [outcome.truth for outcome in self.outcomes]
        self.assertGreaterEqual(len(truths), 24)
        self.assertCountEqual([truth["case"] for truth in truths],
                              [path.name for path in CAPTURES.iterdir() if path.is_dir()])
        for truth in truths:
            self.assertLessEqual(truth["highest_load_iops"], 0.6 * truth["saturation_iops"], truth)

    def test_the_first_bottleneck_is_right_in_nine_of_ten(self):
        self.assertGreaterEqual(sum(outcome.is_right for outcome in self.outcomes),
                                math.ceil(9 * len(self.outcomes) / 10))

    def test_the_processors_limit_is_close_on_average(self):
        self.assertLessEqual(statistics.mean(errors(self.outcomes, "CONTROLLER")), 0.08)

    def test_the_processors_limit_is_never_far_off(self):
        self.assertLessEqual(max(errors(self.outcomes, "CONTROLLER")), 0.20)


if __name__ == "__main__":
    unittest.main()
