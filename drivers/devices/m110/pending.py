"""Settings that wait in a module's RAM for its commit.

The manuals do not say whether a read then gives the waiting value or the stored one. While reads show no trace
of what was sent, the acknowledgements are all that is known, and the proof is the read after the commit.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from drivers.errors import NotAllowed
from drivers.model.values import Value, Values, same


@dataclass
class _Sent:
    before: Value
    value: Value
    trusted: bool = False


class Pending:
    def __init__(self) -> None:
        self.last_read: Values = {}
        self._sent: dict[str, _Sent] = {}

    @contextmanager
    def sending(self, values: Mapping[str, Value]) -> Iterator[None]:
        """Around one request."""
        sent = {key: _Sent(self.last_read[key], value) for key, value in values.items() if key in self.last_read}
        earlier, self._sent = self._sent, self._sent | sent
        try:
            yield
        except NotAllowed:
            self._sent = earlier
            raise
        for item in sent.values():
            item.trusted = True

    def committing(self) -> None:
        """From now on only a read shows that the module holds a value."""
        for item in self._sent.values():
            item.trusted = False

    def forget(self) -> None:
        self._sent = {}

    def differing(self, values: Mapping[str, Value], held: Mapping[str, Value]) -> Values:
        """Those of the values that the module does not hold, or would lose by a commit. ``held`` was just read."""
        sent = [key for key in values if key in self._sent]
        if not all(same(held.get(key), self._sent[key].before) for key in sent):
            self._sent = {key: item for key, item in self._sent.items() if key not in sent}
        return {key: value for key, value in values.items() if not self._holds(key, value, held)}

    def _holds(self, key: str, value: Value, held: Mapping[str, Value]) -> bool:
        read = same(held.get(key), value)
        item = self._sent.get(key)
        return same(item.value, value) and (item.trusted or read) if item else read
