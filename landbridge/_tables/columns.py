"""The one declaration of each input column: it drives reading, expectations, templates and docs."""

from dataclasses import replace
from typing import Any

from landbridge._tables.declarations import Column, Table, TableName, Type, Usual, WhenEmpty
from landbridge._tables.limits import MAX_CONTAINERS
from landbridge.models.parameters import MAX_BOX_TONNES, MAX_MONEY

__all__ = ["Column", "Table", "TableName", "Type"]

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEKDAY_HEADERS = (
    "monday, mo, montag, 周一, 星期一, 一",
    "tuesday, tues, tu, di, dienstag, 周二, 星期二, 二",
    "wednesday, we, mi, mittwoch, 周三, 星期三, 三",
    "thursday, thur, thurs, th, do, donnerstag, 周四, 星期四, 四",
    "friday, fr, freitag, 周五, 星期五, 五",
    "saturday, sa, samstag, 周六, 星期六, 六",
    "sunday, su, so, sonntag, 周日, 星期日, 星期天, 日",
)
_IN_MINUTES = "If it is in minutes, add (minutes) to the header"


def _helper(name: str, type: Type, meaning: str, headers: str = "") -> Column:
    return Column(name, type, meaning, if_fits=headers, helper=True)


def _count(name: str, meaning: str, headers: str) -> Column:
    return replace(_helper(name, "whole number", meaning, headers), is_count=True)


def _handling(name: str, meaning: str, synonyms: str, usual: float) -> tuple[Column, ...]:
    in_minutes = Usual(usual, _IN_MINUTES)
    return _fuzzy(_hours(name, meaning, synonyms, usual=in_minutes))


def _fuzzy(crisp: Column) -> tuple[Column, ...]:
    """The three columns of a triangular number, and the one that gives it as a single value."""
    words = {
        "min": ("Least", "min, minimum, 最小"),
        "likely": ("Most likely", "likely, most likely, mode, 最可能"),
        "max": ("Greatest", "max, maximum, 最大"),
    }
    ends = [
        replace(
            crisp,
            name=f"{crisp.name}_{end}",
            meaning=f"{adjective} {crisp.meaning}",
            guesses="",
            is_likely=False,
            blank=f"`{crisp.name}`" if crisp.is_likely else crisp.blank,
            usual=crisp.usual if end == "likely" and not crisp.is_likely else None,
            synonyms=", ".join(
                f"{header} {word}, {word} {header}"
                for header in crisp.headers
                for word in spellings.split(", ")
            ),
        )
        for end, (adjective, spellings) in words.items()
    ]
    single = replace(crisp, meaning=f"The {crisp.meaning}", fills=tuple(end.name for end in ends))
    return *ends, single if crisp.is_likely else replace(single, usual=None)


def _hours(name: str, meaning: str, synonyms: str, most: float = 10_000, **more: Any) -> Column:
    return Column(name, "number", meaning, synonyms, unit="hours", bounds=(0, most), **more)


def _money(name: str, meaning: str, synonyms: str, blank: str) -> Column:
    bounds = (0, MAX_MONEY)
    return Column(
        name, "number", meaning, synonyms, unit="money", bounds=bounds, blank=blank, dash="0"
    )


def _max_tonnes(meaning: str, headers: str) -> Column:
    headers = f"max weight, weight limit, max tons, payload, 限重, 载重, Höchstgewicht, {headers}"
    return Column(
        *("max_tonnes", "number", meaning),
        unit="tonnes",
        bounds=(1, 100_000),
        dash="0",
        if_fits=headers,
        only_if_fits=True,
        blank="no limit",
    )


_FLAGS = (
    _helper("cancelled", "yes/no", "Yes is a status of cancelled", "canceled, void, 取消, 已取消"),
    _helper("active", "yes/no", "No is a status of cancelled", "enabled, 启用, 有效, aktiv"),
)
_OFFERS = Column(
    "offers",
    "words",
    "Which of the orders' `needs` it meets",
    "offer, can carry, permits, 资质, 可承运, bietet",
    blank="none",
)
_FROM = "from, source, origin id, origin station, 起点, 起点站, 始发地, 始发站, 发站, von, Start"
_TO = "to, dest, destination id, destination station, 终点, 终点站, 目的地, 到站, nach, Ziel"

