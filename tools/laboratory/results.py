"""Reads the files that a guest leaves, and saves those that an admin would have."""

import re
from dataclasses import dataclass
from pathlib import Path

from laboratory.host import LabError

# The loads make no discards and no flushes.
UNUSED_COLUMNS = ("d/s", "dkB/s", "drqm/s", "%drqm", "d_await", "dareq-sz", "f/s", "f_await")


@dataclass(frozen=True)
class Measurement:
    iops: float
    latency_seconds: float
    processor_busy_fraction: float


def measurement(files: dict[str, str], name: str) -> Measurement:
    """What the guest's `measure NAME` found."""
    # Version 3 of fio's terse report, counted from 0: IOPS and mean latency in microseconds.
    fields = files[f"{name}.fio"].splitlines()[-1].split(";")
    reads, read_latency, writes, write_latency = (float(fields[i]) for i in (7, 39, 48, 80))
    if reads + writes == 0:
        raise LabError(f'no request completed in the run "{name}"')
    # proc(5): user, nice, system, idle, iowait, irq, softirq.
    first, last = (line.split()[1:8] for line in files[f"{name}.cpu"].splitlines())
    ticks = [int(end) - int(start) for start, end in zip(first, last)]
    return Measurement(
        iops=reads + writes,
        latency_seconds=1e-6 * (reads * read_latency + writes * write_latency) / (reads + writes),
        processor_busy_fraction=1 - (ticks[3] + ticks[4]) / sum(ticks))


def interval_iops(iostat: str, device: str) -> list[float]:
    """The device's reads and writes a second, in each report."""
    rows = [line.split() for line in iostat.splitlines() if line.strip()]
    columns = next(row for row in rows if row[0] == "Device")
    return [float(row[columns.index("r/s")]) + float(row[columns.index("w/s")])
            for row in rows if row[0] == device]


def _without_unused_columns(iostat: str) -> str:
    """No option of iostat leaves these out."""
    lines = []
    unused: list[int] = []
    for line in iostat.splitlines():
        words = line.split(" ")
        if words[0] == "Device":
            unused = [index for index, word in enumerate(words) if word in UNUSED_COLUMNS]
        elif not line:
            unused = []
        lines.append(" ".join(word for index, word in enumerate(words) if index not in unused))
    return "\n".join(lines) + "\n"


def save_capture(files: dict[str, str], folder: Path) -> None:
    """Halves sysstat's bytes, by dropping its padding and the columns that are always zero."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        if name in ("iostat.txt", "mpstat.txt", "pidstat.txt"):
            text = re.sub(" +", " ", text)
        if name == "iostat.txt":
            text = _without_unused_columns(text)
        if name.endswith(".txt"):
            (folder / name).write_text(text)
