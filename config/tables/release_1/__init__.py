"""How release 1.0.0 read a table. Never change it: its mistakes are part of sealed records.

That release stored a table's file and not its rows, so its records can be retraced only by reading the file
as it did. Every such file was accepted then, so the refusals and warnings are left out.
"""