# fmt: off
STATIONS = Table("stations", "a place", ("station", "站点", "车站", "Stationen", "Standorte"), (
    Column("station_id", "id", "What the other tables call it",
           "id, station, code, station code, 站点编号, 站点代码, 车站代码, 站点, 编号, Kürzel",
           required=True, stand_ins=("name",)),
    Column("kind", "kind", "hub, road, rail or terminal",
           "type, station type, role, 类型, 站点类型, 类别, Art, Typ", required=True),
    Column("name", "text", "Shown in reports; may stand for the id where it is unique",
           "station name, 名称, 站名, 站点名称, Bezeichnung"),
    Column("address", "text", "For the run sheets",
           "street address, street, 地址, 详细地址, Adresse, Anschrift"),
    Column("contact", "text", "Whom a driver can call there", "联系方式, Kontakt",
           if_fits="phone, telephone, tel, contact person, 联系电话, 电话, 联系人, Telefon, "
           "Ansprechpartner"),
    Column("aliases", "text", "Its other and former ids, between commas",
           "alias, former ids, old id, other ids, 别名, 曾用名, 旧代码"),
    Column("latitude", "number", "North is positive; needed where a distance is estimated",
           "lat, 纬度, Breite, Breitengrad", unit="degrees", bounds=(-90, 90), if_fits="широта"),
    Column("longitude", "number", "East is positive",
           "lon, lng, long, 经度, Länge, Längengrad", unit="degrees", bounds=(-180, 180),
           if_fits="долгота"),
    _helper("coordinates", "point", "Latitude and longitude in one cell",
            "coords, position, location, gps, lat lon, lat long, lat lng, "
            "坐标, 经纬度, Koordinaten"),
    Column("tractors", "whole number", "A hub's fleet, with no fleet table",
           "fleet, fleet size, trucks, 牵引车, 牵引车数, 车辆数, Zugmaschinen",
           bounds=(0, 1_000_000), blank="no limit", is_count=True, kinds=("hub",)),
    Column("opening_hours", "opening hours",
           "When loading and unloading may start",
           "opening times, business hours, working hours, operating hours, gate hours, "
           "营业时间, 作业时间, 开放时间, 工作时间, Öffnungszeiten, Öffnungszeit",
           if_fits="hours, open, opening, geöffnet",
           blank="always", dash="closed", kinds=("hub", "road")),
    *_handling("load_hours", "time to load a tractor", "load, load time, 装车时间, Ladezeit", 12),
    *_handling("unload_hours", "time to unload one",
               "unload, unload time, 卸车时间, Entladezeit", 12),
    *_handling("transfer_hours", "time to put a container on a train, at a hub",
               "transfer, transfer time, 换装时间, Umschlagzeit", 24),
    *_handling("stuffing_hours", "time to fill an empty box",
               "stuffing, stuffing time, 装箱时间, 装箱时长, Packzeit, Stauzeit", 24),
    *_handling("stripping_hours", "time to empty a full one",
               "stripping, stripping time, unstuffing, 拆箱时间, 掏箱时间, Auspackzeit", 24),
), key=("station_id",), empty=WhenEmpty("no station is known", stops=True))

