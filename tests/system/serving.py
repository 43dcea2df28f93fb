"""Starts "stripewise serve", and calls it through stubs that are generated from the protos."""

import contextlib
import http.client
import importlib
import json
import pathlib
import subprocess
import sys
import unittest

import grpc

from support import PROGRAM, scratch_folder, started

STUBS = scratch_folder()
subprocess.run(["examples/python/generate", "proto", STUBS], check=True)
sys.path.insert(0, str(STUBS))
fleet_pb2, service_pb2, prediction_pb2, network_pb2 = (
    importlib.import_module(f"stripewise.v1.{name}_pb2")
    for name in ["fleet", "service", "prediction", "network"])
FleetStub = importlib.import_module("stripewise.v1.fleet_pb2_grpc").FleetServiceStub
AdvisorStub = importlib.import_module("stripewise.v1.service_pb2_grpc").AdvisorServiceStub

Code = grpc.StatusCode
START = 1_700_000_000
CHANNEL_OPTIONS = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
                   ("grpc.max_receive_message_length", -1)]


def reading(host, index, iops=40, failed=0):
    """Ten seconds of a four-disk RAID5, as a request to push."""
    request = fleet_pb2.PushSnapshotsRequest()
    snapshot = request.snapshot
    snapshot.host_name = host
    array = snapshot.arrays.add(name="md0", level="RAID_LEVEL_RAID5", drive_count=4,
                                failed_drive_count=failed)
    for name in ["sda", "sdb", "sdc", "sdd"][failed:]:
        array.members.add(name=name)
        device = snapshot.devices.add(name=name, drive={"kind": "DRIVE_KIND_HDD"})
        device.samples.add(end_unix_seconds=START + 10 * index, duration_seconds=10,
                           reads_per_second=iops, read_bytes_per_second=4096 * iops,
                           read_latency_seconds=0.01 / (1 - iops / 100), busy_fraction=iops / 100)
    return request


def code_of(call):
    try:
        call()
    except grpc.RpcError as error:
        return error.code()
    return Code.OK


class Server:
    def __init__(self, test, *flags, listen="127.0.0.1:0", **options):
        self.log = scratch_folder() / "log"
        with self.log.open("w") as log:
            self.process = started(
                test, [PROGRAM, "serve", f"--listen={listen}", "--format=json", *flags],
                stdout=subprocess.PIPE, stderr=log, **options)
        line = self.process.stdout.readline()
        assert line, self.log.read_text()
        self.announced = json.loads(line)
        self.address = self.announced["address"]
        self.channel = grpc.insecure_channel(self.address, CHANNEL_OPTIONS)
        test.addCleanup(self.channel.close)
        self.fleet = FleetStub(self.channel)
        self.advisor = AdvisorStub(self.channel)

    def push(self, *requests):
        return list(self.fleet.PushSnapshots(iter(requests), timeout=60))

    def advice(self, name):
        return self.fleet.GetAdvice(fleet_pb2.GetAdviceRequest(name=name), timeout=60)

    def history(self, host):
        return self.fleet.GetHistory(fleet_pb2.GetHistoryRequest(host_name=host)).snapshot

    def watch(self, name=""):
        return self.fleet.WatchAdvice(fleet_pb2.WatchAdviceRequest(name=name), timeout=120)

    def peak_megabytes(self):
        status = pathlib.Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6

    def http(self, path, body=None, tls=None, method=None, **headers):
        """The status, headers and text. A body that is no text goes as JSON."""
        address = self.announced["http_address"]
        connection = (http.client.HTTPSConnection(address, context=tls, timeout=60) if tls else
                      http.client.HTTPConnection(address, timeout=60))
        with contextlib.closing(connection):
            connection.request(method or ("GET" if body is None else "POST"), path,
                               json.dumps(body) if isinstance(body, dict) else body,
                               {name.replace("_", "-"): value for name, value in headers.items()})
            answer = connection.getresponse()
            return answer.status, answer.headers, answer.read().decode()

    def stop(self):
        self.process.terminate()
        return self.process.wait(60)


class ServingTest(unittest.TestCase):
    def setUp(self):
        self.folder = scratch_folder()
        self.state = f"--state-dir={self.folder}/state"

    def serve(self, *flags, **options):
        return Server(self, self.state, *flags, **options)
