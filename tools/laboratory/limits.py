"""Processor or drives? Finds an array's limit, then captures it at part load."""

import json
from pathlib import Path

from laboratory import machine, results
from laboratory.arrays import DISK, FLASH, SLOW_FLASH, Array
from laboratory.host import LabError

LIMIT_DEPTH = 256
# At its limit, an array whose processor is this busy is limited by it.
PROCESSOR_BOUND = 0.9
STEP_PERCENTS = (12, 25, 38, 50)
STEP_SECONDS = 3
HIGHEST_LOAD = 0.6

# Level, width, drive, percent of reads, KiB a request, shift.
SUITE = {array.name: array for array in (
    Array(0, 8, FLASH, 100, 4, 1),
    Array(6, 6, DISK, 50, 16, 1),
    Array(5, 8, FLASH, 0, 4, 1),
    Array(10, 4, FLASH, 70, 4, 0),
    Array(10, 12, FLASH, 70, 8, 0),
    Array(6, 10, FLASH, 50, 16, 1),
    Array(5, 5, SLOW_FLASH, 0, 4, 0),
    Array(0, 16, FLASH, 100, 4, 0),
    Array(0, 4, SLOW_FLASH, 100, 16, 1),
    Array(5, 12, FLASH, 100, 32, 1),
    Array(10, 8, DISK, 100, 8, 0),
    Array(6, 12, FLASH, 0, 4, 0),
    Array(10, 8, FLASH, 0, 16, 1),
    Array(6, 6, SLOW_FLASH, 70, 8, 0),
    Array(0, 6, FLASH, 0, 32, 1),
    Array(5, 12, DISK, 0, 4, 1),
    Array(5, 16, FLASH, 70, 4, 0),
    Array(10, 16, FLASH, 100, 4, 1),
    Array(0, 4, FLASH, 50, 8, 0),
    Array(6, 8, FLASH, 70, 4, 1),
    Array(10, 6, SLOW_FLASH, 0, 8, 0),
    Array(5, 6, FLASH, 0, 32, 0),
    Array(0, 16, DISK, 70, 32, 1),
    Array(6, 16, SLOW_FLASH, 0, 8, 1),
)}


def capture(array: Array, captures: Path) -> dict[str, object]:
    """Writes the array's folder and its line of expected.jsonl, and returns that line."""
    # Long enough for the requests in flight to be a small part of those counted.
    limit_seconds = 20 if array.drive.rotational else 2 << array.shift
    files = machine.boot([
        *array.script(),
        f"measure limit {LIMIT_DEPTH} {limit_seconds}",
        f"start_stepped_load limit {STEP_SECONDS} {' '.join(map(str, STEP_PERCENTS))}",
        f"capture {STEP_SECONDS * len(STEP_PERCENTS)}",
    ], array.shift)
    limit = results.measurement(files, "limit")
    highest = max(results.interval_iops(files["iostat.txt"], "md0"))
    if highest > HIGHEST_LOAD * limit.iops:
        raise LabError(f"{array.name}: an interval has {highest / limit.iops:.0%} of the limit, "
                       f"which is over {HIGHEST_LOAD:.0%}; lower STEP_PERCENTS")
    truth: dict[str, object] = {
        "case": array.name,
        "flags": array.flags,
        "bottleneck":
            "CONTROLLER" if limit.processor_busy_fraction >= PROCESSOR_BOUND else "DRIVES",
        "saturation_iops": round(limit.iops),
        "processor_busy_fraction": round(limit.processor_busy_fraction, 3),
        "highest_load_iops": round(highest),
    }
    results.save_capture(files, captures / array.name)
    _record(truth, captures / "expected.jsonl")
    return truth


def _record(truth: dict[str, object], table: Path) -> None:
    lines = table.read_text().splitlines() if table.exists() else []
    others = [line for line in lines if json.loads(line)["case"] != truth["case"]]
    table.write_text("".join(f"{line}\n" for line in sorted([*others, json.dumps(truth)])))
