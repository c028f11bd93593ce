"""The one declaration of each input column: it drives reading, expectations, templates and docs."""

from dataclasses import replace

from landbridge._tables.declarations import Column, Table, TableName, Type
from landbridge._tables.limits import MAX_CONTAINERS
from landbridge.models.parameters import MAX_MONEY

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


def _helper(name: str, type: Type, meaning: str, headers: str = "") -> Column:
    return Column(name, type, meaning, if_fits=headers, helper=True)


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
            synonyms=", ".join(
                f"{header} {word}, {word} {header}"
                for header in crisp.headers
                for word in spellings.split(", ")
            ),
        )
        for end, (adjective, spellings) in words.items()
    ]
    meaning = "One certain value in place of the three above"
    return (*ends, replace(crisp, meaning=meaning, fills=tuple(end.name for end in ends)))


def _hours(name: str, meaning: str, synonyms: str, most: float = 10_000) -> Column:
    return Column(name, "number", meaning, synonyms, unit="hours", bounds=(0, most))


def _money(name: str, meaning: str, synonyms: str) -> Column:
    return Column(name, "number", meaning, synonyms, unit="money", bounds=(0, MAX_MONEY))


_FLAGS = (
    _helper("cancelled", "yes/no", "Yes is a status of cancelled", "canceled, void, 取消, 已取消"),
    _helper("active", "yes/no", "No is a status of cancelled", "enabled, 启用, 有效, aktiv"),
)
_OFFERS = Column(
    "offers",
    "words",
    "Which of the orders' `needs` it meets; blank is none",
    "offer, can carry, permits, 资质, 可承运, bietet",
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
    Column("tractors", "whole number", "A hub's fleet, with no fleet table; blank is no limit",
           "fleet, fleet size, trucks, 牵引车, 牵引车数, 车辆数, Zugmaschinen",
           bounds=(0, 1_000_000)),
    Column("opening_hours", "opening hours",
           "When loading and unloading may start; blank is always",
           "opening times, business hours, working hours, operating hours, gate hours, "
           "营业时间, 作业时间, 开放时间, 工作时间, Öffnungszeiten, Öffnungszeit",
           if_fits="hours, open, opening, geöffnet"),
    *_fuzzy(_hours("load_hours", "time to load a tractor", "load, load time, 装车时间, Ladezeit")),
    *_fuzzy(_hours("unload_hours", "time to unload one",
                   "unload, unload time, 卸车时间, Entladezeit")),
    *_fuzzy(_hours("transfer_hours", "time to put a container on a train, at a hub",
                   "transfer, transfer time, 换装时间, Umschlagzeit")),
))

TIMETABLE = Table("timetable", "a train service", ("时刻表", "班列", "Fahrplan"), (
    Column("train_id", "id", "May repeat, in rows that never fall on the same date",
           "train, train no, train number, service, id, 车次, 班列号, Zug, Zugnummer",
           required=True),
    Column("hub", "station", "The hub that it leaves", f"origin, 枢纽, {_FROM}", required=True),
    Column("terminal", "station", "The terminal where it ends", f"destination, {_TO}",
           required=True),
    Column("departs", "time of day", "On the workspace's clock",
           "departure, departure time, departs at, etd, 发车时间, 发车时刻, 开行时间, Abfahrt",
           required=True),
    Column("days", "weekdays", "The days it runs; blank is daily",
           "weekdays, running days, days of week, 开行日, 班期, 星期, Verkehrstage, Wochentage",
           if_fits="day, weekday, frequency, runs, runs on, departure day, departure days, "
           "operating days, schedule, 开行周期, 开行日期, 发车日, 周期, 频次, Tage, Wochentag"),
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
                   unit="containers", bounds=(0, 10_000),
                   guesses="slots, places, wagons, max containers, 舱位, 车数, Stellplätze")),
    _hours("cutoff_hours", "It closes this long before it departs",
           "cutoff, 截关提前, 截止提前, Ladeschluss", most=1000),
    _hours("transit_hours", "Time to the terminal; blank is km / `trains.trunk_kmh`",
           "transit, transit time, 运行时间, 运输时间, 在途时间, Laufzeit"),
    Column("min_load", "whole number", "The fewest containers it runs with",
           "minimum load, 最低装载量, 最小装载量, Mindestladung",
           unit="containers", bounds=(0, 10_000)),
    _money("price", "For the whole train; blank is by km and capacity",
           "train price, 价格, 运价, Preis"),
    _OFFERS,
))

_ORDER = "order, order no, order number, booking, id, 订单号, 订单编号, Auftrag, Auftragsnummer"

