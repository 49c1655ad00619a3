"""The project's own errors. Each carries a translated message for the user and its exit code."""

from translations import tr


class NaladkaError(Exception):
    exit_code = 2


class InputError(NaladkaError):
    """A bad argument, file or value. Nothing was sent to a module."""


class WrongModel(InputError):
    """Something answered, but it is not the model that was expected."""

    @classmethod
    def of_file(cls, found: str, expected: str) -> "WrongModel":
        """Two models of one name are two descriptions of it."""
        if found == expected:
            return cls(
                tr(
                    "The file was saved with another description of {model}, where the same keys may mean other "
                    "registers. Use the file by itself, as it carries its own description, or read the module into "
                    "a new file with the description that you need.",
                    model=found,
                )
            )
        return cls(tr("The file is for another model: {found}, not {expected}.", found=found, expected=expected))


class LinkError(NaladkaError):
    exit_code = 3


class PortMissing(LinkError):
    pass


class PortBusy(LinkError):
    pass


class PortDenied(LinkError):
    pass


class PortLost(LinkError):
    """The adapter was unplugged, or the peer closed the connection."""


class DriverFailed(LinkError):
    """The port is there, but the adapter's driver does not work."""


class FormatRefused(LinkError):
    """The adapter cannot work at that speed or format. It still can at others."""


class SharedAddress(LinkError):
    """Several replies come to each request: from two modules, or meant for another client of a gateway."""


class NoAnswer(LinkError):
    """No usable reply came. A write may or may not have been carried out."""


class Garbled(NoAnswer):
    """Bytes came, but with a bad checksum or cut short."""


class ForeignReply(NoAnswer):
    """Sound frames came, but none answers the request."""


class NotAllowed(NaladkaError):
    """The write was not allowed, or what was read back differs."""

    exit_code = 4


class Refused(NotAllowed):
    """The module answered with its protocol's error ``code``."""

    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.code = code


class Busy(Refused):
    """The module has not carried the request out, and asks for it again later."""


class Cancelled(NaladkaError):
    exit_code = 4


class StillBlocked(NaladkaError):
    """The outputs were blocked for some work, and their release could not be confirmed."""

    def __init__(self, message: str, exit_code: int) -> None:
        super().__init__(message)
        self.exit_code = exit_code
