"""Users' files as bytes and as text, however they were saved."""

import codecs
import re
import stat
from pathlib import Path

from calc.message import Message, say
from config.problems import BadInputError, Problem

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RUSSIAN_LETTER = re.compile("[А-я]")
_RUSSIAN_WORD = re.compile(r"(?<![A-Za-z])(?:[А-я]{2,}|[лм])(?![A-Za-z])")
_CP866_RULE = re.compile("─{3}|═{3}".encode("cp866"))
# Accents, fractions and the cube of m³, which stand among Latin letters and digits as Russian letters do not.
_WESTERN = re.compile(r"(?<![cm])m[²³]|dm³|ft³|[A-Za-z][ßàáâäçèéêíñóôöúüÄÖÜ]|[ÄÖÜÉé][a-z]|\d ?[¼½¾]|\d\xa0\d")
_SAMPLE_BYTES = 65536


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    """The whole of an ordinary file that is no larger than the limit."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise _refusal(str(path), say("this is not a file; give the path of one"))
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except FileNotFoundError:
        raise _refusal(str(path), say("there is no such file; check the path")) from None
    except (OSError, ValueError) as error:
        reason = say("cannot be read ({reason}); check the path and its permissions", reason=str(error))
        raise _refusal(str(path), reason) from None
    if len(data) > limit_bytes:
        reason = say(
            "is over the limit of {limit:.0f} MB; check that it is the right file", limit=limit_bytes / 1e6
        )
        raise _refusal(str(path), reason)
    return data


def decode(data: bytes, name: str) -> str:
    r"""Text with `\n` line ends, from UTF-8, UTF-16, cp1251, cp866 or cp1252.

    >>> decode("Объём\r\n".encode("cp866"), "table.csv")
    'Объём\n'
    """
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        reason = say("byte {offset} is not valid text; save the file again as UTF-8", offset=error.start)
        raise _refusal(name, reason) from None
    if "\0" in text:
        raise _refusal(name, say("this is not a text file; save it as text in UTF-8"))
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    if sample.count(0) > len(sample) / 10:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _encoding_with_bad_bytes(sample)
    return "utf-8"


def _encoding_with_bad_bytes(sample: bytes) -> str:
    """UTF-8 still, if it is that but for a stray byte; else the code page in which it has words."""
    as_utf8 = sample.decode("utf-8", "replace")
    if len(_RUSSIAN_LETTER.findall(as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8"
    # The rules and corners of a cp866 printout are letters in cp1251.
    words = b" ".join(line for line in sample.splitlines() if not _CP866_RULE.search(line))
    western = _WESTERN.findall(words.decode("cp1252", "replace"))
    # One code page's no-break space between thousands is the other's letter.
    words = re.sub(rb"(?<=\d)[\xa0\xff](?=\d)", b" ", words)
    texts = {page: words.decode(page, "replace") for page in ("cp1251", "cp866")}
    if western and not _CP866_RULE.search(sample) and not any(map(_RUSSIAN_WORD.search, texts.values())):
        return "cp1252"
    return max(texts, key=lambda page: len(_RUSSIAN_LETTER.findall(texts[page])))


def _refusal(name: str, reason: Message) -> BadInputError:
    return BadInputError(Problem(name, "", reason))
