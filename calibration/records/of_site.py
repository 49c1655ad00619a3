"""The records that go into a site's handover file."""

from collections.abc import Sequence

from calibration.records.folder import list_records
from calibration.records.history import of_unit, standing
from drivers.site.folder import Site
from drivers.site.results import Result
from reports.site import Records


def handover_records(site: Site, results: Sequence[Result]) -> Records:
    """Of the unit that answered the check, which may be a spare; without an answer, of the unit in the file."""
    saved = list_records(None, site.folder).records
    answered = {result.path: result.identity for result in results}
    records = {}
    for member in site.members:
        identity = answered.get(member.path) or member.file.identity
        own = of_unit(saved, member.device, identity, member.link.hints())
        records[member.path] = [record.document for record in standing(own)]
    return records
