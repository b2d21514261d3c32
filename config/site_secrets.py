"""A site file's text with its secrets taken out, for whatever stores it or shows it."""

import re
import tomllib

from config.hosts import URL_SCHEME
from config.line import GATEWAY_SCHEMES

HIDDEN = "******"

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+'|#[^\n]*+''', re.DOTALL
)
_URL = re.compile(rf"({URL_SCHEME})://[^\n]*")
_SECRET_KEY = re.compile(r"""\b(url|security_code)["']?[ \t]*=[ \t]*\Z""")
_KEY_REACH = 200


def hide_secrets(text: str) -> str:
    """Still a valid site file, in which a notification's URL keeps only its scheme.

    A URL that was put into a comment is hidden too. A file with no secrets comes back as it is.

    >>> print(hide_secrets('[[hosts.notify]]\\nurl = "tgram://123:abc/45"  # was mailto://me:pass@host'))
    [[hosts.notify]]
    url = "tgram://******"  # was mailto://******
    """
    if not re.search(r"notify|security_code|\burl\b", text):
        return text

    def hidden(match: re.Match[str]) -> str:
        if match[0].startswith("#"):
            return re.sub(r"(security_code\s*=).*", rf"\1 {HIDDEN}", _URL.sub(_without_address, match[0]))
        key = _SECRET_KEY.search(text, max(match.start() - _KEY_REACH, 0), match.start())
        url = _URL.match(_value_of(match[0]).strip())
        if url and url[1] not in GATEWAY_SCHEMES:
            return f'"{url[1]}://{HIDDEN}"'
        return f'"{HIDDEN}"' if key else match[0]

    return _STRING_OR_COMMENT.sub(hidden, text)


def _without_address(url: re.Match[str]) -> str:
    return url[0] if url[1] in GATEWAY_SCHEMES else f"{url[1]}://{HIDDEN}"


def _value_of(literal: str) -> str:
    try:
        return str(tomllib.loads(f"value = {literal}")["value"])
    except ValueError:
        return ""
