"""The refusal of a sound request that comes at the wrong moment."""

from calc.message import RefusedError


class ConflictError(RefusedError):
    """An action that the present state of the depot or of its books does not allow."""
