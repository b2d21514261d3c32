"""What the routes of draft tables take and give."""

from typing import Any

from pydantic import Field

from controller.web.calculations.models import Content, PaperLink
from controller.web.shell.models import Answer, Body, Time

_EXAMPLE = {
    "method": "geometric",
    "front_head": {"shape": "flat"},
    "rear_head": {"shape": "flat"},
    "courses": [{"diameter_mm": 2760, "length_mm": 4200}],
}


class SentProtocol(Body):
    protocol: dict[str, Any] | str = Field(
        description="The keys of a protocol, or the name of its TOML file among `files`.", examples=[_EXAMPLE]
    )
    files: dict[str, Content] = Field({}, max_length=10, description="Each file's name, and its Base64.")
    save: bool = Field(
        False, description="Whether to seal the draft among the records, which gives it papers."
    )


class SavedDraft(Answer):
    id: int = Field(description="The record's sequence number.")
    time: Time
    who: str | None
    tank_type: str
    tank_number: str


class DraftTable(Answer):
    extent: str = Field(examples=["277 rows, 0–2760 mm, up to 25.128 m³"])
    curve: list[tuple[float, float]] = Field(description="Each row's level in mm and volume in m³.")
    dead_level_mm: float | None
    sketch: str = Field(description="The tank's sketch, as SVG.")
    caveat: str
    warnings: list[str]
    saved: SavedDraft | None
    papers: list[PaperLink]
    csv_url: str | None = Field(description="Of a saved draft's table, as the file that a site loads.")
