"""A document as a route answers with it: a sheet on the panel, ready to print, or a file."""

from typing import Annotated, Literal
from urllib.parse import urlencode

from fastapi import Depends, Query, Request, Response

from controller.documents.cells import spell
from controller.documents.delimited import to_csv
from controller.documents.model import Document
from controller.documents.page import to_paper
from controller.documents.workbook import to_xlsx
from controller.web.shell.dependencies import translator_of
from controller.web.shell.pages import DOCUMENT_ASSETS_URL, PageRenderer

Format = Literal["html", "xlsx", "csv"]

CSV_TYPE = "text/csv; charset=utf-8"
_FILES = {
    "xlsx": (to_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "csv": (to_csv, CSV_TYPE),
}


class DocumentRenderer:
    """Answers in the form that `?format=` asks for. A page stays inside the panel, under the alarm strip."""

    def __init__(self, request: Request, form: Annotated[Format, Query(alias="format")] = "html") -> None:
        self._request, self._form = request, form

    def __call__(
        self, document: Document, file_stem: str, template: str = "shell/document.html", /, **values: object
    ) -> Response:
        """`file_stem` is plain ASCII. Another `template` extends `document.html` with buttons of its own."""
        _ = translator_of(self._request)
        if self._form in _FILES:
            write, media_type = _FILES[self._form]
            headers = attachment(f"{file_stem}.{self._form}")
            return Response(write(document, _.language), headers=headers, media_type=media_type)
        query = dict(self._request.query_params)
        return PageRenderer(self._request)(
            template,
            title=spell(document.title, _),
            paper=to_paper(document, _.language),
            assets_url=DOCUMENT_ASSETS_URL,
            downloads={form.upper(): f"?{urlencode(query | {'format': form})}" for form in _FILES},
            **values,
        )


Paper = Annotated[DocumentRenderer, Depends()]


def attachment(file_name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{file_name}"'}
