#!/usr/bin/python3
"""Advises on captures through the C interface. It needs no module but Python's own.

Usage: with_ctypes.py PATH...
"""

import ctypes
import json
import os
import sys
from typing import Any

JSON = 2  # STRIPEWISE_JSON

library = ctypes.CDLL("libstripewise-c.so.1")
ANSWER: list[Any] = [ctypes.POINTER(ctypes.c_void_p), ctypes.POINTER(ctypes.c_size_t)]
library.stripewise_collect.argtypes = [ctypes.POINTER(ctypes.c_char_p), ctypes.c_size_t,
                                       ctypes.c_int, ctypes.c_void_p, *ANSWER]
library.stripewise_call.argtypes = [ctypes.c_char_p, ctypes.c_int, ctypes.c_char_p,
                                    ctypes.c_size_t, ctypes.c_void_p, *ANSWER]
library.stripewise_free.argtypes = [ctypes.c_void_p]
library.stripewise_free.restype = None


class StripewiseError(Exception):
    pass


def answer_of(function: Any, *arguments: Any) -> Any:
    answer, size = ctypes.c_void_p(), ctypes.c_size_t()
    no_cancel = None
    status = function(*arguments, no_cancel, ctypes.byref(answer), ctypes.byref(size))
    if not answer:
        raise MemoryError()
    text = ctypes.string_at(answer, size.value).decode()
    library.stripewise_free(answer)
    if status != 0:
        raise StripewiseError(text)
    return json.loads(text)


def collect(paths: list[str]) -> Any:
    array = (ctypes.c_char_p * len(paths))(*map(os.fsencode, paths))
    return answer_of(library.stripewise_collect, array, len(paths), JSON)


def call(method: str, request: Any) -> Any:
    text = json.dumps(request).encode()
    return answer_of(library.stripewise_call, method.encode(), JSON, text, len(text))


def main() -> None:
    try:
        advice = call("Advise", {"snapshot": collect(sys.argv[1:])})
    except StripewiseError as error:
        sys.exit(str(error))
    for array in advice["arrays"]:
        print(f"{array['name']!r}: {array['verdict']}")
        for change in array["recommendations"]:
            print(f"  {change['summary']!r}")


if __name__ == "__main__":
    main()
