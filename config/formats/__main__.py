"""A file on standard input; its content, or a complaint, as JSON on standard output."""

import json
import resource
import sys

from config.formats import Limits, UnreadableError


def _content(kind: str, data: bytes, limits: Limits) -> object:
    if kind == "pdf":
        from config.formats.pdf import pages

        return pages(data, limits)
    if kind in ("docx", "rtf"):
        from config.formats.word import docx_text, rtf_text

        return docx_text(data, limits) if kind == "docx" else rtf_text(data, limits)
    from config.formats.workbook import sheets

    return sheets(data, limits, with_errors=kind == "workbook")


def main() -> None:
    memory_bytes, *limits = map(int, sys.argv[2:])
    resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        answer = {"content": _content(sys.argv[1], sys.stdin.buffer.read(), Limits(*limits))}
    except UnreadableError as error:
        answer = {"complaint": str(error)}
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    main()
