"""Connects the simulated rack."""

from drivers.devices.catalogue import find_device
from drivers.files.settings_file import SettingsFile
from drivers.model.values import Values
from drivers.simulator.rack import DEMO_RACK, line_named, port_name
from widgets.state.workspace import Workspace


def open_demo(workspace: Workspace) -> None:
    sessions = []
    for port in map(port_name, DEMO_RACK):
        for simulated in line_named(port).modules:
            device = find_device(simulated.model)
            link: Values = {"port": port, "address": simulated.address, "baud": simulated.line_format.baud}
            session = workspace.connected_at(device, device.factory.updated(link))
            if session is None:
                session = workspace.add(SettingsFile(device, {}, link=link), select=False)
                workspace.connect_in_background(session)
            sessions.append(session)
    workspace.select(sessions[0])