TIMETABLE = Table("timetable", "a train, or a stop of one", ("时刻表", "班列", "Fahrplan"), (
    Column("train_id", "id", "May repeat: for other dates, or for another stop of the same train",
           "train, train no, train number, service, id, 车次, 班列号, Zug, Zugnummer",
           required=True),
    Column("hub", "station", "The hub or terminal that it leaves", f"origin, 枢纽, {_FROM}",
           required=True),
    Column("terminal", "station", "The hub or terminal where it ends or stops",
           f"destination, {_TO}", required=True),
    Column("departs", "time of day", "On the workspace's clock",
           "departure, departure time, departs at, etd, 发车时间, 发车时刻, 开行时间, Abfahrt",
           required=True),
    Column("days", "weekdays", "The days it runs",
           "weekdays, running days, days of week, 开行日, 班期, 星期, Verkehrstage, Wochentage",
           if_fits="day, weekday, frequency, runs, runs on, departure day, departure days, "
           "operating days, schedule, 开行周期, 开行日期, 发车日, 周期, 频次, Tage, Wochentag",
           blank="daily", dash="none"),
    *(_helper(day, "tick", "Ticked if it runs on that weekday", headers)
      for day, headers in zip(WEEKDAYS, _WEEKDAY_HEADERS, strict=True)),
    _helper("date", "date", "The one date on which it runs",
            "departure date, train date, etd date, 日期, 发车日期, 班列日期, Datum, Abfahrtsdatum"),
    _helper("day_offset", "whole number", "It leaves so many days after its days and dates",
            "offset, plus days, day shift, 跨日, Folgetag"),
    _helper("closes", "time of day", "Its cut-off, on the clock",
            "closes at, closing, closing time, cutoff time, cutoff at, gate closes, 截关时间, "
            "截止时间, 截箱时间, 截港时间, Annahmeschluss"),
    _helper("status", "text", "A word that means cancelled leaves it out", "train status, 状态"),
    *_FLAGS,
    Column("valid_from", "date", "The first date it may run",
           "start date, effective from, 生效日期, 开始日期, gültig ab, gültig von"),
    Column("valid_to", "date", "The last date it may run",
           "valid until, end date, effective to, 失效日期, 结束日期, gültig bis"),
    Column("cancelled_on", "dates", "Dates on which it does not run, or did not",
           "canceled on, cancelled dates, except on, except dates, "
           "停运日期, 停开日期, fällt aus am",
           if_fits="except, exceptions, not on, 停运, 停开, außer, nicht am"),
    *_fuzzy(Column("capacity", "number", "room on the train", "运力, 容量, Kapazität",
                   unit="containers", bounds=(0, 10_000), dash="0",
                   usual=Usual(300, "If it is in tonnes or metres, give 40-foot places instead"),
                   guesses="slots, places, wagons, max containers, 舱位, 车数, Stellplätze")),
    _hours("cutoff_hours", "It closes this long before it departs",
           "cutoff, 截关提前, 截止提前, Ladeschluss", most=1000, dash="0",
           usual=Usual(72, f"{_IN_MINUTES}; if it is a time of day, call the column closes")),
    *_fuzzy(_hours("transit_hours", "time to the terminal",
                   "transit, transit time, 运行时间, 运输时间, 在途时间, Laufzeit",
                   blank="km / `trains.trunk_kmh`", is_likely=True,
                   usual=Usual(1200, "If it is a time of arrival, give the hours until then"))),
    Column("min_load", "whole number", "The fewest containers it runs with",
           "minimum load, 最低装载量, 最小装载量, Mindestladung",
           unit="containers", bounds=(0, 10_000)),
    _money("price", "For the whole train",
           "train price, 价格, 运价, Preis", blank="by km and capacity"),
    replace(_money("price_per_container", "To this stop. A blank `price` is then 0", "",
                   blank="none"), only_if_fits=True, dash="",
            if_fits="container price, slot price, price per slot, price per box, "
            "每箱运价, 单箱运价, 箱价, Preis je Container, Slotpreis"),
    Column("committed", "yes/no", "It runs and is paid, whatever is loaded", only_if_fits=True,
           if_fits="take or pay, firm, prepaid, 包列, 已承诺, 是否包列, fest gebucht, verbindlich",
           blank="no"),
    _max_tonnes("The most that its containers may weigh together", "牵引定数, Zuladung"),
    _OFFERS,
), key=("train_id", "terminal", "days", "valid_from", "valid_to", "cancelled_on"),
   empty=WhenEmpty("no train runs"))

