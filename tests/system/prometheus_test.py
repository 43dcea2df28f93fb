#!/usr/bin/python3 -B
"""Both directions with the real Prometheus and node_exporter, and a mock for their bad days."""

import http.server
import json
import pathlib
import re
import subprocess
import threading
import time
import unittest
import urllib.parse
import urllib.request

from serving import START, ServingTest, reading
from support import PROGRAM, refusal, run, run_json, scratch_folder, started, wait_for

ODD_INSTANCE = 'b"} or up{a=\'\\:9100'
HOURS = 4


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
        return response.read().decode()


def start_listening(test, *command):
    """Starts it on a free port of loopback, and gives that address."""
    log = scratch_folder() / "log"
    with log.open("w") as stream:
        started(test, [*command, "--web.listen-address=127.0.0.1:0"], stderr=stream)
    return wait_for(lambda: re.search(r'"Listening on" address=(\S+)', log.read_text()))[1]


def start_prometheus(test, folder, jobs, *flags):
    (folder / "config").write_text(json.dumps({
        "global": {"scrape_interval": "1s"},
        "scrape_configs": [{"job_name": job, "static_configs": [{"targets": [target]}]}
                           for job, target in jobs.items()]}))
    url = "http://" + start_listening(
        test, "prometheus", f"--config.file={folder}/config", f"--storage.tsdb.path={folder}/data",
        "--storage.tsdb.retention.time=100y", *flags)
    wait_for(lambda: "Ready" in fetch(url + "/-/ready"))
    return url


def backfill(folder, loads):
    """One M/M/1 disk of 10 ms a host, at the given IOPS, scraped each minute off the minute."""
    lines = []
    for instance, iops in loads.items():
        latency = 0.01 / (1 - iops / 100)
        rates = {"reads_completed": iops, "read_bytes": 4096 * iops,
                 "read_time_seconds": iops * latency, "io_time_seconds": iops / 100,
                 "io_time_weighted_seconds": iops * latency,
                 "writes_completed": 0, "written_bytes": 0, "write_time_seconds": 0}
        for name, rate in rates.items():
            series = (f'node_disk_{name}_total'
                      f'{{job="node",device="sda",instance={json.dumps(instance)}}}')
            lines += [f"{series} {rate * t} {START + t}" for t in range(7, HOURS * 3600, 60)]
    (folder / "history").write_text("\n".join(lines + ["# EOF\n"]))
    subprocess.run(["promtool", "tsdb", "create-blocks-from", "openmetrics", folder / "history",
                    folder / "data"], check=True, capture_output=True)


