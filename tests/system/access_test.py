#!/usr/bin/python3 -B
"""Who is let in, on every method that the protos declare."""

import base64
import os
import re
import ssl
import subprocess
import unittest

import grpc

from serving import CHANNEL_OPTIONS, Code, ServingTest, code_of, fleet_pb2, service_pb2
from support import refusal, run, scratch_folder

METHODS = [method for module in [service_pb2, fleet_pb2]
           for service in module.DESCRIPTOR.services_by_name.values() for method in service.methods]
WRITING = {"PushSnapshots", "CalibrateArray", "DeleteHost"}
REFUSALS = {Code.UNAUTHENTICATED, Code.PERMISSION_DENIED, Code.UNAVAILABLE}
WRITER, READER = "writer-0123456789abcdef", "reader-0123456789abcdef"

KEYS = scratch_folder()
(KEYS / "writer.token").write_text(WRITER + "\n")
(KEYS / "reader.token").write_bytes(("\ufeff" + READER + "\r\n").encode("utf-16-le"))


def make_certificate(name, authority=None, extension="basicConstraints=critical,CA:FALSE"):
    signer = ["-CA", f"{authority}.pem", "-CAkey", f"{authority}.key", "-addext", extension]
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-keyout", f"{name}.key", "-out",
                    f"{name}.pem", "-subj", f"/CN={name}", *(signer if authority else [])],
                   cwd=KEYS, check=True, capture_output=True)


make_certificate("ca")
make_certificate("other-ca")
make_certificate("server", "ca", "subjectAltName=IP:127.0.0.1")
make_certificate("collector", "ca")
make_certificate("console", "ca")
make_certificate("stranger", "other-ca")
TLS = [f"--tls-cert={KEYS}/server.pem", f"--tls-key={KEYS}/server.key"]
TOKENS = [f"--token-file={KEYS}/writer.token", f"--read-token-file={KEYS}/reader.token"]
CERTIFICATES = [f"--tls-client-ca={KEYS}/ca.pem", "--tls-writers=collector,stranger"]


def refusals(server, token=None, name=None, tls=True):
    """The methods that turn this client away, and how."""
    identity = [(KEYS / f"{name}.{kind}").read_bytes() for kind in ["key", "pem"]] if name else []
    credentials = grpc.ssl_channel_credentials((KEYS / "ca.pem").read_bytes(), *identity)
    metadata = [] if token is None else [("authorization", f"Bearer {token}")]
    with (grpc.secure_channel(server.address, credentials, CHANNEL_OPTIONS) if tls else
          grpc.insecure_channel(server.address, CHANNEL_OPTIONS)) as channel:
        codes = {}
        for method in METHODS:
            # On the wire every call is a stream. A watch must name an array, or it would not end.
            request = b"\x0a\x01x" if method.name == "WatchAdvice" else b""
            call = channel.stream_stream(f"/{method.containing_service.full_name}/{method.name}")
            codes[method.name] = code_of(
                lambda: list(call(iter([request]), metadata=metadata, timeout=60)))
    assert Code.UNIMPLEMENTED not in codes.values()
    return {method: code for method, code in codes.items() if code in REFUSALS}


def trusting(name):
    context = ssl.create_default_context(cafile=KEYS / "ca.pem")
    if name:
        context.load_cert_chain(KEYS / f"{name}.pem", KEYS / f"{name}.key")
    return context


def everywhere(code):
    return {method.name: code for method in METHODS}


READ_ONLY = dict.fromkeys(WRITING, Code.PERMISSION_DENIED)