_ORDER = "order, order no, order number, booking, id, 订单号, 订单编号, Auftrag, Auftragsnummer"
_CONTAINER_NO = ("container no, container number, container id, cntr no, box number, 箱号, "
                 "集装箱号, Containernummer")
_SIZE = Column("size", "size", "20 or 40; 20-foot boxes travel in pairs", only_if_fits=True,
               if_fits="container size, container type, size type, type, equipment, unit, "
               "box type, 箱型, 尺寸, 箱型尺寸, 柜型, Größe, Containertyp", blank="40")
_IN_BOXES = Column("boxes", "text", "What the row counts, such as 3 × 20 ft or 4 TEU",
                   blank="40-foot containers")
_BOX_ROWS = Column("box_rows", "text",
                   "Each kind of its boxes, as JSON: the row's offset, a count, whether 20-foot, "
                   "`container_no`, `tonnes` and `extra`", blank="40-foot boxes with no numbers")
_BOXES = (
    _count("teu", "Twenty-foot units", "teus, 标箱, 标准箱"),
    _count("boxes_20", "20-foot boxes", "20, 20ft, 20gp, 20dc, 20dv, 20尺, 小柜"),
    _count("boxes_40", "40-foot boxes", "40, 40ft, 40gp, 40hq, 40hc, 40dc, 40尺, 大柜"),
)

