"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

SitePath = Annotated[Path, typer.Argument(metavar="SITE", help="The site file.", show_default=False)]
