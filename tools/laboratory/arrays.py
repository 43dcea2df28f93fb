"""An array under a load, and the guest's commands that build it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Drive:
    name: str
    microseconds: int
    side_by_side: int
    rotational: bool

    def make(self, device: str, mebibytes: int) -> str:
        return (f"make_drive {device} {mebibytes} {self.microseconds} {self.side_by_side} "
                f"{int(self.rotational)}")


DISK = Drive("disk", microseconds=5000, side_by_side=1, rotational=True)
FLASH = Drive("flash", microseconds=500, side_by_side=4, rotational=False)
SLOW_FLASH = Drive("slowflash", microseconds=1000, side_by_side=3, rotational=False)


@dataclass(frozen=True)
class Array:
    level: int
    width: int
    drive: Drive
    read_percent: int
    request_kib: int
    # An instruction takes 2**shift ns.
    shift: int
    # So large that a block is rarely written twice, which keeps the cost of a write constant.
    drive_mebibytes: int = 65536
    # Stands in for `drive` as the second member.
    odd_drive: Drive | None = None
    # Names a file in guest/.
    stack: str = "md"

    @property
    def name(self) -> str:
        mix = {0: "write", 100: "read"}.get(self.read_percent, f"mix{self.read_percent}")
        return (f"raid{self.level}-{self.width}-{self.drive.name}-{mix}-{self.request_kib}k-"
                f"shift{self.shift}")

    @property
    def flags(self) -> list[str]:
        """What the advisor must be told: unlike real disks, these gain nothing from a queue."""
        return ["--drive-queue-depth=1"] if self.drive.rotational else []

    def script(self) -> list[str]:
        drives = [self.drive] * self.width
        drives[1] = self.odd_drive or self.drive
        devices = [f"nullb{index}" for index in range(self.width)]
        return [
            f"READ_PERCENT={self.read_percent} REQUEST_KIB={self.request_kib}",
            *(f". /{part}.sh" for part in ("drives", self.stack, "load")),
            *(drive.make(device, self.drive_mebibytes) for drive, device in zip(drives, devices)),
            f"make_array {self.level} " + " ".join(f"/dev/{device}" for device in devices),
        ]
