"""One reading of one device with a given profile, to see whether the profile is right."""

from contextlib import closing

from calc.message import Message, say
from config.device import Device
from config.line import LineSettings
from drivers.fetch import Decoded, Fetch
from drivers.master import ExceptionReplyError, Master, NoReplyError
from drivers.port import Port
from drivers.requests import Request

_EXCEPTIONS = {
    1: say("it does not know this function; try the other table, input or holding"),
    2: say("it has no such register; registers count from 0, so try one less, and the other table"),
    3: say("it does not take this request; check the register and the type"),
    4: say("it reports a failure of its own; look at the device"),
    6: say("it is busy; try again"),
}
_DAMAGE = {
    "bad_crc": say(
        "Something answers, but its bytes arrive damaged. Check the baud rate, parity and stop bits, "
        "the terminators and the shield, and that no two devices share the address."
    ),
    "wrong_length": say("Its reply is not what was asked for. Check the profile against the maker's manual."),
    "ambiguous": say("Two different replies came. Check that no two devices share the address."),
}


def preview(line: LineSettings, device: Device) -> list[Decoded]:
    """Each value with its registers, and why it is refused if it is. Raises `PortError`.

    A value outside the device's range comes with a fault too. Nothing is written but the choice of a channel.
    """
    master = Master(line)
    found: list[Decoded] = []
    silence: Message | None = None
    with closing(Port(line)) as master.port:
        for quantity, where in device.values.items():
            fetch, fault = Fetch.of(device, {quantity: where}), silence
            try:
                if not silence:
                    replies = [_ask(master, device, request) for request in fetch.requests]
                    found += (_within_range(device, decoded) for decoded in fetch.decode(replies))
            except ExceptionReplyError as error:
                fault = refusal(error.code)
            except NoReplyError as error:
                fault = silence = advice(line, device.settings.address, error.kind)
            if fault:
                found.append(Decoded(quantity, None, (), fault))
    return found


def refusal(code: int) -> Message:
    meaning = _EXCEPTIONS.get(code, say("see the device's manual"))
    return say("exception {code}: {meaning}", code=code, meaning=meaning)


def advice(line: LineSettings, address: int, kind: str) -> Message:
    """What to try after this kind of `NoReplyError`."""
    silence = say(
        "Check its power, that its address is {address}, and that it is set to {baud} baud, parity {parity}, "
        "stop bits {stop_bits} (a КОРУНД leaves the factory with parity E). Then swap wires A and B, "
        "or look for it with “simon3m scan”.",
        address=address,
        baud=line.baud,
        parity=line.parity,
        stop_bits=line.stop_bits,
    )
    if line.is_gateway:
        silence = say(
            "{advice} Check the gateway's mode too: tcp:// converts frames, rtu+tcp:// passes them on.",
            advice=silence,
        )
    return _DAMAGE.get(kind, silence)


def out_of_range(device: Device, decoded: Decoded) -> Message | None:
    low, high = device.range(decoded.quantity)
    # Under its range, a water sensor says that there is no water.
    lowest = min(low, 0) if decoded.quantity == "water_level_mm" else low
    if decoded.value is None or lowest <= decoded.value <= high:
        return None
    return say("outside {low:g} to {high:g}", low=low, high=high)


def _within_range(device: Device, decoded: Decoded) -> Decoded:
    return decoded._replace(fault=decoded.fault or out_of_range(device, decoded))


def _ask(master: Master, device: Device, request: Request) -> tuple[int, ...]:
    """Twice, as a device that dozes misses the first request."""
    try:
        return master.exchange(device.settings.address, request)
    except NoReplyError:
        return master.exchange(device.settings.address, request)
