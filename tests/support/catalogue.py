"""Finds the texts that need a translation. Run it on some paths to list those that have none."""

import json
import sys
from pathlib import Path

from babel.messages.extract import extract_from_file

from controller.i18n import catalogue

ROOT = Path(__file__).parents[2]
EXTRACTORS = {".py": "python", ".js": "javascript", ".html": "jinja2.ext:babel_extract"}
OPTIONS = {"silent": "false", "parse_template_string": True}


def texts_in(paths):
    """Each literal given to `say` or `_`, with a file that has it."""
    found = {}
    for path in paths:
        for file in [path] if path.is_file() else sorted(path.rglob("*")):
            if file.suffix in EXTRACTORS:
                keywords = {"say": None, "_": None}
                for _line, text, *_rest in extract_from_file(
                    EXTRACTORS[file.suffix], file, keywords, options=OPTIONS
                ):
                    found.setdefault(text, file)
    return found


if __name__ == "__main__":
    for text in texts_in(map(Path, sys.argv[1:])):
        if text not in catalogue("ru"):
            print("msgid", json.dumps(text, ensure_ascii=False))
