import pytest

from support import tables


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The day that the clean CSV files give."""
    return tables.day(tables.write(tmp_path_factory.mktemp("clean")))
