"""Wraps each system library once, as a target of @stripewise_system."""

load(":builtins.bzl", "offline_builtins")

# Target name -> the pkg-config modules behind it.
_LIBRARIES = {
    "absl": [
        "absl_flat_hash_map",
        "absl_flat_hash_set",
        "absl_status",
        "absl_statusor",
        "absl_str_format",
        "absl_strings",
        "absl_time",
    ],
    "archive": ["libarchive"],
    "benchmark": ["benchmark"],
    "cli11": ["CLI11"],
    "crypto": ["libcrypto"],
    "curl": ["libcurl"],
    "grpc": ["grpc++"],
    "gtest": ["gmock"],
    "gtest_main": ["gmock_main"],
    "highway": ["libhwy"],
    "httplib": ["cpp-httplib"],
    "prometheus": ["prometheus-cpp-pull"],
    "protobuf": ["protobuf"],
    "re2": ["re2"],
    "simdjson": ["simdjson"],
    "sqlite": ["sqlite3"],
    "ssl": ["libssl", "libcrypto"],
}

def _pkg_config(context, option, modules):
    result = context.execute(["pkg-config", option] + modules)
    if result.return_code != 0:
        fail("a system library is missing; run tools/setup to install it.\n" + result.stderr)
    return [flag for flag in result.stdout.strip().split(" ") if flag]

def _system_libraries_impl(context):
    # gRPC's reflection library has no pkg-config module.
    targets = ['cc_library(name = "grpc_reflection", linkopts = ["-lgrpc++_reflection"])']
    for name, modules in _LIBRARIES.items():
        # Upstream's cpp-httplib is one header, with no module. Debian makes a library of it.
        if name == "httplib" and context.execute(["pkg-config", "--exists"] + modules).return_code != 0:
            targets.append("cc_library(name = %r)" % name)
            continue
        compile_flags = _pkg_config(context, "--cflags", modules)
        targets.append("cc_library(name = %r, defines = %r, linkopts = %r)" % (
            name,
            [flag[2:] for flag in compile_flags if flag.startswith("-D") and flag != "-DNOMINMAX"],
            _pkg_config(context, "--libs", modules),
        ))
    context.file(
        "BUILD.bazel",
        "\n".join(['package(default_visibility = ["//visibility:public"])'] + targets),
    )

system_libraries = repository_rule(
    implementation = _system_libraries_impl,
    environ = ["PATH", "PKG_CONFIG_PATH"],
    local = True,
)

def stripewise_dependencies(name = "stripewise_system"):
    """Declares the repositories that Stripewise's targets depend on."""
    system_libraries(name = name)

    # Debian's Bazel 4 gives no version.
    if native.bazel_version[:2] in ["", "4."]:
        offline_builtins()
