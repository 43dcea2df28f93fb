#!/usr/bin/python3 -B
"""The methods over HTTP, and what the server does with clients that misbehave."""

import json
import re
import socket
import unittest

from google.protobuf.json_format import MessageToDict

from serving import Server, ServingTest, fleet_pb2, reading, service_pb2
from support import run, run_json, wait_for

SLOW = {"method": "simulate", "simulation": {"cycles": 200_000_000}, "scenario": {
    "array": {"level": "RAID_LEVEL_RAID0", "drive_count": 15, "drive": {"service_seconds": 0.01}},
    "workloads": [{"iops": 1000}]}}


class HttpTest(ServingTest):
    def connect(self, server, sent=b""):
        host, port = server.announced["http_address"].split(":")
        connection = self.enterContext(socket.create_connection((host, port), timeout=60))
        connection.sendall(sent)
        return connection


class Methods(HttpTest):
    def test_advise_gives_the_command_lines_json(self):
        request = {"snapshot": run_json("collect", "examples/raid5")}
        status, headers, text = Server(self, "--http=0").http("/v1/advise", request)
        self.assertEqual((status, headers["Content-Type"]), (200, "application/json"))
        self.assertEqual(text, run("advise", "examples/raid5", "--format=json"))

    def test_errors_have_the_status_and_the_reason(self):
        server = self.serve("--http=0", "--max-request-memory=1MiB")
        empties = {"snapshot": {"devices": [{"samples": [{}] * 10_000}]}}
        for path, body, code, name, reason in [
                ("plan", {}, 400, "INVALID_ARGUMENT", "workloads"),
                ("plan", {"wor\"k": 1}, 400, "INVALID_ARGUMENT", "PlanRequest"),
                ("plan", "[" * 10_000, 400, "INVALID_ARGUMENT", "not a JSON object"),
                ("advise", empties, 429, "RESOURCE_EXHAUSTED", "memory"),
                ("get-advice", {"name": "a\n/b"}, 404, "NOT_FOUND", "a\n/b"),
                ("watch-advice?name=a/b", None, 404, "NOT_FOUND", "a/b"),
                ("guess", {}, 404, "NOT_FOUND", "openapi.json"),
                ("advise", None, 405, "INVALID_ARGUMENT", "POST")]:
            status, _, text = server.http(f"/v1/{path}", body)
            error = json.loads(text)["error"]
            self.assertEqual((status, error["code"], error["status"]), (code, code, name), text)
            self.assertIn(reason, error["message"])

    def test_a_watcher_gets_each_change_and_the_end(self):
        server = self.serve("--http=0")
        server.push(reading("a", 0))
        lines = self.enterContext(self.connect(
            server, b"GET /v1/watch-advice?name=a%2Fmd0 HTTP/1.1\r\nHost: localhost\r\n\r\n"
        ).makefile())
        events = (json.loads(line[5:]) for line in lines if line.startswith("data:"))
        self.assertEqual(next(events)["summary"]["findings"], [])
        _, _, receipt = server.http("/v1/push-snapshots", MessageToDict(reading("a", 1, failed=1)))
        self.assertEqual(json.loads(receipt)["stored_samples"], 3)
        self.assertEqual(next(events)["summary"]["verdict"], "degraded")
        self.assertEqual(server.stop(), 0)
        self.assertEqual(list(events)[-1]["error"]["status"], "UNAVAILABLE")

    def test_the_description_has_every_method_and_field(self):
        server = self.serve("--http=0")
        text = server.http("/v1/openapi.json")[2]
        description = json.loads(text)
        schemas = description["components"]["schemas"]
        self.assertEqual(set(re.findall(r'#/components/schemas/([\w.]+)', text)), set(schemas))
        methods = {method.name: method for module in [service_pb2, fleet_pb2]
                   for service in module.DESCRIPTOR.services_by_name.values()
                   for method in service.methods}
        for path, item in description["paths"].items():
            (verb, operation), = item.items()
            answer = methods.pop(operation["operationId"]).output_type
            self.assertEqual(set(schemas[answer.name]["properties"]), set(answer.fields_by_name))
            if verb == "post":
                self.assertNotIn("no such method", server.http(path, {})[2])
        self.assertEqual(methods, {})
        self.assertIn("1970", schemas["Sample"]["properties"]["end_unix_seconds"]["description"])


