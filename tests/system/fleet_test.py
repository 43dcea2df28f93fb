#!/usr/bin/python3 -B
"""The daemon as collectors and consoles see it."""

import itertools
import json
import os
import queue
import subprocess
import threading
import time
import unittest

import grpc

from serving import (CHANNEL_OPTIONS, START, STUBS, Code, FleetStub, Server, ServingTest, code_of,
                     fleet_pb2, network_pb2, prediction_pb2, reading)
from support import PROGRAM, refusal, run, run_json, started, wait_for


def long_simulation():
    array = {"level": "RAID_LEVEL_RAID0", "drive_count": 15, "drive": {"service_seconds": 0.01}}
    return prediction_pb2.PredictRequest(method="simulate", simulation={"cycles": 200_000_000},
                                         scenario={"array": array, "workloads": [{"iops": 1000}]})


def long_analysis():
    array = {"level": "RAID_LEVEL_RAID6", "drive_count": 24, "failed_drive_count": 1,
             "maintenance": "MAINTENANCE_REBUILD", "drive": {"kind": "DRIVE_KIND_HDD"}}
    streams = [{"pattern": "PATTERN_SEQUENTIAL", "outstanding": 1 + i % 7, "read_fraction": i % 2,
                "request_bytes": 4096 * (1 + 5 * i)} for i in range(64)]
    return prediction_pb2.PredictRequest(method="analytic",
                                         scenario={"array": array, "workloads": streams})


def field(number, content):
    """A length-delimited field in protobuf's wire format."""
    size, length = len(content), b""
    while size > 127:
        size, length = size >> 7, length + bytes([size & 127 | 128])
    return bytes([number << 3 | 2]) + length + bytes([size]) + content


