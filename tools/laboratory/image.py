"""Makes the guest's kernel and root file system from Debian's packages, and caches them."""

import hashlib
import lzma
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from laboratory.host import LabError, run

# These are only unpacked: installing them would change how the host boots.
UNPACKED = ("busybox-static", "mdadm")
HOST_PROGRAMS = ("fio", "iostat", "mpstat", "pidstat")
# libcrc32c needs crc32c_generic, which it names only as a soft dependency.
MODULES = ("crc32c_generic", "null_blk", "raid0", "raid1", "raid10", "raid456")
XZ_MAGIC = b"\xfd7zXZ\x00"


def archive(folder: Path, output: Path) -> None:
    """Appends the folder to an initramfs, which may be several archives in a row."""
    names = "".join(f"{path.relative_to(folder)}\n" for path in sorted(folder.rglob("*")))
    part = output.with_suffix(".part")
    run("cpio", "--create", "--format=newc", "--owner=0:0", "-O", part, folder=folder, stdin=names)
    with output.open("ab") as whole:
        whole.write(part.read_bytes())
    part.unlink()


def _download(folder: Path) -> Path:
    found = re.search(r"Depends: (linux-image-\S+)",
                      run("env", "LC_ALL=C", "apt-cache", "depends", "linux-image-amd64"))
    if not found:
        raise LabError("apt knows no linux-image-amd64; run apt-get update, on Debian for x86-64")
    print(f"Unpacking {found[1]}, {' and '.join(UNPACKED)}", file=sys.stderr)
    run("apt-get", "download", found[1], *UNPACKED, folder=folder)
    for package in folder.glob("*.deb"):
        run("dpkg-deb", "--extract", package, folder / "packages")
    return folder / "packages"


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def _add_programs(packages: Path, root: Path) -> None:
    _copy(packages / "bin/busybox", root / "bin/busybox")
    (root / "bin/sh").symlink_to("busybox")
    for program in [packages / "sbin/mdadm", *(Path("/usr/bin", name) for name in HOST_PROGRAMS)]:
        _copy(program, root / "usr/bin" / program.name)
        for library in re.findall(r"/(\S+) \(0x", run("ldd", program)):
            _copy(Path("/", library), root / library)


def _add_modules(packages: Path, root: Path) -> None:
    release = next((packages / "lib/modules").iterdir()).name
    run("/sbin/depmod", "--basedir", packages, release)
    plan = run("/sbin/modprobe", "--config=/dev/null", "--dirname", packages, "--set-version",
               release, "--show-depends", "--all", *MODULES)
    # The emulated processor lacks the instructions that the modules under arch/ need.
    paths = [path for path in re.findall(r"^insmod (\S+)", plan, re.M) if "/arch/x86/" not in path]
    for order, path in enumerate(map(Path, dict.fromkeys(paths))):
        _copy(path, root / f"modules/{order:02}-{path.name}")


def _uncompressed_kernel(packages: Path) -> bytes:
    """Decompressing it in the guest would take longer than the rest of the boot."""
    image = next((packages / "boot").glob("vmlinuz-*")).read_bytes()
    if XZ_MAGIC not in image:
        return image
    return lzma.LZMADecompressor().decompress(image[image.index(XZ_MAGIC):])


def prepare() -> Path:
    """The folder that holds `kernel` and `root.cpio`."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stripewise/lab"
    image = cache / hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:12]
    if image.exists():
        return image
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as name:
        scratch = Path(name)
        packages = _download(scratch)
        _add_programs(packages, scratch / "root")
        _add_modules(packages, scratch / "root")
        (scratch / "image").mkdir()
        (scratch / "image/kernel").write_bytes(_uncompressed_kernel(packages))
        archive(scratch / "root", scratch / "image/root.cpio")
        (scratch / "image").rename(image)
    return image