DEMAND = Table("demand", "an order", ("orders", "需求", "订单", "Aufträge", "Bedarf"), (
    Column("order_id", "id", "Unique over all files and days", _ORDER, blank="made up"),
    Column("origin", "station", "Any station", _FROM, required=True),
    Column("destination", "station", "Any station but a rail station", _TO,
           required=True),
    Column("containers", "whole number", "40-foot containers",
           "container, quantity, qty, boxes, feu, container count, number of containers, "
           "箱数, 箱量, 数量, 集装箱数, Anzahl, Menge",
           required=True, unit="containers", bounds=(1, MAX_CONTAINERS),
           stand_ins=("teu", "boxes_20", "boxes_40", "container_no", "box_no"), is_count=True),
    _SIZE,
    *_BOXES,
    Column("container_no", "box numbers", "The numbers of this row's boxes, between commas",
           if_fits=f"{_CONTAINER_NO}, container numbers, container nos", only_if_fits=True),
    _helper("box_no", "box numbers", "The same as `container_no`"),
    Column("tonnes", "number", "The gross weight of each box of this row",
           if_fits="weight, gross weight, gross mass, vgm, tons, 重量, 毛重, 总重, 吨数, Gewicht, "
           "Bruttogewicht, Tonnen", only_if_fits=True, unit="tonnes", bounds=(0, MAX_BOX_TONNES),
           usual=Usual(40, "If it is the weight of all the row's boxes, give that of one"),
           blank="`trains.assumed_tonnes`"),
    Column("ready", "date or time", "A bare date is its start",
           "ready date, ready time, ready at, available, available from, release date, "
           "就绪时间, 备货时间, 可提货时间, 就绪日期, bereit, bereit ab",
           if_fits="pickup, pickup date, collection date, loading date, cargo ready, 提货日期, "
           "提货时间, 提箱日期, 装货日期, 装箱日期, 货好日期, Abholdatum, Ladedatum",
           guesses="date, ship date, 日期, 发货日期, Datum", blank="now"),
    _helper("ready_clock", "time of day", "The time of day of `ready`"),
    Column("due", "date or time", "At the destination; a bare date is its end",
           "due date, due time, due at, due by, deadline, 交货期, 交货时间, 截止时间, 截止日期, "
           "最晚到达, fällig, Liefertermin",
           if_fits="deliver by, latest arrival, 最晚到达日期, 要求到达日期",
           guesses="delivery, delivery date, required date, 交货日期, 到货日期, Lieferdatum",
           is_deadline=True, blank="never"),
    _helper("due_clock", "time of day", "The time of day of `due`"),
    Column("splittable", "yes/no", "Whether its containers may part",
           "split, can split, allow split, 可拆分, 是否可拆分, teilbar", blank="no"),
    _money("unplanned_cost", "Penalty for each container left",
           "penalty, 罚金, 未计划成本, Strafkosten", blank="`costs.unplanned`"),
    Column("status", "text", "Free text; a word that means cancelled withdraws the order",
           "order status, booking status, 状态, 订单状态, Auftragsstatus"),
    Column("pickup_by", "date or time", "Loading a tractor starts by then; a bare date is its end",
           "pickup until, pickup deadline, latest pickup, collect by, load by, 最晚提货时间, "
           "最晚提箱时间, 最晚装货时间, Abholung bis", is_deadline=True),
    _helper("pickup_by_clock", "time of day", "The time of day of `pickup_by`"),
    Column("deliver_from", "date or time", "Unloading at its destination starts no earlier",
           "delivery from, earliest delivery, deliver after, 最早送达时间, 最早交货时间, "
           "Zustellung ab, Anlieferung ab"),
    _helper("deliver_from_clock", "time of day", "The time of day of `deliver_from`"),
    Column("needs", "words", "What its train and its tractor must both offer",
           "need, requires, 所需资质, benötigt"),
    Column("pin_train", "id", "It takes this train, or stays unplanned",
           "pinned train, fixed train, 指定车次, 指定班列, fester Zug"),
    Column("pin_hub", "station", "It goes by this hub, or stays unplanned",
           "pinned hub, fixed hub, 指定枢纽, fester Hub"),
    Column("booked", "date or time", "When the order became known",
           if_fits="booked on, booked at, booking date, 下单时间, 下单日期, 订舱日期, gebucht am",
           only_if_fits=True, blank="long ago"),
    _helper("booked_clock", "time of day", "The time of day of `booked`"),
    Column("max_wait_days", "whole number",
           "The longest that it may be held",
           "max wait, 最长等待天数, maximale Wartetage", bounds=(0, 365), dash="0",
           blank="`lookahead.max_wait_days`"),
    Column("empty_from", "station", "The depot that supplies its empty boxes",
           if_fits="empty pickup, pickup depot, empty pickup depot, release depot, 提箱点, "
           "提箱堆场, 提空堆场, Leerdepot Abholung, Abholdepot", blank="none"),
    Column("empty_to", "station", "The depot that takes them back",
           if_fits="empty return, return depot, empty return depot, drop off depot, 还箱点, "
           "还箱堆场, 还空堆场, Leerdepot Rückgabe, Rückgabedepot", blank="none"),
    Column("live", "yes/no", "The tractor waits while the box is filled or emptied",
           if_fits="live load, live unload, live loading, wait and load, 现场装卸, 是否等待装卸, "
           "Direktgestellung", only_if_fits=True, blank="drop and pick"),
    Column("box_pool", "id", "Live orders of one pool and size may share a box by a street turn",
           "pool, container pool, box owner, container owner, 箱属, 箱主, 箱池, Containerpool",
           blank="none"),
    Column("customer", "text", "Whose order it is, for the view `shipments`",
           "client, customer name, 客户, 客户名称, 委托方, Kunde, Auftraggeber", blank="not known"),
    *_FLAGS,
), key=("order_id",), empty=WhenEmpty("there are no orders"), bad_row="is set aside",
   derived=(_IN_BOXES, _BOX_ROWS))

DISTANCES = Table("distances", "a pair of stations", ("distance", "距离", "里程", "Entfernungen"), (
    Column("origin", "station", "Any station", _FROM, required=True),
    Column("destination", "station", "Any station", _TO, required=True),
    Column("km", "number", "Serves for the way back too, unless that is listed",
           "distance, kilometres, kilometers, 距离, 里程, 公里, Entfernung, Distanz",
           required=True, unit="km", bounds=(0, 40_000)),
    *_fuzzy(_hours("hours", "driving or feeder time",
                   "driving time, drive time, travel time, duration, 行驶时间, 行车时间, 车程, "
                   "Fahrzeit", most=1000, blank="km over the speed", is_likely=True)),
    _helper("measured_by", "text", "Marks the rows that `landbridge distances` wrote"),
    _helper("unit", "unit", "The unit of that row's distance", "units, uom, 单位, Einheit"),
), key=("origin", "destination"), empty=WhenEmpty("every distance is estimated or closed"),
   copies="count once", required=False)