class Queries(ServingTest):
    def test_the_example_client_pushes_and_reads_advice(self):
        path = self.folder / "nas.json"
        run("collect", "examples/raid5", "--host=nas", f"--output={path}")
        output = subprocess.check_output(["examples/python/client.py", self.serve().address, path],
                                         env={**os.environ, "PYTHONPATH": str(STUBS)}, text=True)
        local = run_json("advise", "examples/raid5")["arrays"][0]
        self.assertRegex(output, r"nas.json: stored [1-9]")
        self.assertIn(f"'nas/{local['name']}': {local['verdict']!r}", output)
        self.assertIn(local["recommendations"][0]["summary"], output)

    def test_pages_hold_each_array_once(self):
        server = self.serve()
        hosts = [f"h{i}" for i in range(7)] + ["x'; DROP TABLE hosts; --", "ü\n"]
        server.push(*(reading(host, 0) for host in hosts))
        request, pages = fleet_pb2.ListArraysRequest(page_size=3), []
        while not pages or request.page_token:
            page = server.fleet.ListArrays(request)
            pages.append([array.name for array in page.arrays])
            request.page_token = page.next_page_token
        self.assertEqual([len(page) for page in pages], [3, 3, 3])
        self.assertEqual(sum(pages, []), sorted(f"{host}/md0" for host in hosts))
        request.page_token = "nonsense"
        self.assertEqual(code_of(lambda: server.fleet.ListArrays(request)), Code.INVALID_ARGUMENT)

    def test_advice_covers_what_was_acknowledged(self):
        server = self.serve()
        server.push(reading("a", 0, iops=20))
        self.assertAlmostEqual(server.advice("a/md0").summary.load_iops, 4 * 20)
        server.push(reading("a", 1, iops=40))
        aged = server.fleet.GetAdvice(fleet_pb2.GetAdviceRequest(name="a/md0", max_age_seconds=1e6))
        self.assertIn(round(aged.summary.load_iops), [80, 120])
        self.assertAlmostEqual(server.advice("a/md0").summary.load_iops, 4 * 30)
        self.assertEqual(code_of(lambda: server.advice("a/md1")), Code.NOT_FOUND)

    def test_a_model_outlives_the_server_and_goes_with_its_host(self):
        server = self.serve()
        server.push(*(reading("a", i, iops=10 + 10 * i) for i in range(7)))
        fitted = server.fleet.CalibrateArray(fleet_pb2.CalibrateArrayRequest(name="a/md0"))
        self.assertEqual(server.stop(), 0)
        server = self.serve()
        request = fleet_pb2.GetModelRequest(name="a/md0")
        self.assertEqual(server.fleet.GetModel(request).model, fitted.calibration.model)
        watch = server.watch("a/md0")
        next(watch)
        run("arrays", "--forget=a", f"--server={server.address}")
        self.assertEqual(code_of(lambda: server.fleet.GetModel(request)), Code.NOT_FOUND)
        self.assertEqual(code_of(lambda: next(watch)), Code.NOT_FOUND)

    def test_advice_on_an_idle_array_rests_on_its_stored_model(self):
        server = self.serve("--window=1h")
        server.push(*(reading("a", i, iops=10 + 10 * i) for i in range(7)))
        busy = server.advice("a/md0").summary.saturation_iops
        server.push(reading("a", 1000, iops=0))
        self.assertFalse(server.advice("a/md0").summary.HasField("saturation_iops"))
        server.fleet.CalibrateArray(fleet_pb2.CalibrateArrayRequest(name="a/md0"))
        self.assertAlmostEqual(server.advice("a/md0").summary.saturation_iops / busy, 1, delta=0.2)

    def test_a_failure_is_listed_by_its_receipt_whatever_else_takes_long(self):
        server = self.serve()
        large = reading("large", 0)
        for disk in range(1000):
            device = large.snapshot.devices.add(name=f"disk{disk}")
            for i in range(8):
                device.samples.extend(reading("", i, 10 + 10 * i).snapshot.devices[0].samples)
        server.push(reading("a", 0), large, reading("a", 1, failed=1),
                    reading("large", 9, failed=1))
        listed = server.fleet.ListArrays(fleet_pb2.ListArraysRequest(page_size=1000))
        last = server.fleet.ListArrays(
            fleet_pb2.ListArraysRequest(page_token=listed.next_page_token))
        self.assertEqual([array.name for array in [*listed.arrays, *last.arrays]
                          if array.verdict == "degraded"], ["a/md0", "large/md0"])

    def test_a_wrong_clock_is_reported_and_hides_no_failure(self):
        server = self.serve()
        now = (time.time() - START) // 10
        server.push(reading("a", now + 720), reading("a", now, failed=1))
        summary = server.advice("a/md0").summary
        self.assertEqual(summary.verdict, "degraded")
        self.assertAlmostEqual(summary.clock_skew_seconds, 7200, delta=100)
        self.assertRegex(server.log.read_text(), "a: the host's clock is .* ahead")
        self.assertIn("clock is", run("arrays", f"--server={server.address}"))

    def test_a_failed_self_assessment_outlasts_snapshots_that_do_not_mention_it(self):
        server = self.serve()
        for index in range(3):
            request = reading("a", index)
            identity = request.snapshot.devices[0].identity
            identity.model = "Example 4TB"
            if index == 0:
                identity.healthy = False
            server.push(request)
        identity = server.history("a").devices[0].identity
        self.assertTrue(identity.HasField("healthy"))
        self.assertFalse(identity.healthy)

    def test_pages_of_history_fit_a_default_client(self):
        server = self.serve()
        request = reading("a", 0)
        for device in request.snapshot.devices:
            for i in range(1, 120):
                device.samples.add(end_unix_seconds=START + 10 * i, duration_seconds=10,
                                   latency_buckets=[{"upper_seconds": bar, "per_second": 1}
                                                    for bar in range(1, 500)])
        server.push(request)
        with grpc.insecure_channel(server.address, CHANNEL_OPTIONS[:2]) as channel:
            ask = FleetStub(channel).GetHistory
            wanted = fleet_pb2.GetHistoryRequest(host_name="a")
            self.assertEqual(code_of(lambda: ask(wanted)), Code.RESOURCE_EXHAUSTED)
            wanted.page_size, count = 1_000_000, 0
            while count == 0 or wanted.page_token:
                page = ask(wanted)
                count += sum(len(device.samples) for device in page.snapshot.devices)
                wanted.page_token = page.next_page_token
        self.assertEqual(count, 4 * 120)

    def test_health_and_reflection_name_both_services(self):
        channel = self.serve().channel
        check = channel.unary_unary("/grpc.health.v1.Health/Check")
        reflect = channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
        # By the two protocols' field numbers: list_services is 7, service 1, and SERVING 1.
        listing = next(reflect(iter([b"\x3a\x00"])))
        for name in [b"stripewise.v1.AdvisorService", b"stripewise.v1.FleetService"]:
            self.assertEqual(check(bytes([0x0a, len(name)]) + name), b"\x08\x01")
            self.assertIn(name, listing)
            # file_containing_symbol is 4.
            self.assertIn(b".proto", next(reflect(iter([field(4, name)]))))


