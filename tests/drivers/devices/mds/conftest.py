import pytest

from tests.support.rig import Rig


@pytest.fixture(params=["modbus-rtu", "dcon", "dcon with checksum", "rnet"])
def rig(request):
    """An MDS on each link that it has. The driver is not told about the checksum."""
    rig = Rig("mds-ao-2ui", request.param.split()[0])
    rig.sim.core.held["DCSFMT"] = 0x40 * request.param.endswith("checksum")
    return rig
