from tests.support.web import make_web, web

__all__ = ["make_web", "web"]