class Reading(ServingTest):
    def stored(self, *flags):
        backfill(self.folder, {"a:9100": 20, ODD_INSTANCE: 85, "c:9100": 50})
        url = start_prometheus(self, self.folder, {}, *flags)
        return [f"--prometheus={url}", f"--until={START + HOURS * 3600}", f"--range={HOURS}h"]

    def test_rates_are_exact_past_the_servers_limits(self):
        source = self.stored("--query.max-samples=2000")
        # 14,400 points a series, where one query may have 11,000.
        for step, count in [("1s", HOURS * 60 - 1), ("450s", HOURS * 8 - 1)]:
            snapshot = run_json("collect", *source, f"--instance={ODD_INSTANCE}", f"--step={step}")
            self.assertEqual(snapshot["host_name"], ODD_INSTANCE)
            samples = snapshot["devices"][0]["samples"]
            self.assertEqual(len(samples), count)
            for sample in samples:
                self.assertAlmostEqual(sample["reads_per_second"], 85)
                self.assertAlmostEqual(sample["read_latency_seconds"], 0.01 / 0.15, places=5)
        self.assertIn('"absent"', refusal("collect", *source, "--instance=absent"))

    def test_many_hosts(self):
        source = self.stored()
        arrays = run_json("advise", *source, "--drive-service=10ms")["arrays"]
        self.assertEqual([array["name"] for array in arrays],
                         [f"{ODD_INSTANCE}/sda", "c:9100/sda", "a:9100/sda"])
        ranking = run("advise", *source, "--drive-service=10ms")
        self.assertRegex(ranking, r"c:9100/sda +50 +100 +50%")
        self.assertIn("{host}", refusal("collect", *source, f"--output={self.folder}/one.json"))
        run("collect", *source, f"--output={self.folder}/{{host}}.json")
        self.assertEqual(len(list(self.folder.glob("*%3A9100.json"))), 3)
        address = self.serve().address
        run("collect", *source, f"--push={address}")
        self.assertEqual(len(run_json("arrays", f"--server={address}")["arrays"]), 3)

    def test_a_live_node_exporter(self):
        done = threading.Event()
        self.addCleanup(done.set)

        def count():
            while not done.wait(0.01):
                n = int(100 * time.monotonic())
                (self.folder / "next").write_text(f"8 0 sda {n} 0 {16 * n} {5 * n} 0 0 0 0 0 0 0\n")
                (self.folder / "next").rename(self.folder / "diskstats")
                ticks = f"{n} 0 {2 * n} {4 * n} {n} 0 0 0 0 0\n"
                (self.folder / "next").write_text(f"cpu  {ticks}cpu0 {ticks}")
                (self.folder / "next").rename(self.folder / "stat")

        threading.Thread(target=count).start()
        exporter = start_listening(
            self, "prometheus-node-exporter", f"--path.procfs={self.folder}",
            f"--path.sysfs={self.folder}", f"--path.udev.data={self.folder}",
            "--collector.disable-defaults", "--collector.diskstats", "--collector.uname",
            "--collector.cpu")
        url = start_prometheus(self, self.folder, {"node": exporter})
        query = urllib.parse.quote("count_over_time(node_disk_reads_completed_total[5m]) > 6")
        wait_for(lambda: '"value"' in fetch(f"{url}/api/v1/query?query={query}"))
        snapshot = run_json("collect", f"--prometheus={url}", "--range=5min")
        samples = snapshot["devices"][0]["samples"]
        self.assertGreaterEqual(len(samples), 4)
        for sample in samples:
            size = sample["read_bytes_per_second"] / sample["reads_per_second"]
            self.assertAlmostEqual(size, 8192)
            self.assertAlmostEqual(sample["read_latency_seconds"], 0.005)
        loads = snapshot["controllers"][0]["samples"]
        self.assertGreaterEqual(len(loads), 4)
        for load in loads:
            self.assertIn(load["end_unix_seconds"], [each["end_unix_seconds"] for each in samples])
            self.assertAlmostEqual(load["core_busy_fractions"][0], 3 / 8)
            self.assertAlmostEqual(load["program_busy_fraction"], 1 / 8)

    def mock(self, code, body):
        self.headers = []
        seen = self.headers

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                seen.append(self.headers)
                answer = body(urllib.parse.urlsplit(self.path).query) if callable(body) else body
                self.send_response(code() if callable(code) else code)
                self.send_header("Location", "/elsewhere")
                self.end_headers()
                self.wfile.write(answer.encode())

            def log_message(self, *_):
                pass

        server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return f"--prometheus=http://127.0.0.1:{server.server_port}"

    def test_what_vanished_a_day_ago_is_not_present(self):
        def history(query):
            asked = {name: values[0] for name, values in urllib.parse.parse_qs(query).items()}
            times = range(START, START + 48 * 3600 + 1, 3600)
            first_day = times[:24]
            series = [({"instance": "a", "job": "node"}, {t: t for t in times})]
            if asked["query"].startswith("{"):
                series = [({"__name__": "node_md_disks_required", "device": "md0"},
                           {t: 2 for t in first_day})]
                series += [({"__name__": f"node_disk_{name}_total", "device": device},
                            {t: t - START for t in span})
                           for device, span in [("sda", times), ("sdb", first_day)]
                           for name in ["reads_completed", "read_bytes", "read_time_seconds",
                                        "writes_completed", "written_bytes", "write_time_seconds"]]
            result = [{"metric": labels, "values": [[t, str(v)] for t, v in values.items()]}
                      for labels, values in series]
            return json.dumps({"status": "success", "data": {"result": result}})

        flags = [self.mock(200, history), f"--since={START}", "--step=1h"]
        snapshot = run_json("collect", *flags, f"--until={START + 48 * 3600}")
        self.assertEqual([device["name"] for device in snapshot["devices"]], ["sda"])
        self.assertFalse(snapshot.get("arrays"))
        self.assertIn("left out md0, sdb, which vanished", " ".join(snapshot["warnings"]))
        later = run_json("collect", *flags, f"--until={START + 72 * 3600}")
        self.assertIn("last scraped 24 hours before", " ".join(later["warnings"]))

    def test_errors_are_passed_on(self):
        error = '{"status":"error","errorType":"%s","error":"%s"}'
        for code, body, reason in [
                (503, error % ("timeout", "query timed out"), "timeout: query timed out"),
                (422, error % ("execution", "too many samples"), "too many samples"),
                (401, "Unauthorized", "HTTP 401"),
                (302, "", "HTTP 302"),
                (200, "<html>", "no answer of the Prometheus API"),
                (200, '{"status":"success","data":{"result":[{"metric":{},"values":[1]}]}}',
                 "no answer of the Prometheus API")]:
            self.assertIn(reason, refusal("advise", self.mock(code, body), code=1))

    def test_warnings_are_passed_on_and_the_token_is_sent(self):
        source = self.stored()
        url = source[0].removeprefix("--prometheus=")

        def partial(query):
            answer = json.loads(fetch(f"{url}/api/v1/query_range?{query}"))
            return json.dumps({**answer, "warnings": ["remote store is down"]})

        (self.folder / "token").write_text("0123456789abcdef\n")
        snapshot = run_json("collect", self.mock(200, partial), *source[1:], "--instance=a:9100",
                            f"--prometheus-token-file={self.folder}/token")
        self.assertIn("Prometheus warns: remote store is down", snapshot["warnings"])
        self.assertEqual(self.headers[0]["Authorization"], "Bearer 0123456789abcdef")

    def test_a_failure_that_passes_is_tried_again(self):
        codes = iter([503, 429])
        nothing = '{"status":"success","data":{"result":[]}}'
        flaky = self.mock(lambda: next(codes, 200), lambda _: nothing * (len(self.headers) > 2))
        self.assertNotIn("HTTP", refusal("advise", flaky))
        for code, tries in [(502, 4), (401, 1)]:
            self.assertIn(f"HTTP {code}", refusal("advise", self.mock(code, ""), code=1))
            self.assertEqual(len(self.headers), tries)

    def test_only_web_addresses_without_passwords(self):
        self.assertIn("give a URL", refusal("advise", f"--prometheus=file://{self.folder}"))
        with_password = self.mock(200, "").replace("//", "//me:hunter2@")
        self.assertNotIn("hunter2", refusal("advise", with_password))
        self.assertEqual(self.headers, [])