class Guards(HttpTest):
    def test_other_sites_are_kept_out_unless_allowed(self):
        server = self.serve("--http=0", "--http-hosts=nas.test", "--http-origins=https://c.test")
        own = "http://" + server.announced["http_address"]
        for headers, code, shared_with in [
                ({"Host": "rebound.test"}, 403, None), ({"Host": "127.0.0.1.x.test"}, 403, None),
                ({"Host": "NAS.test:80"}, 200, None), ({"Origin": own}, 200, None),
                ({"Origin": "null"}, 403, None), ({"Origin": "http://c.test"}, 403, None),
                ({"Origin": "https://c.test"}, 200, "https://c.test")]:
            for path, body in [("/", None), ("/v1/list-arrays", {})]:
                status, answer, _ = server.http(path, body, **headers)
                self.assertEqual((status, answer["Access-Control-Allow-Origin"]),
                                 (code, shared_with), headers)
        _, answer, _ = server.http("/v1/advise", method="OPTIONS", Origin="https://c.test")
        self.assertIn("Authorization", answer["Access-Control-Allow-Headers"])

    def test_a_refused_body_is_neither_kept_nor_taken_for_a_request(self):
        (self.folder / "token").write_text("0123456789abcdef")
        server = self.serve("--http=0", f"--token-file={self.folder}/token")
        inner = b"GET /v1/openapi.json HTTP/1.1\r\nHost: localhost\r\n\r\n" * 600_000
        head = b"POST /v1/advise HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n"
        with self.connect(server, head % len(inner) + inner).makefile("rb") as answers:
            self.assertEqual(re.findall(rb"HTTP/1.1 (\d+)", answers.read()), [b"401"])
        self.assertLess(server.peak_megabytes(), 150)

    def test_endless_heads_and_chunk_sizes_are_cut_off(self):
        server = self.serve("--http=0")
        post = b"POST /v1/advise HTTP/1.1\r\nHost: localhost\r\n"
        for sent in [post + b"A: b\r\n" * 100_000,
                     post + b"Transfer-Encoding: chunked\r\n\r\n" + b"0" * 1_000_000,
                     post + b"Content-Encoding: gzip\r\nContent-Length: 1\r\n\r\nx"]:
            self.assertRegex(self.connect(server, sent).recv(20), rb"^HTTP/1.1 400")
        part = "--b\r\nA: b\r\nContent-Disposition: form-data; name=\"" + "a" * 1_000_000
        self.assertEqual(server.http("/advise", part + '"\r\n\r\n\r\n--b--\r\n',
                                     Content_Type="multipart/form-data; boundary=b")[0], 400)

    def test_idle_connections_keep_nobody_out(self):
        server = self.serve("--http=0")
        idle = [self.connect(server, b"GET") for _ in range(900)]
        self.assertEqual(server.http("/v1/list-arrays", {})[0], 200)
        idle[0].recv(1000)
        self.assertEqual(server.stop(), 0)

    def test_work_stops_when_its_client_leaves(self):
        server = self.serve("--http=0", "--max-calls=1")
        body = json.dumps(SLOW).encode()
        head = b"POST /v1/predict HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n"
        client = self.connect(server, head + b"Content-Length: %d\r\n\r\n" % len(body))
        self.assertIn(b"100 Continue", client.recv(100))
        client.sendall(body)
        self.assertEqual(server.http("/v1/plan", {})[0], 429)
        self.assertEqual(server.http("/")[0], 200)
        client.close()
        wait_for(lambda: server.http("/v1/plan", {})[0] == 400)


if __name__ == "__main__":
    unittest.main()
