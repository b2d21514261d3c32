"""The standards as pure functions of numbers: no files, clock or framework.

This package is public. Every name in it that has no leading underscore keeps its signature in later releases.
"""
