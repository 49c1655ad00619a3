import pytest

from drivers.devices.catalogue import find_device
from widgets.state.labels import Labels


@pytest.mark.parametrize(
    ("model", "text", "shown"),
    [
        ("mk10", "ch2.TestPointData_2: Too high.", "Channel 2 «ОСР»: Setpoint 2. Too high."),
        ("mk10", "Unsure: ch1.Enabled, rs485.RSSpeed.", "Unsure: «Channel 1: Channel on», «RS-485: Speed»."),
        ("mk10", "ch1.MeasurName: “Enabled” is odd.", "Channel 1: Name of the quantity. “Enabled” is odd."),
        ("mk10", "Saved as /a/ch1.Enabled and ch1.Enabled.mk10.", "Saved as /a/ch1.Enabled and ch1.Enabled.mk10."),
        ("mv110-8as", "ch1.Ain.H: Lower dP.", "Channel 1: Range, upper end. Lower «Decimal places»."),
    ],
)
def test_a_key_becomes_its_label_once(model, text, shown):
    labels = Labels(find_device(model), {"ch2": "ОСР"})
    assert labels.text(text) == shown
    assert labels.text(shown) == shown
