"""Listens to a CAN bus through python-can, an optional extra. No frame is ever sent."""

import threading
from collections import deque
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from drivers.devices.mk10.can_messages import CanFrame
from translations import tr

ADAPTERS = {"slcan": "COM3", "pcan": "PCAN_USBBUS1", "kvaser": "0", "vector": "0", "systec": "0", "socketcan": "can0"}
"""The interfaces of python-can that can listen in silence, each with a typical channel."""
_KEPT_FRAMES = 5000


def missing_library() -> str:
    """What to tell the user if python-can is not installed; empty if it is."""
    if find_spec("can"):
        return ""
    return tr(
        "Listening to CAN needs the python-can library, which is not installed. "
        "Install it in this program's environment: python -m pip install python-can"
    )


class CanListener:
    """Opens the adapter and receives on a thread of its own, so that no call here waits.

    A silent adapter cannot disturb the bus even at a wrong speed, but a module that is alone on it then has
    nobody to acknowledge its frames: that is what ``acknowledge`` is for.
    """

    def __init__(self, interface: str, channel: str, bitrate: int, acknowledge: bool = False) -> None:
        self.failure = ""
        """Why it has stopped, if it stopped by itself."""
        self.listening = False
        self._frames: deque[CanFrame] = deque(maxlen=_KEPT_FRAMES)
        self._stopping = threading.Event()
        self.thread = threading.Thread(target=self._run, args=(interface, channel, bitrate, acknowledge), daemon=True)
        self.thread.start()

    def take(self) -> list[CanFrame]:
        return [self._frames.popleft() for _ in range(len(self._frames))]

    def stop(self) -> None:
        self._stopping.set()

    def _run(self, interface: str, channel: str, bitrate: int, acknowledge: bool) -> None:
        """Adapters' drivers raise many unrelated types, hence the broad catches."""
        if missing := missing_library():
            self.failure = missing
            return
        try:
            bus = _open(interface, channel, bitrate, acknowledge)
        except Exception as error:
            self.failure = tr(
                "Cannot open the CAN adapter {name} ({cause}). Check its cable, its driver and the channel's name.",
                name=f"{interface} {channel}",
                cause=error,
            )
            return
        self.listening = True
        try:
            while not self._stopping.is_set():
                if (message := bus.recv(0.05)) is not None and not (message.is_error_frame or message.is_remote_frame):
                    self._frames.append(CanFrame(message.arbitration_id, bytes(message.data), message.is_extended_id))
        except Exception as error:
            self.failure = tr("The CAN adapter has stopped working ({cause}). Plug it in again.", cause=error)
        finally:
            self.listening = False
            with suppress(Exception):
                bus.shutdown()


def _open(interface: str, channel: str, bitrate: int, acknowledge: bool) -> Any:
    import can

    # SocketCAN has no such option: the system sets its speed and its silence.
    silent: dict[str, dict[str, Any]] = {
        "slcan": {"listen_only": True},
        "vector": {"listen_only": True},
        "kvaser": {"driver_mode": False},
        "pcan": {"state": can.BusState.PASSIVE},
        "systec": {"state": can.BusState.PASSIVE},
    }
    options = {} if acknowledge else silent.get(interface, {})
    place = int(channel) if channel.isdecimal() else channel
    return can.Bus(place, interface, ignore_config=True, bitrate=bitrate, **options)