class Exporting(ServingTest):
    def test_prometheus_scrapes_the_advice(self):
        server = self.serve("--metrics=0")
        host = 'n"a\\s\n'
        server.push(reading(host, 0))
        summary = server.advice(f"{host}/md0").summary
        server.push(reading("b\x1b\r", (time.time() - START) // 10 + 720, failed=1))
        address = server.announced["metrics_address"]
        self.assertRegex(address, r"^127\.0\.0\.1:")
        text = fetch(f"http://{address}/metrics")
        self.assertRegex(text, r'stripewise_requests_total{code="OK",method="GetAdvice"} 1\n')
        self.assertIn('component="drives"', text)
        self.assertNotRegex(text, "[\x00-\x09\x0b-\x1f]")
        self.assertRegex(text, r'finding_severity{rule="degraded",host="b\\\\x1b.*} 3\n')
        ours = "".join(line for line in text.splitlines(True) if "stripewise_" in line)
        subprocess.run(["promtool", "check", "metrics"], input=ours, text=True, check=True)
        rules = pathlib.Path("examples/prometheus/alerts.yml").read_text()
        dashboard = json.loads(pathlib.Path("examples/prometheus/dashboard.json").read_text())
        queries = [target["expr"] for panel in dashboard["panels"] for target in panel["targets"]]
        for name in re.findall(r"stripewise_\w+", rules + " ".join(queries)):
            self.assertIn(f"\n{name}{{", text)

        url = start_prometheus(self, self.folder, {"stripewise": address})
        query = urllib.parse.quote('stripewise_array_headroom_ratio{load="typical",host!~"b.*"}')
        series, = wait_for(
            lambda: json.loads(fetch(f"{url}/api/v1/query?query={query}"))["data"]["result"])
        self.assertEqual(series["metric"]["host"], host)
        self.assertAlmostEqual(float(series["value"][1]), 1 - 160 / summary.saturation_iops)
        for query in queries:
            query = urllib.parse.quote(query.replace("$host", ".*"))
            self.assertEqual(json.loads(fetch(f"{url}/api/v1/query?query={query}"))["status"],
                             "success")

    def test_a_busy_port_is_an_error(self):
        address = self.serve("--metrics=0").announced["metrics_address"]
        done = subprocess.run([PROGRAM, "serve", "--listen=127.0.0.1:0", f"--metrics={address}"],
                              capture_output=True, text=True, timeout=60)
        self.assertEqual(done.returncode, 1)
        self.assertIn(f"cannot listen on {address}", done.stderr)

    def test_the_alert_rules(self):
        subprocess.run(["promtool", "check", "rules", "--lint-fatal",
                        "examples/prometheus/alerts.yml"], check=True)
        subprocess.run(["promtool", "test", "rules", "tests/system/alerts_cases.yml"], check=True)


if __name__ == "__main__":
    unittest.main()
