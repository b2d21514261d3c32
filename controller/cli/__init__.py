"""The `simon3m` command, one module a subcommand."""
