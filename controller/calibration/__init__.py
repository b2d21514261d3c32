"""`table build`: a protocol becomes a `Draft` (`geometric`, `volumetric`), and a draft becomes `forms`."""

RECORD_KIND = "table_draft"
