"""What stripewise_dependencies() does for a WORKSPACE, for a module."""

load(":dependencies.bzl", "system_libraries")

def _system_impl(_context):
    system_libraries(name = "stripewise_system")

system = module_extension(implementation = _system_impl)