class Access(ServingTest):
    def test_tokens(self):
        server = self.serve(*TLS, *TOKENS, env={**os.environ, "GRPC_VERBOSITY": "DEBUG"})
        for token in [None, "", WRITER[:-1], WRITER + "x", WRITER.upper()]:
            self.assertEqual(refusals(server, token), everywhere(Code.UNAUTHENTICATED))
        self.assertEqual(refusals(server, WRITER, tls=False), everywhere(Code.UNAVAILABLE))
        self.assertEqual(refusals(server, READER), READ_ONLY)
        self.assertEqual(refusals(server, WRITER), {})
        server.stop()
        for secret in ["0123456789abcde", (KEYS / "server.key").read_text().split("\n")[1]]:
            self.assertNotIn(secret, server.log.read_text())

    def test_certificates(self):
        server = self.serve(*TLS, *CERTIFICATES)
        for name in [None, "stranger"]:
            self.assertEqual(refusals(server, name=name), everywhere(Code.UNAVAILABLE))
        self.assertEqual(refusals(server, name="console"), READ_ONLY)
        self.assertEqual(refusals(server, name="collector"), {})

    def test_with_both_the_lesser_right_holds(self):
        server = self.serve(*TLS, *CERTIFICATES, *TOKENS)
        self.assertEqual(refusals(server, None, "collector"), everywhere(Code.UNAUTHENTICATED))
        self.assertEqual(refusals(server, READER, "collector"), READ_ONLY)
        self.assertEqual(refusals(server, WRITER, "console"), READ_ONLY)

    def test_the_command_line_proves_who_it_is(self):
        address = self.serve(*TLS, *CERTIFICATES, *TOKENS).address
        push = ["collect", "examples/raid5", "--host=a", f"--push={address}",
                f"--tls-cert={KEYS}/collector.pem", f"--tls-key={KEYS}/collector.key"]
        trust = f"--tls-ca={KEYS}/ca.pem"
        self.assertIn("a: stored", run(*push, trust, TOKENS[0]))
        self.assertIn("missing or wrong", refusal(*push, trust, code=1))
        reader = f"--token-file={KEYS}/reader.token"
        self.assertIn("only read", refusal(*push, trust, reader, code=1))
        self.assertIn(address, refusal(*push, f"--tls-ca={KEYS}/other-ca.pem", TOKENS[0], code=1))

    def test_tokens_and_certificates_that_are_bound_to_hosts(self):
        path = self.folder / "hosts"
        path.write_text(f"# Racks\r\ncollector  {WRITER}\r\n\r\nthe other\t{WRITER}\r\n")
        for flags, allowed in [([f"--host-tokens-file={path}"], {"collector", "the other"}),
                               ([CERTIFICATES[0], "--tls-host-writers"], {"collector"})]:
            server = self.serve(*TLS, *flags, "--http=0")
            for host in ["collector", "the other", "console"]:
                pushing = ["collect", "examples/raid5", f"--host={host}", TOKENS[0],
                           f"--push={server.address}", f"--tls-ca={KEYS}/ca.pem",
                           f"--tls-cert={KEYS}/collector.pem", f"--tls-key={KEYS}/collector.key"]
                if host in allowed:
                    run(*pushing)
                else:
                    self.assertIn("may not write the host", refusal(*pushing, code=1))
                for method, request in [("calibrate-array", {"name": f"{host}/md0"}),
                                        ("delete-host", {"host_name": host})]:
                    status, _, _ = server.http(f"/v1/{method}", request, trusting("collector"),
                                               Authorization=f"Bearer {WRITER}")
                    self.assertEqual(status, 200 if host in allowed else 403, (method, host))
            server.stop()

    def test_http_has_the_same_rights(self):
        server = self.serve(*TLS, *CERTIFICATES, *TOKENS, "--http=0")

        def refused(token, name):
            codes = {}
            for method in METHODS:
                path = "/v1/" + re.sub("(?<=.)([A-Z])", r"-\1", method.name).lower()
                watching = method.name == "WatchAdvice"
                codes[method.name], _, _ = server.http(
                    path + "?name=x" * watching, None if watching else {}, trusting(name),
                    Authorization=f"Bearer {token}")
            return {method: code for method, code in codes.items() if code in [401, 403]}

        self.assertEqual(refused(WRITER[:-1], "collector"), everywhere(401))
        self.assertEqual(refused(READER, "collector"), dict.fromkeys(WRITING, 403))
        self.assertEqual(refused(WRITER, "console"), dict.fromkeys(WRITING, 403))
        self.assertEqual(refused(WRITER, "collector"), {})
        for name in [None, "stranger"]:
            self.assertRaises(OSError, refused, WRITER, name)
        password = "Basic " + base64.b64encode(f"anyone:{READER}".encode()).decode()
        for page in ["/", "/advise", "/array?name=a/md0", "/controller?name=a/A"]:
            status, headers, _ = server.http(page, tls=trusting("console"))
            self.assertEqual((status, headers["WWW-Authenticate"][:5]), (401, "Basic"))
        self.assertEqual(server.http("/", tls=trusting("console"), Authorization=password)[0], 200)

    def test_flags_that_would_not_protect_are_refused(self):
        (self.folder / "short").write_text("hunter2\n")
        for flags, reason in [
                ([f"--token-file={self.folder}/short"], "16 to"),
                ([f"--token-file={self.folder}/absent"], "No such file"),
                (["--token-file", ""], "--token-file"),
                ([TOKENS[0], f"--read-token-file={KEYS}/writer.token"], "same token"),
                ([f"--host-tokens-file={self.folder}/short"], "short:1: give a host"),
                ([*TLS, "--tls-host-writers"], "needs --tls-client-ca"),
                (["--http=0.0.0.0:0"], "not a loopback address"),
                (["--http=0", "--http-origins=*"], "give origins"),
                (TLS[:1], "go together"),
                ([TLS[0], f"--tls-key={KEYS}/console.key"], "is not the key of"),
                ([*TLS, f"--tls-client-ca={KEYS}/ca.key"], "no PEM certificate"),
                (CERTIFICATES, "needs --tls-cert"),
                ([*TLS, CERTIFICATES[1]], "needs --tls-client-ca")]:
            message = refusal("serve", "--listen=127.0.0.1:0", *flags)
            self.assertIn(reason, message)
            self.assertNotIn("hunter2", message)


if __name__ == "__main__":
    unittest.main()
