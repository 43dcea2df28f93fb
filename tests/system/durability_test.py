#!/usr/bin/python3 -B
"""What the history does when the process, the disk or the file lets it down."""

import contextlib
import random
import resource
import shutil
import sqlite3
import struct
import subprocess
import threading
import unittest

import grpc

from serving import Code, ServingTest, code_of, fleet_pb2, reading
from support import PROGRAM, refusal, started, wait_for


def totals(server, host):
    """Each disk's seconds and reads, which merging samples keeps."""
    return {(round(sum(sample.duration_seconds for sample in device.samples)),
             round(sum(sample.duration_seconds * sample.reads_per_second
                       for sample in device.samples)))
            for device in server.history(host).devices}


def iops(index):
    return 1 + index * 37 % 89


def expected(count):
    return {(10 * count, 10 * sum(map(iops, range(count))))}


def push_until_killed(server, first, last, delay):
    """Kills the server `delay` after it acknowledges `last`. Gives the last that it did."""
    killer = threading.Timer(delay, server.process.kill)
    done = threading.Event()

    def requests():
        index = first
        while not done.is_set():
            # Some are always in flight, and few enough to go again.
            if window.acquire(timeout=0.1):
                yield reading("a", index, iops(index))
                index += 1

    window = threading.Semaphore(4)
    acknowledged = first - 1
    with contextlib.suppress(grpc.RpcError):
        for _ in server.fleet.PushSnapshots(requests()):
            acknowledged += 1
            window.release()
            if acknowledged == last:
                killer.start()
    done.set()
    assert server.process.wait(60) == -9
    server.channel.close()
    return acknowledged


