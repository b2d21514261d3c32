"""Taking a backup away from the panel, and bringing one back."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, HTMLResponse
from starlette.background import BackgroundTask

from calc.message import say
from controller.commissioning.restoring import restore_running
from controller.records.backup import back_up
from controller.web.setup.editor import NextPage
from controller.web.shell.dependencies import Engineer, RunningService, body_limit, panel_of
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(prefix="/backup", include_in_schema=False)
navigation = [NavEntry(say("Backup"), "/backup", order=77)]

MAX_BACKUP_BYTES = 8_000_000_000


@router.get("")
def backup_page(page: Page, service: RunningService, _user: Engineer) -> HTMLResponse:
    taken = service.recorder.records(kinds=["backup_taken"], newest_first=True, limit=1)
    return page("setup/backup.html", taken=taken)


@router.post("")
def take_backup(user: Engineer, service: RunningService) -> FileResponse:
    """It is made beside the database, as a temporary folder may be in memory."""
    folder = Path(mkdtemp(dir=service.site.data_dir, prefix="backup-"))
    try:
        back_up(service.site, folder / "backup.db")
    except Exception:
        shutil.rmtree(folder)
        raise
    service.recorder.seal("backup_taken", None, user.name, {})
    return FileResponse(folder / "backup.db", background=BackgroundTask(shutil.rmtree, folder))


@router.post("/restore")
@body_limit(MAX_BACKUP_BYTES)
async def restore_backup(request: Request, user: Engineer, service: RunningService) -> NextPage:
    panel = panel_of(request)
    with TemporaryDirectory(dir=service.site.data_dir, prefix="backup-") as folder:
        path = Path(folder) / "backup.db"
        with path.open("wb") as file:
            async for chunk in request.stream():
                await run_in_threadpool(file.write, chunk)
        await run_in_threadpool(panel.line_work.end)
        await run_in_threadpool(restore_running, panel.supervisor, path, user.name)
    return NextPage(url="/")