DEMAND = Table("demand", "an order", ("orders", "需求", "订单", "Aufträge", "Bedarf"), (
    Column("order_id", "id", "Unique over all files and days; blank is made up", _ORDER),
    Column("origin", "station", "A road station, rail station or hub", _FROM, required=True),
    Column("destination", "station", "A terminal; for a road order, a road station or hub", _TO,
           required=True),
    Column("containers", "whole number", "40-foot containers",
           "container, quantity, qty, boxes, feu, container count, number of containers, "
           "箱数, 箱量, 数量, 集装箱数, Anzahl, Menge",
           required=True, unit="containers", bounds=(1, MAX_CONTAINERS),
           stand_ins=("teu", "boxes_20", "boxes_40", "box_no")),
    Column("size", "size", "20 or 40; 20-foot boxes travel in pairs. Blank is 40",
           only_if_fits=True,
           if_fits="container size, container type, size type, type, equipment, unit, box type, "
           "箱型, 尺寸, 箱型尺寸, 柜型, Größe, Containertyp"),
    _helper("teu", "whole number", "Twenty-foot units", "teus, 标箱, 标准箱"),
    _helper("boxes_20", "whole number", "20-foot boxes", "20, 20ft, 20gp, 20dc, 20dv, 20尺, 小柜"),
    _helper("boxes_40", "whole number", "40-foot boxes",
            "40, 40ft, 40gp, 40hq, 40hc, 40dc, 40尺, 大柜"),
    _helper("box_no", "id", "One container's number, where each has a row",
            "container no, container number, container id, cntr no, box number, 箱号, 集装箱号, "
            "Containernummer"),
    Column("ready", "date or time", "A bare date is its start; blank is now",
           "ready date, ready time, ready at, available, available from, release date, "
           "就绪时间, 备货时间, 可提货时间, 就绪日期, bereit, bereit ab",
           if_fits="pickup, pickup date, collection date, loading date, cargo ready, 提货日期, "
           "提货时间, 提箱日期, 装货日期, 装箱日期, 货好日期, Abholdatum, Ladedatum",
           guesses="date, ship date, 日期, 发货日期, Datum"),
    _helper("ready_clock", "time of day", "The time of day of `ready`"),
    Column("due", "date or time", "At the destination; a bare date is its end; blank is never",
           "due date, due time, due at, due by, deadline, 交货期, 交货时间, 截止时间, 截止日期, "
           "最晚到达, fällig, Liefertermin",
           if_fits="deliver by, latest arrival, 最晚到达日期, 要求到达日期",
           guesses="delivery, delivery date, required date, 交货日期, 到货日期, Lieferdatum",
           is_deadline=True),
    _helper("due_clock", "time of day", "The time of day of `due`"),
    Column("splittable", "yes/no", "Whether its containers may part; blank is no",
           "split, can split, allow split, 可拆分, 是否可拆分, teilbar"),
    _money("unplanned_cost", "Penalty for each container left; blank is `costs.unplanned`",
           "penalty, 罚金, 未计划成本, Strafkosten"),
    Column("status", "text", "Free text; a word that means cancelled withdraws the order",
           "order status, booking status, 状态, 订单状态, Auftragsstatus"),
    Column("pickup_by", "date or time", "Loading a tractor starts by then; a bare date is its end",
           "pickup until, pickup deadline, latest pickup, collect by, load by, 最晚提货时间, "
           "最晚提箱时间, 最晚装货时间, Abholung bis", is_deadline=True),
    _helper("pickup_by_clock", "time of day", "The time of day of `pickup_by`"),
    Column("deliver_from", "date or time", "Unloading a road order starts no earlier",
           "delivery from, earliest delivery, deliver after, 最早送达时间, 最早交货时间, "
           "Zustellung ab, Anlieferung ab"),
    _helper("deliver_from_clock", "time of day", "The time of day of `deliver_from`"),
    Column("needs", "words", "What its train and its tractor must both offer",
           "need, requires, 所需资质, benötigt"),
    Column("pin_train", "id", "It takes this train, or stays unplanned",
           "pinned train, fixed train, 指定车次, 指定班列, fester Zug"),
    Column("pin_hub", "station", "It goes by this hub, or stays unplanned",
           "pinned hub, fixed hub, 指定枢纽, fester Hub"),
    Column("booked", "date or time", "When the order became known; blank is long ago",
           if_fits="booked on, booked at, booking date, 下单时间, 下单日期, 订舱日期, gebucht am",
           only_if_fits=True),
    _helper("booked_clock", "time of day", "The time of day of `booked`"),
    Column("max_wait_days", "whole number",
           "The longest that it may be held; blank is `lookahead.max_wait_days`",
           "max wait, 最长等待天数, maximale Wartetage", bounds=(0, 365)),
    *_FLAGS,
), derived=("boxes",))