class Durability(ServingTest):
    def test_fifty_kills_lose_nothing_acknowledged_and_count_nothing_twice(self):
        dice = random.Random(8)
        server, acknowledged = self.serve(), -1
        for _ in range(50):
            # A collector resends what it is unsure of.
            first = max(acknowledged - dice.randrange(3), 0)
            acknowledged = push_until_killed(server, first, acknowledged + dice.randint(1, 8),
                                             dice.uniform(0, 0.01))
            server = self.serve()
            self.assertIn(totals(server, "a"),
                          [expected(acknowledged + 1 + unanswered) for unanswered in range(5)])
        self.assertLess(len(server.history("a").devices[0].samples), acknowledged, "no thinning")

    def test_a_full_disk_refuses_writes_and_answers_queries(self):
        server = self.serve()
        server.push(reading("a", 0, iops(0)))
        # The kernel then refuses to grow any file, as it does on a full disk.
        room = (self.folder / "state/history.sqlite-wal").stat().st_size
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
        with self.assertRaises(grpc.RpcError) as caught:
            server.push(reading("a", 1, iops(1)))
        self.assertEqual(caught.exception.code(), Code.RESOURCE_EXHAUSTED)
        self.assertIn("disk that holds the history is full", caught.exception.details())
        self.assertEqual(totals(server, "a"), expected(1))
        self.assertEqual(code_of(lambda: server.advice("a/md0")), Code.OK)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        server.push(reading("a", 1, iops(1)))
        self.assertEqual(totals(server, "a"), expected(2))

    def test_a_host_can_be_deleted_on_a_full_disk(self):
        server = self.serve()
        server.push(reading("b", 0, iops(0)), *(reading("a", i) for i in range(20)))
        server.advice("a/md0")
        room = (self.folder / "state/history.sqlite-wal").stat().st_size
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
        self.assertEqual(code_of(lambda: server.push(reading("a", 20))), Code.RESOURCE_EXHAUSTED)
        server.fleet.DeleteHost(fleet_pb2.DeleteHostRequest(host_name="a"))
        self.assertEqual(code_of(lambda: server.history("a")), Code.NOT_FOUND)
        server.push(reading("b", 1, iops(1)))
        self.assertEqual(totals(server, "b"), expected(2))

    def test_damage_is_logged_and_listed_and_spares_other_hosts(self):
        server = self.serve()
        server.push(reading("a", 0, iops=33.125, failed=1), reading("b", 0, iops(0)))
        server.stop()
        path = self.folder / "state/history.sqlite"
        one_bit_apart = [struct.pack("d", rate) for rate in [33.125, 35.125]]
        path.write_bytes(path.read_bytes().replace(*one_bit_apart))
        server = self.serve()
        wait_for(lambda: "a: the history database is damaged" in server.log.read_text())
        self.assertEqual(code_of(lambda: server.history("a")), Code.DATA_LOSS)
        listed = server.fleet.ListArrays(fleet_pb2.ListArraysRequest()).arrays[0]
        self.assertEqual([finding.rule for finding in listed.findings], ["degraded"])
        self.assertEqual(totals(server, "b"), expected(1))
        server.fleet.DeleteHost(fleet_pb2.DeleteHostRequest(host_name="a"))

    def test_the_first_releases_history_survives_kills_during_its_upgrade(self):
        path = self.folder / "state/history.sqlite"
        path.parent.mkdir()
        shutil.copyfile("tests/system/released/0.1.0/history.sqlite", path)
        with contextlib.closing(sqlite3.connect(path)) as database, database:
            # Large enough for the upgrade to spill into the log long before it commits.
            for host in range(600):
                database.execute("INSERT INTO hosts SELECT ?, inventory FROM hosts "
                                 "WHERE name = 'a'", [f"h{host}"])
                database.execute("INSERT INTO slices SELECT ?, tier, bucket, starts, ends, slice "
                                 "FROM slices WHERE host = 'a'", [f"h{host}"])
            slices = database.execute("SELECT slice FROM slices ORDER BY rowid").fetchall()
        log = path.with_name("history.sqlite-wal")
        versions = []
        for share in [0.05, 0.3, 0.6]:
            process = started(self, [PROGRAM, "serve", "--listen=127.0.0.1:0", self.state],
                              stdout=subprocess.DEVNULL)
            while versions[-1:] != [3] and (
                    not log.exists() or log.stat().st_size < share * path.stat().st_size):
                self.assertIsNone(process.poll())
            process.kill()
            process.wait()
            # A copy, so that the next server finds the log as the kill left it.
            copy = shutil.copytree(path.parent, self.folder / f"copy{share}") / path.name
            with contextlib.closing(sqlite3.connect(copy)) as database:
                versions += database.execute("PRAGMA user_version").fetchone()
        self.assertEqual(versions[0], 1, "the kill came too late")
        server = self.serve()
        self.assertEqual(server.history("h599").devices, server.history("a").devices)
        self.assertTrue(server.fleet.GetModel(fleet_pb2.GetModelRequest(name="a/md0")).model.runs)
        server.stop()
        with contextlib.closing(sqlite3.connect(path)) as database:
            self.assertEqual(database.execute("SELECT slice FROM slices ORDER BY rowid").fetchall(),
                             slices)

    def refused_untouched(self, reason):
        def contents():
            # The -shm file is an index of the log, which any reader may rebuild.
            return {path.name: path.read_bytes() for path in (self.folder / "state").iterdir()
                    if not path.name.endswith("-shm")}

        before = contents()
        self.assertIn(reason, refusal("serve", "--listen=127.0.0.1:0", self.state, code=1))
        self.assertEqual(contents(), before)

    def test_a_newer_database_is_refused_untouched(self):
        server = self.serve()
        server.push(reading("a", 0))
        server.stop()
        with contextlib.closing(sqlite3.connect(self.folder / "state/history.sqlite")) as database:
            database.execute("PRAGMA user_version = 99")
            self.refused_untouched("format 99")
        self.refused_untouched("format 99")

    def test_a_foreign_file_is_refused_untouched(self):
        path = self.folder / "state/history.sqlite"
        path.parent.mkdir()
        with contextlib.closing(sqlite3.connect(path)) as database:
            database.execute("CREATE TABLE recipes (name)")
        self.refused_untouched("another program's")
        path.write_text("not a database, but long enough to be taken for one\n" * 100)
        self.refused_untouched("not a database")

    def test_one_server_to_a_folder(self):
        self.serve()
        self.refused_untouched("another server")


if __name__ == "__main__":
    unittest.main()
