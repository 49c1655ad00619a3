"""A piece of a larger task."""

from drivers.task import Task


class Subtask(Task):
    """It is cancelled with the whole, and keeps its own progress to itself."""

    def __init__(self, whole: Task) -> None:
        self._listener = None
        self._whole = whole

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled

    @cancelled.setter
    def cancelled(self, value: bool) -> None:
        self._whole.cancelled = value
