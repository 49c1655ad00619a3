"""A scan of 247 addresses at 9600 bit/s, beside mbpoll at its default time-out.

Method: four modules are simulated on a pseudo-terminal in a process of their own, paced at the real bit rate and
deaf to other speeds. ``naladka scan`` is run as a user runs it and timed from start to exit, so Python's start and
the naming of the modules count; "named" is less than four where a model lacks the protocol.

mbpoll reads one register from each address of the same line. It waits 1 s for each silent one, so by default it gets
addresses 1-40 and its time is scaled to 247 by the cost of a silent address; ``--full`` lets it ask all 247, which
takes four minutes.
"""

import shutil
import subprocess
import sys
import time

from benchmarks.paced import paced_port

NALADKA = (sys.executable, "-m", "app", "--lang", "en")
LINE = ("mds-ao-2ui@1", "mk110-4dn-4r@16", "mv110-8as@24", "mv110-8as@200")
PROTOCOLS = ("modbus-rtu", "modbus-ascii", "owen", "dcon", "rnet")
ADDRESSES, SAMPLE = 247, 40


def _scan(port: str, protocol: str) -> tuple[float, list[float]]:
    """The whole time, and when each module appeared."""
    start = time.monotonic()
    command = [*NALADKA, "scan", "--port", port, "--baud", "9600", "--protocol", protocol]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as scan:
        assert scan.stdout
        moments = [time.monotonic() - start for line in scan.stdout if "unknown" not in line]
    return time.monotonic() - start, moments


def _mbpoll(port: str, last: int) -> float:
    start = time.monotonic()
    command = ["mbpoll", "-m", "rtu", "-b", "9600", "-P", "none", "-a", f"1:{last}", "-r", "1", "-1", "-q", port]
    subprocess.run(command, capture_output=True, check=False)
    return time.monotonic() - start


def main() -> None:
    times = {}
    print("protocol      named  first, s  all, s  of the 22 s allowed")
    for protocol in PROTOCOLS:
        with paced_port(
            *LINE, "--strict", "--protocol", protocol if protocol in ("dcon", "rnet") else "modbus-rtu"
        ) as port:
            times[protocol], moments = _scan(port, protocol)
        first = f"{moments[0]:.2f}" if moments else "-"
        print(f"{protocol:<13} {len(moments):>5}  {first:>8}  {times[protocol]:>6.1f}  {times[protocol] / 22:.2f}")
    if not shutil.which("mbpoll"):
        print("mbpoll is not installed, so there is nothing to compare with.")
        return
    last = ADDRESSES if "--full" in sys.argv else SAMPLE
    with paced_port(*LINE, "--strict") as port:
        measured = _mbpoll(port, last)
    addresses = [int(spec.partition("@")[2]) for spec in LINE]
    whole = measured * (ADDRESSES - len(addresses)) / (last - sum(address <= last for address in addresses))
    print(f"mbpoll, addresses 1-{last}: {measured:.1f} s" + (f"; scaled to 247: {whole:.0f} s" * (last < ADDRESSES)))
    print(f"mbpoll / scan in Modbus RTU: {whole / times['modbus-rtu']:.1f}")


if __name__ == "__main__":
    main()
