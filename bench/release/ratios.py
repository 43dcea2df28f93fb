"""Compares Google Benchmark's results before-NAME.json and after-NAME.json in a folder."""

import json
import sys
from pathlib import Path
from typing import Any

# A better model may move an answer, but not by more than the model's own error.
MOST_CHANGE = 0.05


def runs_in(path: Path) -> dict[str, dict[str, Any]]:
    return {run["name"]: run for run in json.loads(path.read_text())["benchmarks"]}


def main(folder: Path) -> int:
    differing = 0
    print(f"{'Benchmark':44} {'Before':>13} {'Now':>13} {'Ratio':>7}  Answer")
    for path in sorted(folder.glob("after-*.json")):
        earlier = runs_in(folder / path.name.replace("after", "before", 1))
        for name, now in runs_in(path).items():
            if name not in earlier:
                continue
            before = earlier[name]
            times = [f"{run['cpu_time']:10.4g} {run['time_unit']}" for run in (before, now)]
            line = f"{name:44} {times[0]} {times[1]} {before['cpu_time'] / now['cpu_time']:7.2f}"
            if "answer" in now:
                change = now["answer"] / before["answer"] - 1
                differing += abs(change) > MOST_CHANGE
                line += f"  {change:+.2%}"
            print(line)
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
