"""What a piece of work puts at stake for the machine that a module protects, and how that module stands now."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from translations import Label, tr

Outputs = Mapping[str, str]
"""Outputs by name, such as ``out2``, each with a line that tells a user which it is and why."""


@dataclass(frozen=True)
class Weakening:
    key: str
    reason: str


@dataclass(frozen=True)
class Stakes:
    """Each of the three needs its own consent."""

    activates: Outputs = field(default_factory=dict)
    interrupts: Outputs = field(default_factory=dict)
    """They are active now, and will open: for the time of the block, or for good."""
    weakens: tuple[Weakening, ...] = ()

    def joined(self, other: "Stakes") -> "Stakes":
        return Stakes(
            {**self.activates, **other.activates}, {**self.interrupts, **other.interrupts}, self.weakens + other.weakens
        )

    def named(self, name: str) -> "Stakes":
        """For a list that has several modules."""
        return Stakes(
            {f"{name} {output}": f"{name}: {line}" for output, line in self.activates.items()},
            {f"{name} {output}": f"{name}: {line}" for output, line in self.interrupts.items()},
            tuple(Weakening(item.key, f"{name}: {item.reason}") for item in self.weakens),
        )

    def activation_lines(self) -> list[str]:
        return headed(tr("With the present readings, this would activate:"), list(self.activates.values()))

    def interruption_lines(self) -> list[str]:
        return headed(tr("These outputs are active now, and will be interrupted:"), list(self.interrupts.values()))

    def weakening_lines(self) -> list[str]:
        return headed(tr("This weakens the protection:"), [weakening.reason for weakening in self.weakens])

    def lines(self) -> list[str]:
        return [*self.activation_lines(), *self.interruption_lines(), *self.weakening_lines()]


def headed(heading: str, items: list[str]) -> list[str]:
    if not items:
        return []
    return [heading, *(f"  {item}" for item in items)]


@dataclass(frozen=True)
class Condition:
    """How a module's protection stands, by one reading. A module that protects nothing has the empty one."""

    blocked: bool = False
    """Its outputs are blocked, by the user or after a start."""
    unprotected: tuple[Label, ...] = ()
    """Why the machine is unprotected, if it is."""
    alarms: tuple[Label, ...] = ()
    """The outputs and lamps that are active, or would be without the block."""
    warnings: tuple[Label, ...] = ()

    def lines(self) -> list[str]:
        """Empty only if all is well."""
        lines = []
        if self.unprotected:
            lines.append(tr("THE MACHINE IS UNPROTECTED: {reasons}.", reasons=listed(self.unprotected, "; ")))
        if self.alarms and self.blocked:
            lines.append(tr("Held back by the block: {outputs}.", outputs=listed(self.alarms)))
        elif self.alarms:
            lines.append(tr("ALARM. Active now: {outputs}.", outputs=listed(self.alarms)))
        return lines + [tr("Warning: {text}", text=f"{warning}.") for warning in self.warnings]


def listed(labels: tuple[Label, ...], separator: str = ", ") -> str:
    return separator.join(str(label) for label in labels)
