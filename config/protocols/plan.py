"""The sizes from which a filling's doses are planned."""

from typing import Annotated

from pydantic import Field

from calc.calibration.rows import LONGEST_DOSE_MM, STEP_MM
from config.document import Section
from config.protocols.readings import Diameter, NeckDepth, ShellLength


class FillingPlan(Section):
    """The inside diameter and the shell's length are those of the tank's drawing."""

    diameter_mm: Diameter
    length_mm: ShellLength
    neck_depth_mm: NeckDepth = 0
    step_mm: Annotated[float, Field(ge=STEP_MM, le=LONGEST_DOSE_MM)] = LONGEST_DOSE_MM
