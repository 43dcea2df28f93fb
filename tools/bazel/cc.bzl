"""C++ targets that keep to the layers, and compile their sources as one file.

Most of a source's compile time goes on the headers of protobuf, Abseil and the standard library,
which one file then parses and instantiates once. So the sources of a target cannot have file-local
names in common. --config=separate compiles each by itself.
"""

load(":layers.bzl", "check_layers", "layer_visibility")

# "#line" keeps each source's own name in messages. GCC then takes it for a header, in which a
# member of a file-local type would be a mistake.
_JOIN = """{
  echo '#ifndef __clang__'
  echo '#pragma GCC diagnostic ignored "-Wsubobject-linkage"'
  echo '#endif'
  for source in $(SRCS); do echo "#line 1 \\"$$source\\""; cat "$$source"; done
} >$@"""

def _joined(name, srcs, attributes):
    sources = [each for each in srcs if each.endswith(".cc")]
    if len(sources) < 2:
        return srcs
    native.genrule(
        name = name + "_joined",
        srcs = sources,
        outs = [name + ".joined.cc"],
        cmd = _JOIN,
        tags = ["manual"],
        testonly = attributes.get("testonly", False),
        visibility = ["//visibility:private"],
    )
    return [each for each in srcs if each not in sources] + select({
        str(Label("//tools/bazel:separate")): sources,
        "//conditions:default": [name + ".joined.cc"],
    })

def sw_library(name, srcs = [], deps = [], visibility = None, copts = [], **attributes):
    """A cc_library, which by default the layers below its own may use."""
    check_layers(deps)
    native.cc_library(
        name = name,
        srcs = _joined(name, srcs, attributes),
        # Otherwise GCC inlines no public function into position-independent code.
        copts = ["-fno-semantic-interposition"] + copts,
        deps = deps,
        visibility = visibility or layer_visibility(),
        **attributes
    )

def sw_binary(name, srcs, deps = [], **attributes):
    check_layers(deps)
    native.cc_binary(name = name, srcs = _joined(name, srcs, attributes), deps = deps, **attributes)

def sw_test(name, srcs, **attributes):
    native.cc_test(name = name, srcs = _joined(name, srcs, attributes), **attributes)
