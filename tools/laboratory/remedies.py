"""Does the advice work? Captures a sick array, runs the top recommendation, and measures."""

import json
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from laboratory import machine, results
from laboratory.arrays import DISK, Array
from laboratory.host import LabError, run
from laboratory.limits import LIMIT_DEPTH

CAPTURE_SECONDS = 12
# md holds a check to its limit as a mean over 30 s, so a shorter run would see only a burst or a
# pause.
MEASURE_SECONDS = 30
SPARE = "nullb99"


@dataclass(frozen=True)
class Case:
    array: Array
    # The requests that the load keeps in flight.
    depth: int
    # Guest commands that start the trouble.
    trouble: tuple[str, ...] = ()

    def script(self) -> list[str]:
        return [*self.array.script(), *self.trouble]


CASES = {
    # The load starts at once, since idle time inflates the mean speed that mdstat gives.
    "check": Case(Array(10, 4, DISK, 70, 4, 0), depth=8,
                  trouble=("echo check >/sys/block/md0/md/sync_action",)),
    # Small drives, so that the copy ends.
    "slow-member": Case(Array(6, 5, DISK, 70, 8, 0, drive_mebibytes=128,
                              odd_drive=replace(DISK, microseconds=12000)), depth=24),
}


def _top_recommendation(program: Path, capture: Path, array: Array) -> dict[str, Any]:
    advice = json.loads(run(program, "advise", capture, *array.flags, "--format=json"))
    changes: list[dict[str, Any]] = advice["arrays"][0]["recommendations"]
    if not changes or not changes[0]["commands"]:
        raise LabError("the top recommendation has no commands, or there is none; "
                       "keep the capture with --output=FOLDER, and read the advice on it")
    return changes[0]


def _filled_in(command: str) -> str:
    command = re.sub(r"\bNEW_DRIVE\b", SPARE, command)
    if unknown := re.search(r"\b[A-Z][A-Z_0-9]{2,}\b", command):
        raise LabError(f"the lab cannot fill in {unknown[0]}, in: {command}")
    return command


def _prediction(change: dict[str, Any]) -> str:
    if "gain_range" not in change:
        return "no figure"
    bounds = change["gain_range"]
    return f"{change['gain']:+.0%} ({bounds['lower']:+.0%} to {bounds['upper']:+.0%})"


def try_remedy(case: Case, program: Path, capture: Path) -> None:
    """Boots twice, since a guest that waited for the advice would see an unknown time pass."""
    array = case.array
    results.save_capture(machine.boot([
        *case.script(),
        f"start_closed_load load {case.depth} {CAPTURE_SECONDS + 1}",
        f"capture {CAPTURE_SECONDS}",
    ], array.shift), capture)

    change = _top_recommendation(program, capture, array)
    commands = [_filled_in(command) for command in change["commands"]]
    print(f"advice     {change['summary']}", *commands, sep="\n             ", flush=True)

    saturating = change["measure"] == "MEASURE_SATURATION"
    depth = LIMIT_DEPTH if saturating else case.depth
    files = machine.boot([
        *case.script(),
        array.drive.make(SPARE, array.drive_mebibytes),
        f"measure before {depth} {MEASURE_SECONDS}",
        *commands,
        "settle",
        f"sleep {MEASURE_SECONDS}",
        f"measure after {depth} {MEASURE_SECONDS}",
    ], array.shift)
    before, after = (results.measurement(files, name) for name in ("before", "after"))
    for name, measured in (("before", before), ("after", after)):
        print(f"{name:11}{measured.iops:,.0f} IOPS at {1e3 * measured.latency_seconds:.1f} ms, "
              f"with {depth} in flight")
    if change["measure"] == "MEASURE_LATENCY":
        what, gain = "latency", before.latency_seconds / after.latency_seconds - 1
    else:
        what, gain = "saturation" if saturating else "throughput", after.iops / before.iops - 1
    print(f"gain       in {what}: predicted {_prediction(change)}, measured {gain:+.0%}")
