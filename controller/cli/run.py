"""`simon3m run`."""

from config.site_loader import load_site
from controller.cli.arguments import SitePath
from controller.process import serve


def run(site: SitePath) -> None:
    """Run the service until SIGTERM."""
    serve(load_site(site))