FLEET = Table("fleet", "tractors that are alike, or a carrier", ("fleets", "车队", "Fuhrpark"), (
    Column("fleet_id", "id", "Its tractors are numbered after it",
           "fleet, id, 车队, 车队编号, Flotte", required=True,
           if_fits="name, fleet name, carrier, 名称, 车队名称, 承运商, Bezeichnung"),
    Column("hub", "station", "Where they are based; for a carrier, the centre of `within_km`",
           "home hub, home, base, depot, station, 枢纽, 所属枢纽, 基地, Standort"),
    Column("hired", "yes/no", "A carrier that is paid by the trip",
           "external, subcontracted, outsourced, 外协, 是否外协, 外雇, fremd, Subunternehmer",
           blank="no"),
    Column("tractors", "whole number", "How many, or how many trips if hired",
           "trucks, vehicles, count, number, trips, 牵引车, 牵引车数, 车辆数, 数量, Zugmaschinen, "
           "Anzahl", bounds=(0, 1_000_000), is_count=True, blank="no limit"),
    Column("days", "weekdays", "The days on which its shift starts",
           "weekdays, working days, days of week, 工作日, 出勤日, 星期, Arbeitstage, Wochentage",
           blank="daily", dash="none"),
    Column("shift_start", "time of day", "When its tractors may leave",
           "start, starts, start time, from, 上班时间, 开始时间, Schichtbeginn, Beginn, von",
           blank="`tractors.shift_start`", dash="0 tractors"),
    Column("shift_end", "time of day",
           "On the next day if it is not after the start",
           "end, ends, end time, to, until, 下班时间, 结束时间, Schichtende, Ende, bis",
           blank="`tractors.shift_end`", dash="0 tractors"),
    _hours("max_driving_hours", "Most driving in one shift",
           "max driving, driving limit, driving hours, 最长驾驶时间, Lenkzeit", most=1000,
           usual=Usual(24, _IN_MINUTES), blank="the setting's"),
    _money("tractor_day", "For each tractor used, or each trip",
           "day rate, fixed cost, cost per day, per trip, 台班费, 固定成本, 每趟费用, Tagessatz",
           blank="the setting's"),
    _money("loaded_per_100km", "With a container",
           "重车每百公里, beladen je 100 km", blank="the setting's"),
    _money("empty_per_100km", "Without one",
           "空车每百公里, leer je 100 km", blank="the setting's"),
    _max_tonnes("The heaviest full container that it may pull", "最大载重, Nutzlast"),
    Column("within_km", "number", "Every stop of its jobs lies this near to its `hub`",
           if_fits="radius, territory, range, service radius, 服务半径, 作业半径, Einsatzradius",
           unit="km", bounds=(0, 40_000), dash="0", blank="no limit"),
    _OFFERS,
    _helper("status", "text", "A word that means cancelled leaves it out", "状态"),
    *_FLAGS,
), key=("fleet_id",), empty=WhenEmpty("there would be no tractors", stops=True),
   required=False, fewest_headers=4)

