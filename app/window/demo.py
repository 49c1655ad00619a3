"""Connects the simulated rack."""

from drivers.devices.catalogue import find_device
from drivers.files.settings_file import SettingsFile
from drivers.simulator.rack import DEMO_RACK, line_named, port_name
from widgets.state.workspace import Workspace


def open_demo(workspace: Workspace) -> None:
    sessions = []
    for port in map(port_name, DEMO_RACK):
        for simulated in line_named(port).modules:
            session = workspace.connected_at(port, simulated.address)
            if session is None:
                file = SettingsFile(find_device(simulated.model), {}, link={"port": port, "address": simulated.address})
                session = workspace.add(file, select=False)
                workspace.connect_in_background(session)
            sessions.append(session)
    workspace.select(sessions[0])
