"""Benchmarks that `bazel test` runs briefly, and `bazel run` runs at any length."""

def cc_benchmark(name, deps, **attributes):
    native.cc_test(
        name = name,
        size = "small",
        args = ["--benchmark_min_time=0.02"],
        linkstatic = True,
        tags = ["benchmark"],
        deps = deps + ["//bench:ratio_reporter"],
        **attributes
    )
