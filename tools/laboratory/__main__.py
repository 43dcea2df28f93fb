"""The command line of tools/lab."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from laboratory import limits, remedies
from laboratory.host import CHECKOUT, LabError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tools/lab", description="Runs real Linux md in an emulated guest. See docs/lab.md.")
    verbs = parser.add_subparsers(dest="verb", required=True)
    verbs.add_parser("list", help="name the cases")
    capture = verbs.add_parser("capture", help="find arrays' limits, and capture them at part load")
    capture.add_argument("cases", nargs="*", metavar="CASE", help="default: the whole suite")
    capture.add_argument("--output", type=Path, metavar="FOLDER",
                         default=CHECKOUT / "tests/lab/captures",
                         help="default: tests/lab/captures")
    remedy = verbs.add_parser("remedy", help="run the top recommendation, and measure its gain")
    remedy.add_argument("case", choices=remedies.CASES)
    remedy.add_argument("--program", type=Path, metavar="PATH",
                        help="default: build //cli:stripewise")
    remedy.add_argument("--output", type=Path, metavar="FOLDER", help="keep the capture there")
    return parser


def _capture(names: list[str], output: Path) -> None:
    if unknown := [name for name in names if name not in limits.SUITE]:
        raise LabError(f'no case "{unknown[0]}"; "tools/lab list" names them')
    output.mkdir(parents=True, exist_ok=True)
    for name in names or limits.SUITE:
        print(json.dumps(limits.capture(limits.SUITE[name], output)), flush=True)


def _remedy(name: str, program: Path | None, output: Path | None) -> None:
    # tools/run builds the program and passes its arguments on.
    program = (program or CHECKOUT / "tools/run").resolve(strict=True)
    with tempfile.TemporaryDirectory() as scratch:
        remedies.try_remedy(remedies.CASES[name], program, (output or Path(scratch)) / name)


def main() -> None:
    options = _parser().parse_args()
    try:
        if options.verb == "capture":
            _capture(options.cases, options.output)
        elif options.verb == "remedy":
            _remedy(options.case, options.program, options.output)
        else:
            print(*(f"capture {name}" for name in sorted(limits.SUITE)), sep="\n")
            print(*(f"remedy {name}" for name in remedies.CASES), sep="\n")
    except (LabError, OSError) as error:
        sys.exit(f"tools/lab: {error}")


if __name__ == "__main__":
    main()
