"""Frames and fields, by Veeder-Root's Serial Interface Manual 576013-635."""

import struct
from collections.abc import Iterable, Sequence
from datetime import datetime

SOH, ETX, ESC = 0x01, 0x03, 0x1B
UNKNOWN_FUNCTION = b"\x019999FF1B\x03"

_FUNCTION_LENGTH = 6
_TO_LATIN = str.maketrans(
    {
        cased(russian): cased(latin)
        for russian, latin in zip(
            "абвгдеёжзийклмнопрстуфхцчшщъыьэюя",
            "a,b,v,g,d,e,e,zh,z,i,y,k,l,m,n,o,p,r,s,t,u,f,kh,ts,ch,sh,sch,,y,,e,yu,ya".split(","),  # noqa: SIM905
            strict=True,
        )
        for cased in (str.lower, str.capitalize)
    }
    | {"№": "N"}
)


class Requests:
    """Finds the functions in a stream of bytes. It never holds more than one request's twelve characters.

    A request has no agreed ending, so it ends with its function, and all up to the next SOH is dropped.

    >>> requests = Requests(security_code=b"")
    >>> requests.feed(b"\\x01i201"), requests.feed(b"00\\r\\n\\x01I21400\\x03")
    ([], ['i20100', 'I21400'])
    """

    def __init__(self, security_code: bytes) -> None:
        self._code = security_code
        self._request: bytearray | None = None

    def feed(self, data: bytes) -> list[str]:
        """The functions that these bytes complete, with any that was ended early as far as it went."""
        functions: list[str] = []
        for byte in data:
            if byte == SOH:
                self._request = bytearray()
            elif byte == ESC:
                self._request = None
                functions.clear()
            elif (request := self._request) is not None:
                request.append(byte)
                if byte in b"\r\n\x03" or len(request) == len(self._code) + _FUNCTION_LENGTH:
                    self._request = None
                    if request.startswith(self._code):
                        functions.append(request[len(self._code) :].decode("ascii", "replace"))
        return functions


def computer_reply(function: str, now: datetime, data: str) -> bytes:
    framed = f"\x01{function}{stamp(now)}{data}&&".encode("ascii")
    return framed + b"%04X\x03" % (-sum(framed) & 0xFFFF)


def display_reply(function: str, lines: Iterable[str]) -> bytes:
    return "\r\n".join(("\x01", function, *lines, "", "\x03")).encode("ascii")


def stamp(time: datetime) -> str:
    return f"{time:%y%m%d%H%M}"


def number(value: float | None) -> str:
    """Never NaN, which the published client reads as 5·10³⁸.

    >>> number(-99.99), number(None)
    ('C2C7FAE1', '????????')
    """
    return "?" * 8 if value is None else struct.pack(">f", value).hex().upper()


def numbers(values: Sequence[float | None]) -> str:
    return f"{len(values):02X}" + "".join(map(number, values))


def label(text: str) -> str:
    """One word of at most 20 ASCII characters: clients split rows on spaces, and know no code page.

    >>> label("АИ-92 зимний")
    'AI-92_zimniy'
    """
    word = "_".join(text.translate(_TO_LATIN).split())
    return "".join(sign if "!" <= sign <= "~" and sign not in "&?" else "_" for sign in word)[:20] or "_"
