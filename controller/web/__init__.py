"""The panel and the HTTP API: FastAPI, Jinja2 templates and ES modules, with no build step and no network.

Each feature is a folder with its routes, models, templates, scripts and styles, beside `shell/`, which they
share. A module that has a `router` is picked up by itself, and so is its `navigation`:

    router = APIRouter(tags=["Checks"])
    navigation = [NavEntry(say("Checks"), "/checks", order=60)]

    @router.get("/checks", include_in_schema=False)
    def checks_page(page: Page, service: RunningService) -> HTMLResponse:
        return page("checks/due.html", due=service.custody.due())

    @router.post("/api/v1/tanks/{id}/dips", responses=refusals(404, 409, 503))
    def record_dip(user: Engineer, tank: KnownTank, dip: Dip, _: Translate) -> DipRecord: ...

In `shell/`:

- `dependencies` has `RunningService`, `KnownTank` (from `{id}`), `Translate`, `Operator`, `Engineer` and
  `body_limit`. Every route that is not a GET takes a role, and a test holds that.
- A route that may wait for the database or the processor is a plain `def`, and so runs on a pool of threads.
  `async def` is for what never waits, such as silencing, which a busy pool therefore cannot hold up.
- `errors` answers `RefusedError` and `BadInputError` with 422, `ConflictError` with 409 and `StorageError`
  with 503, in the caller's language; raise `refusal.HttpError(404, say(...))` for any other status.
- `models` has the bases `Body` and `Answer`, the type `Time`, and `TankFigures`, a tank's state.
- `pages` has `Page`, `NavEntry`, and `DOCUMENT_ASSETS_URL`, where a printed form finds its style.

A template extends `shell/base.html` and fills the blocks `title`, `main`, and `head` (for a style sheet or a
`<script type="module" src="/static/FEATURE/NAME.js">`). It has `_`, `number(value, decimals)`, `when(time)`,
`site`, and `segment(id)` for an id within a path. The content security policy forbids inline scripts and
`style=""`.
`shell/panel.css` has the colours and a page's parts; `shell/controls.css` has forms, tables and dialogs.

| Module in `shell/` | Exports |
|---|---|
| `api.js` | `api(method, path, body)`, which asks for a login when one is needed; `ApiError`; `tankPath` |
| `actions.js` | `onClick` and `onSubmit`, which show a refusal and stop double presses; `toast` |
| `dialogs.js` | `confirmAction`, and `openDialog`, which unlike `showModal` leaves the horn within reach |
| `dom.js` | `el(tag, attributes, ...children)`, `svg`, `setText`, `redraw`: users' text always stays text |
| `i18n.js` | `_`, `number`, `parseNumber`, `when`, `duration` |
| `live.js` | `onLive(listener)`, called twice a second with a `live_state.LiveState` |

A number is typed into `<input inputmode="decimal">`, never `type="number"`: `onSubmit` reads it with either
decimal mark, and the on-screen keypad attaches itself.
"""
