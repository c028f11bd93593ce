"""The promise that a program written against a release keeps working."""

from support.public_names import public_names, recorded


def test_no_released_name_has_gone_or_changed():
    released = recorded()
    kinds = {"class", "function", "command", "setting", "input", "table", "macro", "code"}
    assert {name.split()[0] for name in released} == kinds
    assert sorted(released - public_names()) == []
