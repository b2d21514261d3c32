from tests.support.browser import browser, open_page
from tests.support.web import make_web, web

__all__ = ["browser", "make_web", "open_page", "web"]
