"""The MDS's menu commands: its flags, its uptime and the DCON watchdog signal."""

from contextlib import suppress

from drivers.devices.mds.driver import Mds
from drivers.errors import NoAnswer, NotAllowed
from drivers.model.device import Command
from translations import Lazy, tr

_LARGER_UNITS = ("status.MINTS", "status.HOURS", "status.DAYS")


def _clear_watchdog(module: Mds) -> str:
    module.write({"status.NWDT_STATUS": False})
    return tr("The watchdog flag is cleared.")


def _clear_restart(module: Mds) -> str:
    if module.dcon:
        restarted = module.dcon.take_restart_flag()
    elif restarted := bool(module.differing({"status.RstStatus": False})):
        module.write({"status.RstStatus": False})
    if restarted:
        return tr("The module had restarted. The flag is now cleared.")
    return tr("The module has not restarted since the flag was last cleared.")


def _reset_uptime(module: Mds) -> str:
    zeros = dict.fromkeys(_LARGER_UNITS, 0)
    # The seconds go first, so that they cannot carry over, and run on, so that they cannot be compared.
    with suppress(NoAnswer):
        module.send({"status.SECNS": 0, **zeros})
    module.verify(zeros)
    return tr("The uptime counts from zero.")


def _host_ok(module: Mds) -> str:
    if not module.dcon:
        raise NotAllowed(tr("Only DCON has this command. Any request restarts the module's own watchdog."))
    module.dcon.host_ok()
    return tr("Sent. No module answers this command.")


COMMANDS = (
    Command("clear-watchdog", Lazy("Clear the watchdog flag"), _clear_watchdog, Lazy("Clear the watchdog flag?")),
    Command(
        "clear-restart",
        Lazy("Check and clear the restart flag"),
        _clear_restart,
        Lazy("A controller may rely on this flag to notice a restart. Clear it?"),
    ),
    Command("reset-uptime", Lazy("Reset the uptime"), _reset_uptime, Lazy("Count the uptime from zero?")),
    Command(
        "host-ok",
        Lazy("Restart every watchdog on the line (DCON)"),
        _host_ok,
        Lazy("Send this command to every module on the line?"),
    ),
)
