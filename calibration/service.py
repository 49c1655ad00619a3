"""The steps that take a module out of service and return it. Every procedure that blocks has the same ones."""

from collections.abc import Callable

from calibration.module_work import ModuleWork
from calibration.steps import Answers, Bench, Field, Level, Promise, Stage, Status, Step
from drivers.errors import InputError
from drivers.model.kinds import Flag
from drivers.model.protection import Outputs
from translations import tr


def blocking_warning() -> str:
    return tr(
        "From the next step on, the outputs are blocked: no alarm or trip relay will operate, on any channel. "
        "The machine is unprotected until you release the block at the end."
    )


def blocking_step(work: ModuleWork, proceed: Callable[[], None]) -> Step:
    """Making it reads the module, so that the outputs which the block would interrupt can be named."""
    stakes = work.blocking_stakes()

    def accept(_: Answers) -> None:
        work.block(stakes)
        proceed()

    fields = []
    if stakes.interrupts:
        fields.append(Field("interrupt", tr("I understand that these outputs will open"), Promise(), False))
    return Step(
        Stage.PREPARE,
        tr("Block the outputs"),
        tr("Tell the operator first. Change no wiring before the outputs are blocked."),
        "\n".join([blocking_warning(), *work.names.stakes(stakes).interruption_lines()]),
        fields,
        accept=accept,
        action=tr("Block the outputs"),
    )


def consent_step(lines: list[str], proceed: Callable[[], None]) -> Step:
    return Step(
        Stage.WRITE,
        tr("The protection would be weaker"),
        tr("Nothing has been written yet. Go back to correct the values, or accept this."),
        "\n".join(lines),
        [Field("weaken", tr("I accept the weaker protection"), Promise(), False)],
        accept=lambda _: proceed(),
        action=tr("Write and store"),
    )


def _listed(heading: str, outputs: Outputs) -> str:
    return "\n".join([heading, *(f"  {line}" for line in outputs.values())])


def release_step(work: ModuleWork, reason: str, bench: Bench, proceed: Callable[[], None]) -> Step:
    """No reading can tell a sensor from a source at the same current, so the user has to say that it is back."""
    shown: set[str] = set()

    def status() -> Status:
        ahead = work.ahead_of_release()
        shown.clear()
        shown.update(ahead.staying)
        if ahead.staying:
            return Status(Level.DANGER, _listed(tr("DANGER. Releasing the block now would activate:"), ahead.staying))
        if ahead.passing:
            return Status(Level.WAIT, _listed(tr("The release will wait until these have dropped:"), ahead.passing))
        if ahead.as_before:
            return Status(Level.WAIT, _listed(tr("Active again after the release, as before:"), ahead.as_before))
        return Status(Level.CLEAR, tr("By the present readings, no output will operate at the release."))

    def accept(answers: Answers) -> None:
        if work.release(set(shown) if answers["anyway"] else set()):
            status()
            raise InputError(tr("The block was not released: some outputs would have operated."))
        proceed()

    text = tr("Disconnect the instruments and put the plant's wiring back. The outputs stay blocked until you do.")
    return Step(
        Stage.RELEASE,
        tr("Return the module to service"),
        f"{reason.strip()}\n{text}".strip(),
        fields=[
            Field("rewired", tr("The sensors and loads are connected again"), Promise(), False),
            Field("anyway", tr("I understand that these outputs will operate"), Flag(), False, in_danger=True),
        ],
        bench=bench,
        status=status,
        accept=accept,
        action=tr("Release the block"),
    )
