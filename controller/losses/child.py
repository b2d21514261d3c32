"""The child process of `analyst`: its question on standard input, and the answer on standard output."""

import os
import pickle
import sys


def main() -> None:
    # Before the imports, which are most of the work. Lower still, and a busy kiosk would starve it.
    os.nice(5)

    from calc.losses.analysis import analyse
    from controller.losses.history import stored_log
    from controller.records.archive import Archive
    from controller.records.database import Database, StorageError

    site_path, database_path, tables, start, end = pickle.load(sys.stdin.buffer)
    try:
        archive = Archive(site_path, Database(database_path, writable=False))
        answer = {
            tank: analyse(stored_log(archive, tank, start, end), table) for tank, table in tables.items()
        }
    except StorageError as error:
        pickle.dump(error.message, sys.stdout.buffer)
    else:
        pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main()
