#!/usr/bin/python3 -B
"""What each release wrote still opens whole, and its flags and JSON fields are still there."""

import functools
import json
import pathlib
import re
import shutil
import unittest

from serving import START, ServingTest, fleet_pb2, prediction_pb2, reading
from support import run, run_json

RELEASES = sorted(pathlib.Path("tests/system/released").iterdir())
assert RELEASES

# Each history.sqlite holds these readings of the host "a", and a model of its array. The oldest
# have left the first tier.
READINGS = {index: 10 + index % 7 * 10
            for index in [0, 1, 30 * 8640, 39 * 8640 + 1000, *range(40 * 8640, 40 * 8640 + 130)]}


def values(message, path=""):
    """Every value in a JSON document, with its path."""
    if isinstance(message, list):
        message = dict(enumerate(message))
    if not isinstance(message, dict):
        return {(path, message)}
    return set().union(*(values(value, f"{path}/{key}") for key, value in message.items()))


def fields(message, path=""):
    """The path and JSON type of every value in a document. A list's entries share a path."""
    if isinstance(message, dict):
        return set().union(*(fields(value, f"{path}/{key}") for key, value in message.items()))
    if isinstance(message, list):
        return {f"{path} list"}.union(*(fields(value, path) for value in message))
    return {f"{path} {({str: 'string', bool: 'bool'}.get(type(message), 'number'))}"}


class Released(ServingTest):
    def test_snapshots_keep_every_value(self):
        for release in RELEASES:
            stored = values(json.loads((release / "snapshot.json").read_text()))
            for name in ["snapshot.json", "snapshot.txtpb", "snapshot.binpb"]:
                opened = values(run_json("collect", release / name))
                self.assertLessEqual({path for path, _ in stored - opened}, {"/format_version"},
                                     release / name)

    def test_models_predict_the_runs_that_they_were_fitted_to(self):
        for release in RELEASES:
            model = release / "model.json"
            for measured in json.loads(model.read_text())["runs"]:
                predicted = run_json("predict", f"--model={model}",
                                     f"--outstanding={measured['outstanding']}",
                                     f"--read-fraction={measured['read_fraction']}",
                                     f"--request-size={measured['request_bytes']}")
                # Without the stored correction they would be off by 8% on average.
                self.assertAlmostEqual(predicted["iops"] / measured["iops"], 1, delta=0.04)

    def test_histories_keep_their_samples_and_models_and_take_more(self):
        for release in RELEASES:
            (self.folder / "state").mkdir()
            shutil.copyfile(release / "history.sqlite", self.folder / "state/history.sqlite")
            server = self.serve()
            history = server.history("a")
            self.assertEqual([len(array.members) for array in history.arrays], [4])
            self.assertEqual(len(history.devices), 4)
            for device in history.devices:
                reads = sum(sample.duration_seconds * sample.reads_per_second
                            for sample in device.samples)
                self.assertAlmostEqual(reads, 10 * sum(READINGS.values()), places=3)
                self.assertEqual(device.samples[-1].end_unix_seconds, START + 10 * max(READINGS))

            model = server.fleet.GetModel(fleet_pb2.GetModelRequest(name="a/md0")).model
            request = prediction_pb2.PredictRequest(model=model,
                                                    scenario={"workloads": [{"iops": 160}]})
            # 40 reads a second of 10 ms on each disk.
            self.assertAlmostEqual(server.advisor.Predict(request).latency_seconds, 0.01 / 0.6,
                                   delta=0.003)

            receipts = server.push(reading("a", max(READINGS)), reading("a", max(READINGS) + 1))
            self.assertEqual([receipt.stored_samples for receipt in receipts], [0, 4])
            self.assertEqual(server.stop(), 0)
            shutil.rmtree(self.folder / "state")

    def test_responses_keep_their_fields(self):
        for release in RELEASES:
            for command, released in json.loads((release / "responses.json").read_text()).items():
                self.assertEqual(set(released) - fields(run_json(*command.split())), set(), command)

    def test_every_route_is_still_there(self):
        paths = json.loads(self.serve("--http=127.0.0.1:0").http("/v1/openapi.json")[2])["paths"]
        routes = [line.split() for release in RELEASES for file in release.glob("routes.txt")
                  for line in file.read_text().splitlines()]
        self.assertIn(["post", "/v1/advise"], routes)
        for method, path in routes:
            self.assertIn(method, paths[path])

    def test_every_verb_keeps_its_flags(self):
        help_of = functools.cache(lambda verb: run(verb, "--help"))
        for release in RELEASES:
            for line in (release / "flags.txt").read_text().splitlines():
                verb, *flags = line.split()
                listed = re.findall(r"^  (--[\w-]+)", help_of(verb), re.MULTILINE)
                self.assertLessEqual(set(flags), set(listed), verb)


if __name__ == "__main__":
    unittest.main()
