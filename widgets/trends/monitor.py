"""Collects the trends and the events of all modules. It belongs to the workspace, so it outlives the window."""

import itertools
import time
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from drivers.awake import TICK, GapFinder
from drivers.model.values import Readings
from drivers.monitoring.events import KEPT_EVENTS, Event, Watcher, gap_event
from drivers.monitoring.gaps import NO_ANSWER, gap, link_fault
from drivers.monitoring.history import GAP
from widgets.state.session import LinkState, Session
from widgets.state.workspace import Workspace
from widgets.trends.recorder import Recorder
from widgets.trends.trace import Trace

MOST_TRACES = 32


class Monitor(QObject):
    traces_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.traces: list[Trace] = []
        self.events: deque[Event] = deque(maxlen=KEPT_EVENTS)
        self.recorder = Recorder(self, workspace.gui_thread)
        self.names: dict[Session, str] = {}
        """Two modules of one name are told apart by their ports."""
        self._watchers: dict[Session, Watcher] = {}
        self._gaps = GapFinder()
        # Samples alone would not tell sleep from a long job, during which nothing is polled.
        self._timer = QTimer(self, interval=round(TICK * 1000))
        self._timer.timeout.connect(self._note_sleep)
        self._timer.start()
        for session in workspace.sessions:
            self._follow(session)
        workspace.added.connect(self._follow)
        workspace.removed.connect(self._forget)

    def choose(self, wanted: Sequence[tuple[Session, str]]) -> None:
        """Follow exactly these values. Those that stay keep their history and their number."""
        kept = {(trace.session, trace.key): trace for trace in self.traces if (trace.session, trace.key) in wanted}
        taken = {trace.number for trace in kept.values()}
        free = (number for number in itertools.count(1) if number not in taken)
        traces = [kept.get(pair) or Trace(*pair, next(free), self.names[pair[0]]) for pair in wanted]
        self.traces = sorted(traces, key=lambda trace: trace.number)
        self.traces_changed.emit()

    def _follow(self, session: Session) -> None:
        self._watchers[session] = Watcher(session.device)
        session.sampled.connect(partial(self._on_sample, session))
        session.missed.connect(partial(self._on_miss, session))
        session.state_changed.connect(partial(self._on_state, session))
        self._rename()

    def _rename(self) -> None:
        names = {session: session.name for session in self._watchers}
        counts = Counter(names.values())
        self.names = {s: name if counts[name] == 1 else f"{name} {s.link.get('port', '')}" for s, name in names.items()}
        for trace in self.traces:
            trace.module = self.names[trace.session]

    def _forget(self, session: Session) -> None:
        del self._watchers[session]
        self.choose([(trace.session, trace.key) for trace in self.traces if trace.session is not session])
        self._rename()

    def _own(self, session: Session) -> list[Trace]:
        return [trace for trace in self.traces if trace.session is session]

    def _note_sleep(self) -> None:
        """An alarm may have come and gone meanwhile, so each connected module gets an event."""
        if slept := self._gaps.tick():
            for session, name in self.names.items():
                if session.state is not LinkState.OFFLINE:
                    self.events.append(gap_event(name, slept))

    def _on_sample(self, session: Session) -> None:
        self._note_sleep()
        if readings := session.readings:
            for event in self._watchers[session].sampled(self.names[session], readings, session.condition):
                subject = session.names.caption(event.key, session.edits.held or {}) if event.key else ""
                self.events.append(replace(event, subject=subject))
            self._take(session, readings)

    def _on_miss(self, session: Session) -> None:
        self._note_sleep()
        fault = link_fault(session.error) if session.error else NO_ANSWER
        self._take(session, gap((trace.key for trace in self._own(session)), fault))

    def _on_state(self, session: Session) -> None:
        self._rename()
        if session.state is LinkState.OFFLINE:
            for trace in self._own(session):
                trace.history.add(time.time(), GAP)
            self.recorder.finish_row()
        elif session.error:
            self.events.extend(
                self._watchers[session].failed(self.names[session], time.time(), link_fault(session.error))
            )

    def _take(self, session: Session, readings: Readings) -> None:
        if traces := self._own(session):
            moment = readings.time.timestamp()
            for trace in traces:
                value = readings.values.get(trace.key)
                trace.history.add(moment, GAP if value is None else float(value))
            self.recorder.add(traces, readings)
