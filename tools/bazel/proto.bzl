"""C++ libraries from .proto files, generated with the system's protoc."""

def _generate(name, src, imports, suffixes, output_flags):
    stem = src[:-len(".proto")]
    outs = [stem + suffix for suffix in suffixes]
    native.genrule(
        name = name + "_generated",
        srcs = [src] + imports,
        outs = outs,
        cmd = "source=$(location {src}); protoc -I$${{source%{src}}} {flags} $$source".format(
            src = src,
            flags = output_flags,
        ),
        visibility = ["//visibility:private"],
    )
    return outs

def cc_message_library(name, src, imports = [], **attributes):
    """The messages of one .proto file. `imports` lists the files that it imports, transitively."""
    header, source = _generate(name, src, imports, [".pb.h", ".pb.cc"], "--cpp_out=$(RULEDIR)")
    attributes["deps"] = attributes.get("deps", []) + ["@stripewise_system//:protobuf"]
    native.cc_library(name = name, hdrs = [header], srcs = [source], includes = ["."], **attributes)

def cc_service_library(name, src, imports = [], **attributes):
    """The gRPC stubs of one .proto file.

    Args:
      name: the library's name.
      src: the .proto file.
      imports: the files that it imports, transitively.
      **attributes: for cc_library. The file's messages come through `deps`.
    """
    flags = "--grpc_out=$(RULEDIR) --plugin=protoc-gen-grpc=$$(command -v grpc_cpp_plugin)"
    header, source = _generate(name, src, imports, [".grpc.pb.h", ".grpc.pb.cc"], flags)
    attributes["deps"] = attributes.get("deps", []) + ["@stripewise_system//:grpc"]
    native.cc_library(name = name, hdrs = [header], srcs = [source], includes = ["."], **attributes)

_EMBED = """set -- $(SRCS)
protoc -I$${{1%stripewise/v1/*}} --include_imports --include_source_info -o$@.set "$$@"
{{
  echo '#include "{header}"'
  echo 'std::string_view {function}() {{'
  echo 'static constexpr char kBytes[] ='
  od -An -v -to1 $@.set | tr ' ' '\\134' | sed 's/.*/"&"/'
  echo '; return {{kBytes, sizeof(kBytes) - 1}}; }}'
}} >$@
rm $@.set"""

def commented_descriptors(name, protos, header, function):
    """A source file, in which `function` gives the protos' FileDescriptorSet with their comments."""
    native.genrule(
        name = name,
        srcs = [protos],
        outs = [name + ".cc"],
        cmd = _EMBED.format(header = header, function = function),
        visibility = ["//visibility:private"],
    )
