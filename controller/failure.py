"""A failure that is nobody's mistake of input, in words that can be translated."""

from calc.message import Message


class FailureError(OSError):
    def __init__(self, message: Message) -> None:
        super().__init__(str(message))
        self.message = message
