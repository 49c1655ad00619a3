"""Finding a described module, and the unfinished work that only its description can put right."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from drivers.devices.catalogue import described_devices
from drivers.devices.described.driver import DescribedModule
from drivers.devices.module import Module
from drivers.errors import FormatRefused, InputError, NoAnswer, Refused, WrongModel
from drivers.files import journal
from drivers.model.device import Device
from drivers.model.unit import other_unit
from drivers.model.values import Value
from drivers.task import Task
from translations import tr


def marked_devices() -> list[Device]:
    """Those that may be asked for without being named."""
    devices = dict.fromkeys([*described_devices(), *(entry.device for entry in journal.of_described())])
    return [device for device in devices if not device.named_only]


def _matching(modules: Iterable[Module], task: Task) -> list[Module]:
    """Models whose marks lie in the same registers share one read of them."""
    seen: dict[object, list[Value | None] | None] = {}
    found: list[Module] = []
    for module in modules:
        assert isinstance(module, DescribedModule)
        question = (module.link, *((mark.param.where, mark.param.kind) for mark in module.device.marks))
        attempts, module.endpoint.attempts = module.endpoint.attempts, 1
        with module.working(task), suppress(NoAnswer, Refused, FormatRefused):
            if question not in seen:
                seen[question] = None  # which stays if the read fails
                seen[question] = module.read_marks()
            module.endpoint.attempts = attempts
            if (marks := seen[question]) is not None and module.is_marked(marks) and module.probe():
                found.append(module)
    return found


def recognised(modules: Iterable[Module], task: Task) -> Module | None:
    """The one whose marks the module has. If several fit, none is guessed at."""
    found = _matching(modules, task)
    if len(found) < 2:
        return next(iter(found), None)
    # One model may be here twice: as it is described now, and as it was when some work on it was left unfinished.
    interrupted = [module for module in found if journal.unfinished_on(module)]
    if len(interrupted) == 1:
        return interrupted[0]
    if len({module.device.id for module in found}) == 1:
        return found[0]
    raise WrongModel(
        tr(
            "The device on {link} fits several descriptions: {models}. Name the right one.",
            link=found[0].link,
            models=", ".join(module.device.id for module in found),
        )
    )


def way_to_recover(entry: journal.Entry) -> str:
    return tr(
        "A write to {model} here was not finished, and its backup has the description that was used. Open the "
        "backup and connect, or run “naladka recover” with --device {path}",
        model=entry.device.title,
        path=entry.backup,
    )


def unfinished_at(hints: Mapping[str, Value]) -> list[journal.Entry]:
    """The described models' writes that can still be undone, at the place that the hints lead to."""
    entries = [entry for entry in journal.of_described() if entry.backup and entry.backup.exists()]
    return [entry for entry in entries if entry.was_at(entry.link.updated(hints))]


def check_same_description(module: Module) -> None:
    """Under a changed description the work would go unnoticed, and its keys may mean other registers."""
    device = module.device
    if not device.description:
        return
    for entry in unfinished_at(module.link.hints()):
        changed = entry.device.id == device.id and entry.device is not device
        if changed and not other_unit(device, entry.identity, module.read_identity()):
            raise InputError(
                tr("The description of {model} has changed.", model=device.title) + " " + way_to_recover(entry)
            )
