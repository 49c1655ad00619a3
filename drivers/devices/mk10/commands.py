"""The МК10's menu commands: table 22 and the Modbus counters of table 11."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from drivers.devices.guarding import Patience
from drivers.devices.mk10 import logic, stakes
from drivers.devices.mk10.channel import Table
from drivers.devices.mk10.driver import RESET, SINGLE_WRITE, STORE_ALL, Mk10
from drivers.errors import NoAnswer, NotAllowed, Refused
from drivers.model.device import Command
from drivers.model.protection import Stakes
from drivers.protocols.vibrobit import Vibrobit
from translations import Label, Lazy, tr

_BRIEFLY = Lazy("The outputs will be blocked for a moment. Go on?")
_RESTARTS = Lazy(
    "The module will restart: its outputs stay blocked for the start-up time, and whatever is not stored is lost. "
    "Go on?"
)


def _foreseen(foresee: Callable[[Table, Table], Stakes]) -> Callable[[Mk10], Stakes]:
    return lambda module: foresee(module.read_settings(), module.read_live().values)


def _block(module: Mk10) -> str:
    module.set_blocked(True)
    return tr("The outputs are blocked. The machine is unprotected until you unblock them.")


def _unblocked(module: Mk10) -> str:
    return tr("The user's block is off.")


def _done(action: Callable[[Mk10], None], module: Mk10) -> str:
    action(module)
    return tr("Done.")


def _recalculate(channels: tuple[int, ...], module: Mk10) -> None:
    for n in channels:
        module.recalculate(n)


def _store(sections: tuple[str, ...], module: Mk10) -> None:
    module.store(param.key for param in module.device.stored if not sections or param.section in sections)


def _restart_rs485(module: Mk10) -> None:
    rs485 = module.rs485_in_ram()
    if module.cuts_the_link(rs485):
        raise NotAllowed(
            tr("That would cut this link while the outputs are blocked. Store the settings and reset the module.")
        )
    module.restart_rs485(rs485)


def _restarting(module: Mk10, register: int, code: int, meaning: Label) -> str:
    try:
        module.command(register, code, meaning)
    except NoAnswer as error:
        # A module may restart before it has answered. Its block after a start then shows that it did.
        if not Patience().run(partial(module.flag_becomes, "status.LogicOffStartUp", True)):
            message = tr("The command was not acknowledged, and the module shows no sign of a restart. Try again.")
            raise NoAnswer(message) from error
    return tr("The module is restarting. The machine is unprotected until its block after a reset ends.")


def _reset(module: Mk10) -> str:
    return _restarting(module, RESET, 0x55, Lazy("reset"))


def _store_and_reset(module: Mk10) -> str:
    module.check_writable(module.read(["rs485.RSChangeEnabled"]))
    # Table 22 asks for no block here, and the reset would end it before it could be confirmed released.
    return _restarting(module, STORE_ALL, 0x21, Lazy("store everything and reset"))


def _single_write(module: Mk10) -> str:
    module.check_writable(module.read(["rs485.RSChangeEnabled"]))
    with suppress(NoAnswer, Refused):
        module.command(SINGLE_WRITE, 0x3C, Lazy("request a single write"))
    if not module.flag_becomes("status.AllowOneWrite", True):
        raise NotAllowed(tr("The module did not grant a single write. Is RSOneWriteCommand on?"))
    return tr("The module will accept one write without a block.")


def _release_current_outputs(module: Mk10) -> str:
    module.release_overrides()
    return tr("The current outputs follow their channels.")


def _diagnostics(module: Mk10) -> Vibrobit:
    if not module.on_rs485:
        raise NotAllowed(tr("Modbus diagnostics work only over RS-485."))
    return Vibrobit(module.endpoint)


def _counters(module: Mk10) -> str:
    counters = (
        (0x0B, Lazy("Messages received without error")),
        (0x0C, Lazy("Messages with a bad checksum")),
        (0x0D, Lazy("Messages with other errors")),
    )
    return "\n".join(f"{label}: {_diagnostics(module).diagnostic(code, label)}" for code, label in counters)


def _echo(module: Mk10) -> str:
    if _diagnostics(module).diagnostic(0x00, Lazy("Echo test"), 0xA55A) != 0xA55A:
        raise NotAllowed(tr("The echo differs from what was sent."))
    return tr("The module echoes correctly.")


def _clear_counters(module: Mk10) -> str:
    _diagnostics(module).diagnostic(0x0A, Lazy("Clear the Modbus counters"), writes=True)
    return _counters(module)


def _listen_only(module: Mk10) -> str:
    with suppress(NoAnswer):
        _diagnostics(module).diagnostic(0x04, Lazy("Enter listen-only mode"), writes=True)
    if module.answers_at(module.link):
        raise NotAllowed(tr("The module still answers."))
    return tr("The module no longer answers.")


def _end_listen_only(module: Mk10) -> str:
    # A module in listen-only mode may leave it without a reply.
    with suppress(NoAnswer):
        _diagnostics(module).diagnostic(0x01, Lazy("Leave listen-only mode"), writes=True)
    return _counters(module)


def _commands() -> Iterator[Command]:
    def blocking(name: str, label: Label, action: Callable[[Mk10], None], menu: Label, *touches: str) -> Command:
        return Command(name, label, partial(_done, action), _BRIEFLY, menu=menu, blocks=True, touches=touches)

    def storing(name: str, label: Label, sections: tuple[str, ...], menu: Label) -> Command:
        return replace(blocking(name, label, partial(_store, sections), menu), stores=True)

    def recalculating(name: str, label: Label, channels: tuple[int, ...], menu: Label) -> Command:
        ranges = (f"ch{n}.RangeParamMax" for n in channels)
        command = blocking(name, label, partial(_recalculate, channels), menu, *ranges)
        return replace(command, stakes=_foreseen(partial(stakes.of_recalculation, channels)))

    unprotected = Lazy("While the outputs are blocked, no alarm or trip relay will operate. Block them?")
    yield Command(
        "block", Lazy("Block the outputs"), _block, unprotected, stakes=_foreseen(stakes.of_block), shortcut="Ctrl+B"
    )
    yield Command(
        "unblock",
        Lazy("Unblock the outputs"),
        _unblocked,
        Lazy("Unblock the outputs?"),
        stakes=_foreseen(stakes.of_release),
        shortcut="Ctrl+Shift+B",
        releases=True,
    )
    yield Command(
        "reset", Lazy("Reset the module"), _reset, _RESTARTS, stakes=_foreseen(stakes.of_restart), shortcut="Ctrl+D"
    )

    menu = Lazy("Store in memory")
    yield Command(
        "store-and-reset",
        Lazy("Everything, then reset"),
        _store_and_reset,
        Lazy("The module stops while it stores, then restarts with its outputs blocked for the start-up time. Go on?"),
        stakes=_foreseen(stakes.of_restart),
        shortcut="Ctrl+F",
        stores=True,
        menu=menu,
    )
    yield storing("store", Lazy("Everything, without a reset"), (), menu)
    for n in logic.CHANNELS:
        yield storing(f"store-ch{n}", Lazy("Channel {n}", n=n), (f"ch{n}",), menu)
    yield storing("store-system", Lazy("System and logic"), ("system",), menu)
    yield storing("store-rs485", "RS-485", ("rs485",), menu)
    yield storing("store-can", "CAN", ("can",), menu)

    menu = Lazy("Recalculate")
    yield recalculating("recalculate", Lazy("All channels"), logic.CHANNELS, menu)
    for n in logic.CHANNELS:
        yield recalculating(f"recalculate-ch{n}", Lazy("Channel {n}", n=n), (n,), menu)

    menu = Lazy("Reinitialise")
    yield blocking("reinit-rs485", "RS-485", _restart_rs485, menu)
    yield blocking("reinit-can", "CAN", Mk10.restart_can, menu, "can.CANEnabled")

    menu = Lazy("Diagnostics")
    go_on = Lazy("Send this command to the module?")
    silence = Lazy("The module will stop answering every master until it is told to leave this mode. Go on?")
    yield Command("counters", Lazy("Modbus counters"), _counters, menu=menu)
    yield Command("clear-counters", Lazy("Clear the Modbus counters"), _clear_counters, go_on, menu=menu)
    yield Command("echo", Lazy("Echo test"), _echo, menu=menu)
    yield Command("listen-only", Lazy("Enter listen-only mode"), _listen_only, silence, menu=menu)
    yield Command("end-listen-only", Lazy("Leave listen-only mode"), _end_listen_only, go_on, menu=menu, to_silent=True)
    yield Command(
        "release-dac", Lazy("End direct control of the current outputs"), _release_current_outputs, go_on, menu=menu
    )
    granted = _foreseen(partial(stakes.of_flag, "OneWr"))
    yield Command("single-write", Lazy("Request a single write"), _single_write, go_on, stakes=granted, menu=menu)


COMMANDS = tuple(_commands())
