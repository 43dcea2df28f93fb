"""Boots a guest that has no network and no disk, runs a script in it, and collects its files."""

import shutil
import tarfile
import tempfile
from pathlib import Path

from laboratory import image
from laboratory.host import LabError, run

GUEST = Path(__file__).with_name("guest")
# The drives keep what is written in memory. The host gives only what the guest touches.
MEMORY = "5G"
TIMEOUT_SECONDS = 900
KERNEL_OPTIONS = "console=ttyS0 quiet panic=-1 mitigations=off tsc=reliable cryptomgr.notests"


def boot(script: list[str], shift: int) -> dict[str, str]:
    """The text of each file that the script leaves. An instruction takes 2**shift ns."""
    base = image.prepare()
    with tempfile.TemporaryDirectory(prefix="stripewise-lab-") as name:
        scratch = Path(name)
        shutil.copytree(GUEST, scratch / "root")
        (scratch / "root/case.sh").write_text("\n".join(script) + "\n")
        shutil.copy(base / "root.cpio", scratch)
        image.archive(scratch / "root", scratch / "root.cpio")
        try:
            # One core, since several would share the clock. Idle time is skipped.
            run("timeout", "--foreground", "--verbose", str(TIMEOUT_SECONDS), "qemu-system-x86_64",
                "-nodefaults", "-no-user-config", "-no-reboot", "-display", "none", "-nic", "none",
                "-accel", "tcg", "-cpu", "qemu64", "-smp", "1", "-m", MEMORY,
                "-icount", f"shift={shift},sleep=off", "-rtc", "base=2026-01-05T09:00:00,clock=vm",
                "-kernel", base / "kernel", "-initrd", "root.cpio", "-append", KERNEL_OPTIONS,
                "-serial", "file:console", "-serial", "file:results", folder=scratch)
            return _read_results(scratch / "results")
        except LabError as error:
            console = scratch / "console"
            if not console.exists():
                raise
            last = console.read_text(errors="replace").splitlines()[-30:]
            raise LabError("\n  ".join([f"{error}\nThe guest's console ends:", *last])) from error


def _read_results(path: Path) -> dict[str, str]:
    try:
        with tarfile.open(path) as results:
            return {Path(member.name).name: file.read().decode()
                    for member in results if (file := results.extractfile(member))}
    except (tarfile.TarError, EOFError) as error:
        raise LabError("the guest's script failed") from error
