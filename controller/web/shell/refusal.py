"""A refusal that belongs to HTTP itself, and so names its status."""

from collections.abc import Mapping

from fastapi import HTTPException

from calc.message import Message


class HttpError(HTTPException):
    def __init__(self, status: int, message: Message, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(status, str(message), dict(headers or {}))
        self.message = message
