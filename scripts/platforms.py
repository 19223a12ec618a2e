"""Where Hawkes Explorer can be installed. Elsewhere pip would try for minutes to build a dependency, and then fail."""

import sys
import sysconfig

_MISSING = {
    "Intel Macs": "numba no longer publishes packages for them",
    "Windows on ARM": "pyarrow publishes no packages for it. An x64 Python works there",
    "32-bit systems": "numba publishes no packages for them",
}


def refusal(platform: str, machine: str, bits: int) -> str | None:
    """Why it cannot be installed, if it cannot. `platform` is sysconfig's, and `machine` the processor in use."""
    if bits < 64:
        where = "32-bit systems"
    elif platform.startswith("macosx") and machine == "x86_64":
        where = "Intel Macs"
    elif platform == "win-arm64":
        where = "Windows on ARM"
    else:
        return None
    return (
        f"Hawkes Explorer cannot be installed on {where}: {_MISSING[where]}. It installs on Linux (x86-64 and ARM64), "
        "on Apple silicon with an ARM64 Python, and on Windows x64."
    )


def refusal_here() -> str | None:
    """The same for this Python."""
    from platform import machine

    return refusal(sysconfig.get_platform(), machine(), sys.maxsize.bit_length() + 1)


if __name__ == "__main__":
    sys.exit(refusal_here())
