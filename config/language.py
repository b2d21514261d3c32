"""The languages that the product speaks. Apart from the site file, which is slow to import."""

from typing import Literal

Language = Literal["ru", "en"]
