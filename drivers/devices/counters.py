"""Resetting a pulse counter, for the models that have them."""

from drivers.devices.module import Module
from drivers.errors import NoAnswer, NotAllowed
from drivers.model.values import Values
from translations import tr


def reset_counter(module: Module, counter: str, command: Values) -> None:
    """Send the command once. Pulses may come meanwhile, so the proof is a zero or a count that has dropped."""
    before = int(module.read([counter])[counter])
    lost: NoAnswer | None = None
    try:
        module.send(command)
    except NoAnswer as error:
        lost = error
    after = int(module.read([counter])[counter])
    if after != 0 and after >= before and module.read_lag:
        module.wait_for_fresh_reads()
        after = int(module.read([counter])[counter])
    if after == 0 or after < before:
        return
    if lost:
        raise lost
    raise NotAllowed(
        tr(
            "The reset of {key} is not confirmed: it read {before} and now reads {count}. "
            "If pulses are coming, stop them and try again.",
            key=counter,
            before=before,
            count=after,
        )
    )