class Watching(ServingTest):
    def test_only_a_change_is_sent(self):
        server = self.serve()
        server.push(reading("a", 0))
        watch = server.watch("a/md0")
        self.assertEqual(next(watch).advice.scenario.array.failed_drive_count, 0)
        server.push(reading("a", 0))
        server.advice("a/md0")
        server.push(reading("a", 1, failed=1))
        self.assertEqual(next(watch).advice.scenario.array.failed_drive_count, 1)

    def test_a_stalled_watcher_holds_up_nobody(self):
        server = self.serve()
        options = CHANNEL_OPTIONS + [("grpc.http2.bdp_probe", 0),
                                     ("grpc.http2.lookahead_bytes", 1024)]
        with grpc.insecure_channel(server.address, options) as channel:
            stalled = FleetStub(channel).WatchAdvice(fleet_pb2.WatchAdviceRequest())
            # The advice on these is far more than the stalled watcher's window.
            hosts = [f"{i}{'h' * 200}" for i in range(60)]
            server.push(*(reading(host, 0) for host in hosts))
            names = {f"{host}/md0" for host in hosts}
            for watch in [server.watch(), stalled]:
                self.assertEqual({news.summary.name for news in itertools.islice(watch, 60)}, names)


class Limits(ServingTest):
    def test_arrays(self):
        server = self.serve("--max-arrays=2")
        server.push(reading("a", 0), reading("b", 0))
        self.assertEqual(code_of(lambda: server.push(reading("c", 0))), Code.RESOURCE_EXHAUSTED)
        self.assertEqual(server.push(reading("a", 1))[0].stored_samples, 4)

    def test_message_size(self):
        server = self.serve()
        request = reading("a", 0)
        request.snapshot.warnings.append("x" * (65 << 20))
        self.assertEqual(code_of(lambda: server.push(request)), Code.RESOURCE_EXHAUSTED)
        solve = network_pb2.SolveRequest(method="x" * (65 << 20))
        self.assertEqual(code_of(lambda: server.advisor.Solve(solve)), Code.RESOURCE_EXHAUSTED)

    def test_concurrent_work_until_it_is_cancelled(self):
        server = self.serve("--max-calls=1")

        def probe():
            return code_of(lambda: server.advisor.Solve(network_pb2.SolveRequest()))

        work = None
        while probe() != Code.RESOURCE_EXHAUSTED:
            # The probe may have had the only place.
            if work is None or work.done():
                work = server.advisor.Predict.future(long_analysis())
        self.assertEqual(server.push(reading("a", 0))[0].stored_samples, 4)
        self.assertEqual(len(server.fleet.ListArrays(fleet_pb2.ListArraysRequest()).arrays), 1)
        self.assertEqual(code_of(lambda: server.advice("a/md0")), Code.OK)
        work.cancel()
        wait_for(lambda: probe() == Code.INVALID_ARGUMENT)

    def test_a_small_request_that_would_parse_to_gigabytes(self):
        token = self.folder / "token"
        token.write_text("0123456789abcdef")
        server = self.serve(f"--token-file={token}")
        # Fifteen million empty samples, in a device, in a snapshot.
        request = field(1, field(2, field(2, b"") * 15_000_000))
        advise = server.channel.unary_unary("/stripewise.v1.AdvisorService/Advise")
        calls = [advise.future(request) for _ in range(8)]
        self.assertEqual({call.code() for call in calls}, {Code.UNAUTHENTICATED})
        reflect = server.channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
        self.assertEqual(code_of(lambda: next(reflect(iter([b"\x78\x01" * 15_000_000])))),
                         Code.RESOURCE_EXHAUSTED)
        self.assertLess(server.peak_megabytes(), 150)
        signed = [("authorization", "Bearer 0123456789abcdef")]
        self.assertEqual(code_of(lambda: advise(request, metadata=signed)), Code.RESOURCE_EXHAUSTED)
        self.assertLess(server.peak_megabytes(), 250)

    def test_sigterm_ends_streams_and_long_work(self):
        server = self.serve()
        pending = queue.Queue()
        self.addCleanup(pending.put, None)
        pending.put(reading("a", 0))
        receipts = server.fleet.PushSnapshots(iter(pending.get, None))
        next(receipts)
        work = server.advisor.Predict.future(long_simulation())
        analysis = server.advisor.Predict.future(long_analysis())
        watch = server.watch()
        next(watch)
        self.assertEqual(server.stop(), 0)
        self.assertEqual(code_of(lambda: next(watch)), Code.UNAVAILABLE)
        self.assertNotIn(Code.OK, [work.code(), analysis.code()])
        self.assertEqual(len(self.serve().history("a").devices), 4)


