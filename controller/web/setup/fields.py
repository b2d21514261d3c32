"""A table's keys as the fields of a form, and what was typed into them as keys again."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, SecretStr
from pydantic.fields import FieldInfo

from calc.message import Message, RefusedError, say
from config.site_edit import Place
from config.tank import Channel
from controller.commissioning.draft import SiteDraft
from controller.i18n import Translator
from controller.web.setup.choices import choices_for
from controller.web.setup.labels import choice_label, label_of
from controller.web.setup.outline import alternatives, keys_of, model_at, table_model

Control = Literal["text", "number", "switch", "choice", "secret", "file", "channel"]
Typed = str | bool | list[str] | None

PASSWORD_KEY = "password_file"
_FILE_KEYS = ("tls_certificate", "tls_key", "ca_file", "cert_file", "key_file")
# The data folder holds the users who would be changing it.
_LEFT_OUT = ("data_dir",)
_EXAMPLES = {
    "listen": "0.0.0.0:5020",
    "broker": "mqtt.example.org:8883",
    "site_id": "depot-1",
    "url": "tgram://TOKEN/CHAT",
    "span": "0 400",
    "range_mbar": "0 400",
}
# The on-screen keyboard opens on Latin letters for these.
_LATIN_KEYS = """
    port listen broker url site_id host_names kiosk_user username password_file shift_ends closed_from
    closed_until
""".split()  # noqa: SIM905


@dataclass(frozen=True)
class FormField:
    """`typed` is the key's present value as the form holds it, and `hint` is what holds while it is empty."""

    key: str
    label: Message | str
    control: Control
    typed: Typed
    hint: str
    required: bool
    choices: Mapping[str, Message | str]
    kinds: list[Any]

    @property
    def example(self) -> str | None:
        return _EXAMPLES.get(self.key)

    @property
    def is_latin(self) -> bool:
        return self.key in _LATIN_KEYS


def form_fields(
    draft: SiteDraft, place: Place, _: Translator, preset: Mapping[str, Any]
) -> Iterator[FormField]:
    written = {**preset, **(draft.at(place) or {})}
    for key, field in keys_of(model_at(draft, place)).items():
        if table_model(field) or key in _LEFT_OUT:
            continue
        kinds, default = alternatives(field.annotation), _default(field)
        if (choices := choices_for(draft, place, key, _)) is None:
            choices = _literal_choices(key, kinds)
        control = _control(key, kinds, place, has_choices=choices is not None)
        value = written.get(key, default if control in ("switch", "choice") else None)
        typed = _as_typed(control, value, _)
        if choices is not None and control != "channel":
            # What a file names and the form does not know must not be lost by saving the form.
            choices = {str(typed): str(typed), **choices} if typed and typed not in choices else choices
        label, hint = label_of((*place, key)), _text(default, _)
        yield FormField(key, label, control, typed, hint, field.is_required(), choices or {}, kinds)


def value_of(field: FormField, typed: Typed, _: Translator) -> Any:
    """As the file is to have it; `None` for nothing."""
    if isinstance(typed, bool):
        return typed
    if isinstance(typed, list):
        return _channel(typed)
    if not (text := (typed or "").strip()):
        return None
    kind = field.kinds[0]
    if get_origin(kind) is tuple:
        return [
            _plain(alternatives(get_args(kind)[0])[0], word, _)
            for word in re.split(r"[;\s]+|, ", text)
            if word
        ]
    if get_origin(kind) is dict:
        pairs = (pair.partition("=") for pair in text.split(";") if pair.strip())
        return {
            code.strip(): _plain(alternatives(get_args(kind)[1])[0], word.strip(), _)
            for code, __, word in pairs
        }
    return _plain(type(get_args(kind)[0]) if get_origin(kind) is Literal else kind, text, _)


def _default(field: FieldInfo) -> Any:
    return None if field.is_required() else field.get_default(call_default_factory=True)


def _literal_choices(key: str, kinds: list[Any]) -> dict[str, Message | str] | None:
    if get_origin(kinds[0]) is not Literal:
        return None
    return {str(value): choice_label(key, str(value)) for value in get_args(kinds[0])}


def _control(key: str, kinds: list[Any], place: Place, has_choices: bool) -> Control:
    if key in _FILE_KEYS or (place[0], key) == ("tanks", "table"):
        return "file"
    if key == PASSWORD_KEY or kinds[0] is SecretStr:
        return "secret"
    if kinds[0] is Channel:
        return "channel"
    if has_choices:
        return "choice"
    return "switch" if kinds[0] is bool else "number" if kinds[0] in (int, float) else "text"


def _as_typed(control: Control, value: Any, _: Translator) -> Typed:
    if control == "switch":
        return value is True
    if control == "channel":
        return (
            [str(value.get(key, "")) for key in ("device", "channel")]
            if isinstance(value, dict)
            else ["", ""]
        )
    return "" if control == "secret" else _text(value, _)


def _text(value: Any, _: Translator) -> str:
    match value:
        case None | BaseModel():
            return ""
        case list() | tuple():
            return " ".join(_text(each, _) for each in value)
        case dict():
            return "; ".join(f"{code} = {_text(each, _)}" for code, each in value.items())
        case date():
            return f"{value:%d.%m.%Y}"
        case time():
            return f"{value:%H:%M}"
    return _("{reason}", reason=value)


def _channel(typed: list[str]) -> dict[str, Any] | None:
    device, channel = [*typed, "", ""][:2]
    if device and not re.fullmatch("[0-9]{1,4}", channel):
        raise RefusedError(say("give the channel's number, from 0"))
    return {"device": device, "channel": int(channel)} if device else None


def _plain(kind: Any, text: str, _: Translator) -> Any:
    """What cannot be read is left as text, for the model to refuse in its own words."""
    if kind is date and (found := re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d\d|\d{4})", text)):
        day, month, year = map(int, found.groups())
        try:
            return date(year + 2000 * (year < 100), month, day)
        except ValueError:
            return text
    if kind not in (int, float):
        return text
    # In English, "8,000" may mean eight or eight thousand.
    digits = text.replace("−", "-").replace(",", "." if _.language == "ru" else ",")
    if re.fullmatch(r"[+-]?[0-9]{1,18}|0[xX][0-9a-fA-F]{1,8}", digits):
        return int(digits, 16 if "x" in digits.lower() else 10)
    return float(digits) if re.fullmatch(r"[+-]?[0-9]*\.?[0-9]+([eE][+-]?[0-9]{1,2})?", digits) else text