DISTANCES = Table("distances", "a pair of stations", ("distance", "距离", "里程", "Entfernungen"), (
    Column("origin", "station", "Any station", _FROM, required=True),
    Column("destination", "station", "Any station", _TO, required=True),
    Column("km", "number", "Serves for the way back too, unless that is listed",
           "distance, kilometres, kilometers, 距离, 里程, 公里, Entfernung, Distanz",
           required=True, unit="km", bounds=(0, 40_000)),
    _hours("hours", "Driving or feeder time; blank is km over the speed",
           "driving time, drive time, travel time, duration, 行驶时间, 行车时间, 车程, Fahrzeit",
           most=1000),
    _helper("measured_by", "text", "Marks the rows that `landbridge distances` wrote"),
    _helper("unit", "unit", "The unit of that row's distance", "units, uom, 单位, Einheit"),
), required=False)

FLEET = Table("fleet", "tractors that are alike, or a carrier", ("fleets", "车队", "Fuhrpark"), (
    Column("fleet_id", "id", "Its tractors are numbered after it",
           "fleet, id, 车队, 车队编号, Flotte", required=True,
           if_fits="name, fleet name, carrier, 名称, 车队名称, 承运商, Bezeichnung"),
    Column("hub", "station", "Where they are based; needed unless hired",
           "home hub, home, base, depot, station, 枢纽, 所属枢纽, 基地, Standort"),
    Column("hired", "yes/no", "A carrier that is paid by the trip; blank is no",
           "external, subcontracted, outsourced, 外协, 是否外协, 外雇, fremd, Subunternehmer"),
    Column("tractors", "whole number", "How many, or how many trips if hired; blank is no limit",
           "trucks, vehicles, count, number, trips, 牵引车, 牵引车数, 车辆数, 数量, Zugmaschinen, "
           "Anzahl", bounds=(0, 1_000_000)),
    Column("days", "weekdays", "The days on which its shift starts; blank is daily",
           "weekdays, working days, days of week, 工作日, 出勤日, 星期, Arbeitstage, Wochentage"),
    Column("shift_start", "time of day", "Blank is `tractors.shift_start`",
           "start, starts, start time, from, 上班时间, 开始时间, Schichtbeginn, Beginn, von"),
    Column("shift_end", "time of day",
           "On the next day if it is not after the start; blank is `tractors.shift_end`",
           "end, ends, end time, to, until, 下班时间, 结束时间, Schichtende, Ende, bis"),
    _hours("max_driving_hours", "Most driving in one shift; blank is the setting's",
           "max driving, driving limit, driving hours, 最长驾驶时间, Lenkzeit", most=1000),
    _money("tractor_day", "For each tractor used, or each trip; blank is the setting's",
           "day rate, fixed cost, cost per day, per trip, 台班费, 固定成本, 每趟费用, Tagessatz"),
    _money("loaded_per_100km", "With a container; blank is the setting's",
           "重车每百公里, beladen je 100 km"),
    _money("empty_per_100km", "Without one; blank is the setting's",
           "空车每百公里, leer je 100 km"),
    _OFFERS,
), required=False, fewest_headers=4)

ACTUALS = Table("actuals", "what an order really did on a date", ("实绩",), (
    Column("date", "date", "The date on which it was to move", "plan date, day, 日期, Datum",
           required=True),
    Column("order_id", "id", "As in the demand, or in that date's plan", _ORDER, required=True),
    Column("containers", "whole number",
           "How many really did what the plan gave them, or went without a plan",
           "really went, actual, moved, quantity, qty, 箱数, 实际箱数, Anzahl",
           required=True, unit="containers", bounds=(0, MAX_CONTAINERS)),
    Column("at", "station", "Where the others now stand; blank is where they were",
           "the rest stand at, now at, location, 所在地, 当前位置, Standort"),
    Column("train_id", "id", "The train that the row is about; blank is all of them",
           "train, train no, 车次, Zug"),
    Column("train_date", "date", "That train's date", "发车日期"),
    Column("planned", "whole number", "With this filled in, a blank `containers` is as planned",
           "计划箱数, geplant"),
), required=False, in_many_files=True)
# fmt: on

TABLES: dict[TableName, Table] = {
    t.name: t for t in (STATIONS, TIMETABLE, DEMAND, DISTANCES, FLEET, ACTUALS)
}
# A bad row of these is set aside, and the day goes on. Each may be a folder of files.
BY_ROW: tuple[TableName, ...] = ("demand", "actuals")
