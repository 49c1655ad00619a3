"""The error for a request without a usable reply. It names the likeliest cause for that kind of link."""

from drivers.errors import ForeignReply, Garbled, NoAnswer, SharedAddress
from drivers.model.link import Link, is_network, scheme_of
from drivers.transport.sifting import Sifted
from translations import tr


def unanswered(link: Link, found: Sifted) -> NoAnswer:
    if found.objection:
        return ForeignReply(tr("The replies on {link} were not accepted. {cause}", link=link, cause=found.objection))
    if found.foreign:
        return ForeignReply(_foreign(link))
    if found.damaged:
        if link.protocol == "dcon":  # a late reply without a checksum looks damaged once we ask with one
            return Garbled(f"{_damaged(link)} {slow_link()}")
        return Garbled(_damaged(link))
    return NoAnswer(f"{_silent(link)} {slow_link()}")


def too_late(link: Link) -> ForeignReply:
    return ForeignReply(tr("Replies on {link} come too late to be trusted. Raise the time-out (--timeout).", link=link))


def replies_doubled(link: Link) -> SharedAddress:
    if is_network(link.port):
        return SharedAddress(
            tr(
                "More than one reply comes to each request on {link}, and ours cannot be told from the rest. "
                "The gateway passes on the replies to another client, or two modules share the address {address}. "
                "Disconnect that client or one of the modules.",
                link=link,
                address=link.address,
            )
        )
    return SharedAddress(
        tr(
            "Two replies come to each request on {link}: two modules share the address {address}. "
            "Disconnect one, and give the other a new address.",
            link=link,
            address=link.address,
        )
    )


def other_master(port: str, addresses: list[int]) -> str:
    return tr(
        "Another master, such as a PLC, is already polling {port}, at the addresses {addresses}. "
        "Its requests and ours can spoil each other: stop it if you can, above all before writing.",
        port=port,
        addresses=", ".join(map(str, addresses)),
    )


def slow_link() -> str:
    return tr("A modem or a radio link needs a longer time-out, such as --timeout 3.")


def needs_pause() -> str:
    return tr("The module misses requests that follow its reply at once. Set a pause, such as --pause 0.1.")


def _foreign(link: Link) -> str:
    if link.protocol == "modbus-tcp":
        # No other master shares a connection, so these were replies to our earlier requests.
        return str(too_late(link))
    if is_network(link.port):
        cause = tr("Does the gateway have another client, or the line a second master, such as a PLC?")
    else:
        cause = tr("Is a second master, such as a PLC, polling this line?")
    return tr(
        "The frames on {link} do not answer our requests. {cause} "
        "If not, they are late replies: raise the time-out (--timeout).",
        link=link,
        cause=cause,
    )


def _damaged(link: Link) -> str:
    damaged = tr("Replies on {link} are damaged (bad checksum or cut short).", link=link)
    if link.protocol == "modbus-tcp":
        return f"{damaged} {other_kind_of_gateway(link)}"
    if is_network(link.port):
        cause = tr("Check the gateway's speed and parity, and that no two modules share the address.")
        return f"{damaged} {cause} {other_kind_of_gateway(link)}".strip()
    cause = tr(
        "Check the speed, parity, wiring and terminators, that no two modules share the address, "
        "and that no other program reads the port."
    )
    return f"{damaged} {cause}"


def _silent(link: Link) -> str:
    silent = tr("No answer on {link}.", link=link)
    if link.protocol == "modbus-tcp":
        cause = tr(
            "Check the network, the unit number (--address; some devices want 255 or 0), "
            "and how many masters are connected. Behind a gateway, check the module's power and the gateway's speed."
        )
    elif is_network(link.port):
        cause = tr("Check the module's power and address, and the speed and parity of the gateway's serial port.")
    elif link.rts == "off":
        cause = tr(
            "Check the power, the A and B wires, the address and the speed. "
            "An adapter that is switched by RTS needs --rts high or --rts low."
        )
    else:
        cause = tr("Check the power, the A and B wires, the address and the speed, and try the other level of --rts.")
    return f"{silent} {cause} {other_kind_of_gateway(link)}".strip()


def other_kind_of_gateway(link: Link) -> str:
    """Modbus TCP and transparent gateways ignore each other's frames. Empty where the link can be neither."""
    scheme = scheme_of(link.port)
    place = link.port.partition("://")[2].rstrip("/")
    if scheme == "tcp" and link.protocol == "modbus-tcp":
        with_port = place if place.rpartition(":")[2].isdigit() else f"{place}:502"
        return tr("If it is a transparent gateway, write {form}.", form=f"socket://{with_port}")
    if scheme == "udp" and link.protocol == "modbus-tcp":
        return tr("If it is a transparent gateway, write {form}.", form="--protocol modbus-rtu")
    if scheme == "socket" and link.protocol == "modbus-rtu":
        return tr("If it speaks Modbus TCP, write {form}.", form=f"tcp://{place}")
    if scheme == "udp" and link.protocol == "modbus-rtu":
        return tr("If it speaks Modbus TCP, write {form}.", form="--protocol modbus-tcp")
    return ""
