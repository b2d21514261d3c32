"""Losses in the running service, and what the command, the page and the report say of them.

`monitor` raises the alarm, from `falls` within minutes and from the analysis of a month. The analysis runs
in a child process (`analyst`, `child`), so numpy is never loaded beside protection.
"""
