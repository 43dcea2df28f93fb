workspace(name = "stripewise")

load("//tools/bazel:dependencies.bzl", "stripewise_dependencies")

stripewise_dependencies()

# Bazel 4 downloads these three even for pure C++, unless they are defined here.
local_repository(
    name = "rules_cc",
    path = "tools/bazel/rules_cc",
)

local_repository(
    name = "rules_java",
    path = "/usr/share/bazel/rules/java",
)

local_repository(
    name = "remote_coverage_tools",
    path = "tools/bazel/coverage_tools",
)