class CommandLine(ServingTest):
    def test_pushes_files_and_shows_arrays(self):
        server = f"--server={self.serve().address}"
        push = ["collect", "examples/raid5", "--host=nas", server.replace("server", "push")]
        first, second = run_json(*push), run_json(*push)
        self.assertEqual(second, {"stored_samples": 0, "repeated_samples": first["stored_samples"]})
        local = run_json("advise", "examples/raid5")["arrays"][0]
        name = f"nas/{local['name']}"
        remote = run_json("arrays", name, server)["advice"]
        self.assertAlmostEqual(remote["saturation"]["iops"] / local["saturation"]["iops"], 1)
        self.assertRegex(run("arrays", server), name + r" .*\d%")
        self.assertIn("nas/none", refusal("arrays", "nas/none", server))
        watcher = started(self, [PROGRAM, "arrays", "--watch", "--format=json", server],
                          stdout=subprocess.PIPE)
        self.assertEqual(json.loads(watcher.stdout.readline())["summary"]["name"], name)

    def test_a_server_without_history_says_so(self):
        self.assertIn("--state-dir", refusal("arrays", f"--server={Server(self).address}", code=1))

    def test_follow_keeps_what_it_samples_while_the_server_is_away(self):
        (self.folder / "proc").mkdir()
        done = threading.Event()

        def count():
            for n in itertools.count(1):
                (self.folder / "next").write_text(f"8 0 sda {n} 0 {8 * n} {n} 0 0 0 0 0 {n} {n}\n")
                (self.folder / "next").rename(self.folder / "proc/diskstats")
                if done.wait(0.02):
                    return

        threading.Thread(target=count).start()
        self.addCleanup(done.set)
        wait_for((self.folder / "proc/diskstats").exists)
        address = "unix:follow.sock"
        follower = started(self, [PROGRAM, "collect", "--live", "--follow", "--duration=200ms",
                                  f"--root={self.folder}", "--host=a", f"--push={address}"],
                           stderr=subprocess.PIPE, text=True, cwd=self.folder)
        self.assertTrue(any("keeping snapshots" in line for line in follower.stderr))
        away_until = self.folder.joinpath("proc/diskstats").stat().st_mtime + 0.05
        self.serve(listen=address, cwd=self.folder)
        # Stopped at once, it must still find that the server is back.
        follower.terminate()
        self.assertTrue(any("caught up; dropped 0" in line for line in follower.stderr))
        self.assertEqual(follower.wait(60), 0)
        self.doCleanups()
        self.assertLess(self.serve().history("a").devices[0].samples[0].end_unix_seconds,
                        away_until)


if __name__ == "__main__":
    unittest.main()
