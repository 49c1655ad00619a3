"""What is shown while a proof test runs: the recent samples, the progress, and the other channels' alarms."""

from collections import deque

from calibration.proof.effects import BLOCK_FLAG, Effects, in_order
from calibration.proof.plan import Plan
from calibration.proof.watching import Sample
from drivers.devices.mk10 import logic
from drivers.devices.mk10.channel import SIDES
from drivers.model.naming import Names
from translations import tr

_KEPT = 1500


def target_names(targets: list[str], names: Names) -> str:
    return ", ".join(names.text(logic.target_label(target)) for target in targets)


class Course:
    """The worker adds to it while the window reads it, so a reader takes ``list(samples)`` first."""

    def __init__(self, plan: Plan, names: Names) -> None:
        self.plan, self.names = plan, names
        self.samples: deque[Sample] = deque(maxlen=_KEPT)
        self.progress = (0, 0, "")
        """Done, total, and the check in hand."""
        self.lapses: list[str] = []
        """What the user was told each time that the block was found to have ended."""
        self._effects = Effects(plan.settings, plan.channel)

    def others(self) -> dict[logic.LogicFlag, list[str]]:
        """By the last sample: the flags that are not this channel's, with what they would drive."""
        if not self.samples:
            return {}
        raised = self.samples[-1].flags - {BLOCK_FLAG}
        flags = [flag for flag in logic.FLAGS if flag.code in raised and flag.channel != self.plan.channel]
        return {flag: in_order(targets) for flag in flags if (targets := self._effects.targets([flag.code]))}

    def at_risk(self) -> str:
        """The outputs that may operate without the block. Nobody saw which did, so this errs on the side of more."""
        plan = self.plan
        flags = {flag.code for flag in logic.FLAGS if flag.channel == plan.channel}
        flags -= {f"{plan.channel}S{n}" for n in logic.SETPOINTS if plan.own[f"TestPointMode_{n}"] not in SIDES}
        # A restart raises every channel's fault flag for a while.
        flags |= {f"{n}FE" for n in logic.CHANNELS if plan.settings[f"ch{n}.Enabled"]}
        targets = self._effects.targets(flags).union(*self.others().values())
        return target_names(in_order(targets), self.names) or tr("none")

    def alarm_lines(self) -> list[str]:
        """Empty if there is none."""
        others = self.others().items()
        lines = [f"{logic.flag_in_words(flag)}: {target_names(targets, self.names)}" for flag, targets in others]
        return [tr("ALARM ELSEWHERE, held back by the block:"), *lines] if lines else []
