"""A script: fold a write-ahead log into the DuckDB file named on the command line, then read every row.

It has a process to itself because a log does not say which file it belongs to, and one that is replayed
into the wrong file may bring DuckDB down.
"""

import sys

import duckdb

if __name__ == "__main__":
    with duckdb.connect(sys.argv[1], config={"autoinstall_known_extensions": False}) as database:
        database.execute("CHECKPOINT")
        with_rows = "SELECT schema_name, table_name FROM duckdb_tables() WHERE estimated_size > 0"
        for names in database.execute(with_rows).fetchall():
            table = ".".join('"' + name.replace('"', '""') + '"' for name in names)
            database.execute(f"SELECT sum(hash(*COLUMNS(*))) FROM {table}").fetchall()
