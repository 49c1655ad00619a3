"""Blocks a module's outputs for a piece of work and leaves the block as it was found."""

import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from drivers.devices.module import Module
from drivers.errors import NaladkaError, StillBlocked
from drivers.files.journal import Entry
from translations import tr


def release(module: Module) -> None:
    """Unblock, whatever has been cancelled. Raises StillBlocked if that cannot be confirmed."""
    with module.working(module.endpoint.task.uncancellable()):
        try:
            module.relocate()
            module.set_blocked(False)
        except NaladkaError as error:
            raise StillBlocked(f"{error}\n{blocked_warning()}", error.exit_code) from error


def settle(module: Module, expected: Collection[str], seconds: float) -> list[str]:
    """Give outputs that half-written settings have raised the time to drop. Returns those that have not."""
    deadline = time.monotonic() + seconds
    while (raised := [key for key in module.active_outputs() if key not in expected]) and time.monotonic() < deadline:
        module.endpoint.task.report(0, 0, tr("Waiting for the outputs to settle…"))
        time.sleep(0.05)
    return raised


def blocked_warning() -> str:
    return tr(
        "THE OUTPUTS MAY STILL BE BLOCKED: THE MACHINE IS UNPROTECTED. Restore the link and connect again "
        "(or run “naladka recover”), or check the settings and release the block on the module's front panel."
    )


@contextmanager
def outputs_blocked(module: Module) -> Iterator[None]:
    """For work that changes no setting. It is journalled, in case the program dies in the middle."""
    if module.blocked() is not False:
        yield
        return
    entry = Entry(module.device, module.read_identity(), module.link, must_unblock=True)
    entry.save()
    try:
        module.set_blocked(True)
        yield
    finally:
        release(module)
        entry.discard()
