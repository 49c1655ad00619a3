"""The refusals of work that puts more at stake than the user has agreed to. Each leaves the module untouched."""

from drivers.errors import NotAllowed
from drivers.model.protection import Stakes
from translations import tr


class AlarmsAhead(NotAllowed):
    def __init__(self, stakes: Stakes) -> None:
        advice = tr("Nothing was done. If that is intended, allow it (--allow-alarms).")
        super().__init__("\n".join([*stakes.activation_lines(), advice]))


class WeakerProtection(NotAllowed):
    def __init__(self, stakes: Stakes) -> None:
        super().__init__("\n".join([*stakes.weakening_lines(), tr("Nothing was written, as --keep-protection asks.")]))


def check_allowed(stakes: Stakes, allow_alarms: bool, keep_protection: bool = False) -> None:
    if stakes.activates and not allow_alarms:
        raise AlarmsAhead(stakes)
    if stakes.weakens and keep_protection:
        raise WeakerProtection(stakes)


def check_still_agreed(now: Stakes, agreed: Stakes) -> None:
    """The user may have looked at the preview for minutes, and agreed only to the outputs that it named."""
    if now.activates.keys() - agreed.activates.keys():
        raise AlarmsAhead(now)
    if now.interrupts.keys() - agreed.interrupts.keys():
        again = tr("That was not so at the preview. Nothing was done; start again.")
        raise NotAllowed("\n".join([*now.interruption_lines(), again]))
