"""The cause-and-effect table: which outputs and lamps each flag was seen to drive, against the matrix."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from drivers.devices.mk10 import logic
from drivers.devices.mk10.channel import Table

BLOCK_FLAG = "LgOffU"


@dataclass(frozen=True)
class Effect:
    """One flag's row. Each list has outputs and lamps."""

    flag: str
    expected: list[str]
    seen: bool
    """The flag was set at some time. If not, the lists below are empty."""
    driven: list[str]
    """Expected, and active while nothing else could have driven them."""
    missing: list[str]
    extra: list[str]
    masked: list[str]
    """Expected and active, but another flag was driving them all the while."""
    hidden: dict[str, list[str]]
    """Those of the masked that only flags from elsewhere hid, each with these flags. Without them it can be shown."""


class _State(NamedTuple):
    flags: frozenset[str]
    active: frozenset[str]


def in_order(targets: Collection[str]) -> list[str]:
    return [target for target in logic.TARGETS if target in targets]


class Effects:
    def __init__(self, settings: Table, channel: int) -> None:
        self._wiring = logic.wiring(settings)
        self._own = {flag.code for flag in logic.FLAGS if flag.channel == channel}
        self._states: set[_State] = set()

    def note(self, flags: frozenset[str], active: frozenset[str]) -> None:
        """A state that has lasted for long enough that the outputs have followed the flags."""
        self._states.add(_State(flags, active))

    def take_over(self, other: "Effects") -> None:
        self._states |= other._states

    def targets(self, flags: Iterable[str]) -> set[str]:
        chosen = set(flags)
        return {target for target, causes in self._wiring.items() if causes & chosen}

    def _with(self, flag: str) -> set[_State]:
        return {state for state in self._states if flag in state.flags}

    def _culprits(self, target: str, state: _State) -> set[str]:
        """The channel's flags that may be driving a target which the matrix does not explain."""
        if any(target in other.active - self.targets(other.flags) for other in self._quiet()):
            return set()
        suspects = {f for f in state.flags & self._own if all(target in other.active for other in self._with(f))}
        # A trip's flag is never set without the warning's. If the warning's alone does it, the trip's is cleared.
        return {flag for flag in suspects if not any(self._with(flag) < self._with(other) for other in suspects)}

    def _quiet(self) -> list[_State]:
        return [state for state in self._states if not state.flags & self._own]

    def _unexplained(self) -> list[tuple[str, set[str]]]:
        return [
            (target, self._culprits(target, state))
            for state in self._states
            for target in state.active - self.targets(state.flags)
        ]

    def of(self, flag: str) -> Effect:
        expected, states = self.targets([flag]), self._with(flag)
        missing = {target for state in states for target in expected - state.active}
        driven = {target for state in states for target in expected - self.targets(state.flags - {flag})} - missing
        extra = {target for target, culprits in self._unexplained() if flag in culprits}
        masked = expected - driven - missing if states else set()
        hidden = {target: flags for target in in_order(masked) if (flags := self._hiding(flag, target))}
        return Effect(
            flag,
            in_order(expected),
            bool(states),
            in_order(driven),
            in_order(missing),
            in_order(extra),
            in_order(masked),
            hidden,
        )

    def _hiding(self, flag: str, target: str) -> list[str]:
        """The block and the channel's own flags do not count: no test under the block can do without them."""
        unavoidable = self._own | {BLOCK_FLAG}
        rivals = [state.flags & self._wiring[target] - {flag} for state in self._with(flag)]
        return sorted({code for flags in rivals if not flags & unavoidable for code in flags})

    def strays(self) -> list[str]:
        """Active with no cause in the matrix, and none among the channel's flags."""
        return in_order({target for target, culprits in self._unexplained() if not culprits})

    def standing(self) -> dict[str, list[str]]:
        others = {flag for state in self._states for flag in state.flags} - self._own
        driving = {flag.code: in_order(self.targets([flag.code])) for flag in logic.FLAGS if flag.code in others}
        return {code: targets for code, targets in driving.items() if targets}
