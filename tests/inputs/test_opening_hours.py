"""Opening hours as people type them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from opening_hours import validate

from landbridge._inputs.grid import UnreadableError
from landbridge._inputs.values.opening import read_opening_hours

TYPED = {
    "Mo-Fr 08:00-17:00": (
        "Mon-Fri 8-17", "8-17 Mon-Fri", "Monday to Friday: 8am-5pm", "weekdays 0800-1700",
        "Mo.–Fr. 8.00–17.00 Uhr", "Montag bis Freitag von 8 bis 17 Uhr", "周一至周五 8:00-17:00",
        "周一至周五：８：００～１７：００", "工作日上午8点至下午5点",
        "Mon-Fri 8-17, Sat, Sun closed",
        "8-17, closed on weekends", "Mon-Fri 8h-17h", "8:00 - 17:00 (Mon-Fri)", "Mon-Fri 8-5pm",
        "8:00-17:00，周末休息", "Mo-Fr 8-17, Sa/So geschlossen",
    ),
    "08:00-12:00,13:00-17:00": (
        "8:00–12:00 13:00–17:00", "8-12, 13-17", "8-12 and 1-5pm", "08:00-12:00; 13:00-17:00",
        "上午8:00-12:00 下午1:00-5:00", "daily 8-12 / 13-17", "täglich 8-12 und 13-17 Uhr",
    ),
    "24/7": ("24/7", "24h", "24 hours", 24, "7x24", "全天", "24小时", "rund um die Uhr", "0-24"),
    "off": ("closed", "Closed", "geschlossen", "休息", "off"),
    "Mo-Sa 00:00-24:00": ("Sun closed", "closed Sundays", "Mon-Sat 24h", "24h except Sun"),
    "Mo-Fr 08:00-17:00; Sa 08:30-12:00": (
        "Mon-Fri 8-17 Sat 8:30-12", "8-17 Mon-Fri, 8:30-12 Sat",
        "周一至周五8点-17点，周六8点半-12点", "Mon-Sat 8-17, Sat 8:30-noon",
    ),
    "Mo,We,Fr 06:00-02:00": ("Mon, Wed & Fri 6:00-02:00", "周一、周三、周五 6:00-次日2:00"),
    "Mo-Fr 22:00-06:00, Sa 08:00-12:00": ("Mon-Fri 22-6; Sat 8-12", "Mon-Fri 10pm-6am, Sat 8-12"),
    "Mo-Fr 08:00-17:00; 2027 Feb 06-12 off": ("Mon-Fri 8-17; 2027 Feb 06-12 off",),
    "24/7; Dec 25 off": ("Dec 25 off", "24/7; Dec 25 off"),
}  # fmt: skip


@pytest.mark.parametrize("notation", TYPED)
def test_each_way_of_typing_gives_the_notation(notation):
    spellings = (*TYPED[notation], notation)
    assert {s: read_opening_hours(s) for s in spellings} == dict.fromkeys(spellings, notation)
    assert validate(notation)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("9-5", "whether 9-5 is by day or by night"),
        ("Mo-Fr 8:00-5:00", "by day or by night"),
        ("8-12, 1-5", "whether 1-5 is"),
        ("1-5 8-17", "whether 1-5 is"),
        ("2027-08-17", "a spreadsheet's reading of 8-17"),
        (46616, "a spreadsheet's reading of 8-17"),
        *(
            (text, "cannot be read as opening hours")
            for text in (
                "by appointment", "Mon-Fri", "8-25", "8:00", "8-17, lunch 12-13", "8-17 Sat 8-12",
                "sunrise-sunset", "Mo-Fr 08:00-17:00+", 'Mo 08:00-12:00 "call"', "werktags 8-17",
            )
        ),
    ],
)  # fmt: skip
def test_what_could_mean_two_things_is_refused(cell, cause):
    with pytest.raises(UnreadableError) as caught:
        read_opening_hours(cell)
    assert cause in caught.value.cause


PIECES = [
    "Mon",
    "Sa",
    "-",
    " ",
    ",",
    ";",
    "8",
    "17",
    "24",
    ":00",
    "pm",
    "off",
    "周日",
    "Dec",
    "never",
]


@settings(max_examples=300, deadline=None)
@given(st.lists(st.sampled_from([*PIECES, "8-17", "22:00-06:00"]), min_size=1).map("".join))
def test_whatever_is_read_is_valid_notation(text):
    try:
        notation = read_opening_hours(text)
    except UnreadableError:
        return
    assert validate(notation)
