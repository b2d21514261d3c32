"""From a protocol to its draft table, and to the papers that go with a certificate: ГОСТ 8.346, 11.2."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from calc.message import Message, RefusedError, say
from config.problems import BadInputError, Problem
from config.protocols import Protocol
from config.protocols.geometric import GeometricProtocol
from controller.calibration.draft import Draft
from controller.calibration.forms import journal_form, table_form
from controller.calibration.geometric import draft_geometric
from controller.calibration.geometric_protocol import deformations_form, geometric_protocol_form
from controller.calibration.volumetric import draft_volumetric
from controller.calibration.volumetric_protocol import volumetric_protocol_form
from controller.documents.model import Document


class Form(NamedTuple):
    title: Message
    fill: Callable[[], Document]


def draft_of(protocol: Protocol, name: str) -> Draft:
    """`name` is the protocol's file, for a refusal."""
    try:
        return (
            draft_geometric(protocol)
            if isinstance(protocol, GeometricProtocol)
            else draft_volumetric(protocol)
        )
    except RefusedError as error:
        raise BadInputError(Problem(name, "", error.message)) from None


def forms_of(protocol: Protocol, draft: Draft) -> dict[str, Form]:
    """Under the names that their files and their routes have."""
    forms = {
        "form": Form(say("Calibration table"), partial(table_form, draft)),
        "journal": Form(say("Calculation journal"), partial(journal_form, draft)),
    }
    if isinstance(protocol, GeometricProtocol):
        return forms | {
            "protocol": Form(say("Protocol"), partial(geometric_protocol_form, protocol, draft)),
            "deformations": Form(say("List of deformations"), partial(deformations_form, protocol)),
        }
    return forms | {"protocol": Form(say("Protocol"), partial(volumetric_protocol_form, protocol, draft))}
