"""Migrations and queries, as .sql files. Internal."""

from importlib.resources import files


def text(name: str) -> str:
    """The contents of one file, such as "day/orders.sql"."""
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def scripts(folder: str) -> list[str]:
    """The contents of a folder's .sql files, in the order of their names."""
    names = sorted(entry.name for entry in files(__name__).joinpath(folder).iterdir())
    return [text(f"{folder}/{name}") for name in names if name.endswith(".sql")]