ACTUALS = Table("actuals", "what an order really did on a date", ("实绩",), (
    Column("date", "date", "The date on which it was to move", "plan date, day, 日期, Datum",
           required=True),
    Column("time", "time of day", "In a gate log, whose rows add up. It may also stand in `date`",
           if_fits="time of day, gate time, 时间, Uhrzeit", only_if_fits=True,
           blank="a count for the whole date"),
    Column("order_id", "id", "As in the demand, or in that date's plan", _ORDER, required=True),
    Column("container_no", "box numbers", "In a gate log. With a count of 0, only this one stayed",
           _CONTAINER_NO),
    Column("containers", "whole number",
           "How many really did what the plan gave them, or went without a plan",
           "really went, actual, moved, quantity, qty, 箱数, 实际箱数, Anzahl",
           required=True, unit="containers", bounds=(0, MAX_CONTAINERS),
           stand_ins=("teu", "boxes_20", "boxes_40", "container_no"), is_count=True,
           blank="1 beside `container_no`, and as planned beside `planned`"),
    replace(_SIZE, helper=True),
    *_BOXES,
    Column("at", "station", "Where the others now stand",
           "the rest stand at, now at, location, 所在地, 当前位置, Standort",
           blank="where they were"),
    Column("train_id", "id", "The train that the row is about",
           "train, train no, 车次, Zug", blank="all of them"),
    Column("train_date", "date", "That train's date", "发车日期"),
    Column("planned", "whole number", "What the plan gave it, as in the dispatch workbook",
           "计划箱数, geplant"),
), key=("date", "order_id", "train_id", "train_date"),
   empty=WhenEmpty("everything is taken to have gone as planned"), copies="count once",
   bad_row="is set aside", required=False, in_many_files=True, derived=(_IN_BOXES,))

DELAYS = Table("delays", "one thing that is not available until a time", ("延误", "Verspätungen"), (
    Column("train_id", "id", "A train that leaves or arrives late", "train, train no, 车次, Zug"),
    Column("train_date", "date", "The date on which the timetable has it leave", "发车日期"),
    Column("tractor_id", "id", "A tractor that is late",
           "tractor, truck, vehicle, 牵引车, 车辆, Zugmaschine, Fahrzeug"),
    Column("order_id", "id", "An order that is on hold, as at customs", _ORDER),
    Column("containers", "whole number", "How many of that order's containers",
           "quantity, qty, 箱数, Anzahl", unit="containers", bounds=(1, MAX_CONTAINERS),
           blank="all"),
    Column("container_no", "box numbers", "One container that is on hold", _CONTAINER_NO),
    Column("until", "date or time", "When the train leaves, the tractor is free, or the hold ends",
           "delayed until, new departure, free at, released, 延误至, 放行时间, bis"),
    Column("arrives", "date or time", "When the train now arrives",
           "eta, new arrival, 预计到达, Ankunft", blank="as much later as it leaves"),
), key=("train_id", "train_date", "tractor_id", "order_id", "containers", "container_no", "until",
        "arrives"),
   empty=WhenEmpty("no new delay is read", is_usual=True), copies="count once",
   required=False, in_many_files=True, fewest_headers=2)

# What `calibrate` reads. It is no table of a workspace.
LOG = Table("log", "one recorded activity", ("gate log", "作业记录", "Protokoll"), (
    Column("station_id", "station", "Where it was",
           "station, station code, terminal, hub, site, location, 站点, 站点编号, 场站, Standort",
           required=True),
    Column("activity", "id", "Such as load, unload, transfer, stuffing or stripping",
           "operation, task, step, 作业, 作业类型, Tätigkeit, Vorgang", required=True),
    replace(_hours("hours", "How long it took", "duration, turn time, 时长, 用时, Dauer",
                   blank="from `start` to `end`"), required=True, stand_ins=("start",)),
    Column("start", "date or time", "When it began",
           "started, start time, started at, begin, gate in, 开始时间, 进场时间, Beginn"),
    Column("end", "date or time", "When it ended",
           "ended, end time, ended at, finished, gate out, 结束时间, 出场时间, Ende"),
), key=(), empty=WhenEmpty("there is nothing to fit", stops=True), bad_row="is set aside",
   fewest_headers=3)
# fmt: on

TABLES: dict[TableName, Table] = {
    t.name: t for t in (STATIONS, TIMETABLE, DEMAND, DISTANCES, FLEET, ACTUALS, DELAYS)
}
WITH_LOG = TABLES | {LOG.name: LOG}
# A bad row of these is set aside, and the day goes on. Each may be a folder of files.
BY_ROW = tuple(name for name, table in TABLES.items() if table.bad_row == "is set aside")
