"""Running a user's query, which can read the warehouse and nothing else."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from landbridge._messages.problems import InputError, Problem
from landbridge._warehouse.files import reading

_REMEDY = 'Queries are read-only, and "SHOW TABLES" lists what there is to read'


@contextmanager
def querying(
    workspace: Path, query: str, parameters: Sequence[object] | Mapping[str, object] = ()
) -> Iterator[duckdb.DuckDBPyRelation]:
    """The query's rows, to be fetched inside the block."""
    with reading(workspace) as db:
        db.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            if not db.extract_statements(query):
                raise InputError([Problem("query", "is empty", _REMEDY)])
            rows = db.sql(query, params=parameters or None)
            if rows is None:
                raise InputError([Problem("query", "gives no rows", _REMEDY)])
            yield rows
        except duckdb.Error as error:
            cause = " ".join(str(error).partition("\n\nLINE")[0].split()).rstrip(".!?")
            raise InputError([Problem("query", cause, _REMEDY)]) from None
