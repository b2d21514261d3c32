"""Programs from Debian's packages that some tests drive."""

import os
import shutil

import pytest


def program(name, package=None):
    """The program's path; without it the test is skipped, and says what to install."""
    path = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    if path is None:
        pytest.skip(f"needs {name}: apt-get install {package or name}")
    return path
