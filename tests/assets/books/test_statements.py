"""What each row of a statement is read as, and what prices it. No pipeline runs here."""

from datetime import date

import pandas as pd
import pytest

from assets.books.delivery import deliver
from assets.books.position_rows import valued
from assets.books.roll_ups import rolled_up
from assets.books.statements.markets import KnownMarkets
from assets.books.statements.prices import StoredPrices
from assets.books.statements.resolving import Resolver
from assets.books.statements.stated import Stated, as_frame, as_rows
from assets.errors import SourceError
from assets.settings.books import BookSettings, quotes_of
from assets.settings.markets import Market
from warehouse.span import BEGINNING

DAY = date(2024, 10, 18)
MARKETS = {
    "WTI": (72, {"source": "contracts", "contract_root": "CL"}),
    "GOLD": (2700, {"ticker": "GC=F"}),
    "CORN": (4.2, {"contract_root": "ZC"}),
    "BEANS": (1000, {"contract_root": "ZS"}),
    "GAS": (2.8, {"contract_root": "NG"}),
    "SP500": (5850, {"contract_root": "ES"}),
    "COPPER": (77, {"contract_root": "HG", "adjusted": "ratio"}),
    "WHEAT": (580, {"contract_root": "ZW", "multiplier": 5000}),
    "COCOA": (7.5, {"contract_root": "CC"}),
    "SUGAR_A": (22, {"ticker": "SB=F"}),
    "SUGAR_B": (22, {"ticker": "SB1 Comdty"}),
    "OATS": (380, {}),
    "NOTE": (112, {"contract_root": "ZN"}),
    "Rice": (15, {}),
    "SPY": (580, {}),
    "TOTAL": (60, {}),
    "NIY": (39000, {"currency": "JPY"}),
    "USDJPY": (150, {"currency": "JPY"}),
}
YEN = {"rates": {"JPY": "1/USDJPY"}}


class Prices(StoredPrices):
    def closes(self, symbol):
        return pd.DataFrame({"date": [pd.Timestamp(2024, 1, 2)], "close": MARKETS[symbol][0]})

    def contracts(self, symbol):
        return self.closes(symbol).assign(contract=202412).head(int(symbol == "WTI"))


@pytest.fixture(scope="module")
def markets():
    listed = [
        Market(**{"symbol": symbol, "source": "file", "path": "p.csv"} | keys)
        for symbol, (_, keys) in MARKETS.items()
    ]
    return KnownMarkets(listed, quotes_of(listed, ()), None, Prices(None))


@pytest.fixture
def read(tmp_path, markets):
    def rows(text, **keys):
        (tmp_path / "p.csv").write_text(text.replace(" / ", "\n") + "\n")
        book = BookSettings(name="mine", path="p.csv", **keys)
        stated = as_rows(deliver(book, tmp_path, MARKETS, None, DAY).rows)
        return stated, Resolver(book, markets, "USD", DAY)

    return rows


@pytest.fixture
def priced(read):
    def positions(text, **keys):
        stated, resolver = read(text, **keys)
        return {one.instrument: one for one in resolver.resolve_all(stated)}

    return positions


@pytest.fixture
def trade(markets):
    resolver = Resolver(BookSettings(name="mine", path="p.csv"), markets, "USD", DAY)
    return lambda name, **stated: resolver.resolve(Stated(name, DAY, **{"lots": 1.0} | stated))


UNDATED = {
    "side": "Symbol,Month,B/S,Lots / CL,Dec24,S,7 / GC,Dec24,B,3",
    "side under any header": "Code,Stance,Qty / CLZ4,Short,7 / GCZ4,Long,3",
    "side and sign": "Symbol,Side,Quantity / CLZ4,Short,-7 / GCZ4,Long,3",
    "two quantities": "Contract Code,Expiry,Long Qty,Short Qty / CL,2024-12,2,9 / GC,2024-12,3,",
    "expiry": "Symbol,Expiry,Lots / CL,11/20/2024,(7) / GC,12/27/2024,3",
    "expiry by month": "Symbol,Expiry,Lots / CL,2024-12-20,7- / GC,2024-12-20,3",
    "month and year": "Commodity;Month;Year;Net Pos / CL;12;2024;-7 / GC;Z;24;+3",
    "unsigned notional": "Ticker,Lots,Notional / CLZ4 Comdty,-7,504000 / GCZ4 Comdty,3,810000",
    "unsigned lots": "Ticker,Lots,Notional ($m) / CLZ24.NYM,7,-0.504 / GCZ24.CMX,3,0.81",
    "open gain": "Symbol,Qty,Mark,Market Value / CLZ4,-7,72,2170 / GCZ4,3,2700,-3900",
    "headings": "Contract,Lots,Price / Long positions / GCZ4,3,2700 / Short positions / CLZ4,7,72",
    "totals and cash": "Name,Symbol,Qty / Oil,CLZ4,-7 / Energy total,,-7 / Gold,GCZ4,3 / ,,-4 / "
    "Margin,USD Cash,9000 / Past results are no guide.",
    "side among types": "Symbol,Type,Lots / CL 12-24,Short Future,7 / GC 12-24,Long Future,3",
    "side among other words": "Symbol,Stance,Lots / CLZ4,Short,7 / GCZ4,Long,3 / Total,Net,-4",
    "starred totals": "Long,Short,Description / ,7,DEC 24 NYMEX CL / ,7*, / 3,,DEC 24 COMEX GC",
    "closed rows": "Symbol,Lots,Status / CLZ4,-7,Open / GCZ4,3,Open / NGZ4,2,Closed",
    "lots": "Symbol,Lots,Trade Price / CLZ4,-5,71.2 / CLZ4,-2,70.9 / GCZ4,3,2650",
    "summary and lots": "Symbol,Position,LevelOfDetail / CLZ4,-7,SUMMARY / CLZ4,-7,LOT / "
    "GCZ4,3,SUMMARY",
    "a root above its month": 'Instrument,Qty / /CL,-7 / "Crude, Dec-24 (prev. /CLZ4)",-7 / '
    "/GCZ24:XCEC,3",
    "options columns left off": "symbol,contract,lots,type,strike / WTI,CLZ2024,-7 / GOLD,Z24,3,,",
    "sides in French": "Contrat;Sens;Quantité / CLZ4;V;7 / GCZ4;A;3",
    "sides as orders": "Symbol,Action,Lots / CLZ4,Sell to Open,7 / GCZ4,Buy to Open,3",
    "sides as numbers": "Symbol,Buy/Sell,Lots / CLZ4,2,7 / GCZ4,1,3",
    "a flag for shorts": "Symbol,Short?,Lots / CLZ4,1,7 / GCZ4,,3",
    "side beside the lots": "Symbol,Position / CLZ4,7 Short / GCZ4,3B",
    "sides as titles": "LONGS / Symbol,Lots / GCZ4,3 /  / Contracts sold: / Symbol,Lots / CLZ4,7",
    "sides above titles": "Symbol,Lots / GCZ4,3 /  / Short Futures (0.1%) / Energy / Symbol,Lots / "
    "CLZ4,7",
    "signs apart": "Symbol,Mo,Yr,Qty,+/- / CL,12,24,7,- / GC,12,24,3,+",
    "a gross total": "Symbol,Long,Short,Total Qty / CLZ4,2,9,11 / GCZ4,3,-,3",
    "a net gain": "Symbol,Long,Short,Net / CLZ4,0,7,-95 / GCZ4,3,0,195",
    "the day's trades": "Symbol,Buy,Sell,EOD Long,EOD Short / CLZ4,0,2,0,7 / GCZ4,0,0,3,0",
    "brought forward": "Symbol,B/F,Bought,Sold,C/F / CLZ4,-5,0,2,-7 / GCZ4,3,0,0,3",
    "days of opening": "Symbol,Qty,Date Acquired / CLZ4,-7,2024-10-15 / GCZ4,3,2024-10-16",
    "last trading days": "symbol,lastTradeDateOrContractMonth,position / CL,20241120,-7 / "
    "GC,20241227,3",
    "months under any header": "Commodity,Bucket,Qty / CL,Dec24,-7 / GC,Dec-24,3",
    "a root below its month": "Product,Month,Net / CL,Dec-24,-7 / CL,,-7 / GC,Dec-24,3",
    "all accounts": "Symbol,Lots,Account / CLZ4,-7,A / GCZ4,3,B / CLZ4,-7,All Accounts",
    "an account called Net": "Symbol,Lots,Account / CLZ4,-7,A / GCZ4,3,Net",
    "a starred sum beside a price": "Long,Short,Description / ,7,DEC 24 NYMEX CL / "
    ",7*,SETTLEMENT PRICE / 3,,DEC 24 COMEX GC",
    "record types": "Record Type,Symbol,Qty / P,CLZ4,-7 / T,NGZ4,2 / P,GCZ4,3",
    "trades under a heading": "Symbol,Qty,Price / CLZ4,-7,72 / GCZ4,3,2700 / Trades,, / NGZ4,2,3",
    "other tables": "C O N F I R M A T I O N / Symbol,Qty / NGZ4,2 /  / Previous positions / "
    "Symbol,Qty / NGZ4,1 /  / Positions / Symbol,Qty / CLZ4,-7 / GCZ4,3",
    "a summary table": "Summary / Symbol,Qty / CLZ4,-7 / GCZ4,3 /  / Detail / "
    "Symbol,Qty,Trade Price / CLZ4,-5,71 / CLZ4,-2,70 / GCZ4,3,2650",
    "a money fund": "Symbol,Type,Qty,Ccy / CLZ4,Future,-7,US$ / GCZ4,Future,3,$ / "
    "MMKT,Money Market,9,USD",
}
DATED = {
    "a title with others": "Positions 2024-10-18 (previous 2024-10-17), print date 2024-10-21 / "
    "Symbol,Lots / CLZ4,-7 / GCZ4,3",
    "a footer": "Symbol,Lots / CLZ4,-7 / GCZ4,3 / Positions as of 2024-10-18",
    "a run date": "Run Date,Date,Symbol,Lots / 2024-10-21,2024-10-18,CLZ4,-7 / "
    "2024-10-21,2024-10-18,GCZ4,3",
    "open trades": "As of 2024-10-18 / Date,Symbol,Lots,Trade Price / 2024-10-15,CLZ4,-7,71 / "
    "2024-10-16,GCZ4,3,2650",
    "a column": "date,symbol,contract,lots / 2024-10-18,WTI,CLZ2024,-7 / 2024-10-18,GOLD,202412,3",
    "beside others": "Symbol,Expiry,TradeDate,ReportDate,Quantity / CLZ4,20241120,20240903,"
    "20241018,-7 / GCZ4,20241227,20240910,20241018,3",
    "a title": "Holdings as of 18 Oct 2024 / Printed 2024-10-21 /  / Ticker\tContracts / "
    "CL DEC2024\t-7 / GC 27DEC24\t3",
    "sections": "Statement for X-1 from 10/17/24 to 10/18/24 /  / Trade History / Symbol,Qty / "
    "CLZ4,-2 /  / Futures / Symbol,Exp,Qty / /CLZ24,DEC 24,-7 / /GCZ24,DEC 24,+3",
    "tagged lines": 'Statement,Header,Field,Value / Statement,Data,Period,"October 18, 2024" / '
    "Trades,Header,Symbol,Quantity / Trades,Data,CLZ4,-2 / Open Positions,Header,Symbol,Quantity / "
    "Open Positions,Data,CLZ4,-7 / Open Positions,Data,GCZ4,3 / Open Positions,Total,,-4",
    "bars": "Date: 20241018 / ------ / |Instrument|Long Pos.|Short Pos.| / ------ / |CLZ4|0|7| / "
    "|GCZ4|4|1| / ||4|8|",
}


@pytest.mark.parametrize("layout", [*UNDATED, *DATED])
def test_every_layout_gives_the_same_book(read, layout):
    stated, resolver = read((UNDATED | DATED)[layout])
    assert {row.date for row in stated} == {DAY if layout in DATED else BEGINNING}
    assert {
        p.instrument: (p.lots, p.multiplier, p.basis) for p in resolver.resolve_all(stated)
    } == {
        "CLZ2024": (-7, 1000, "contract"),
        "GCZ2024": (3, 100, "close"),
    }


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("Symbol,Weight (%) / GOLD,25 / CL,-15", {"GOLD": 0.25, "WTI": -0.15}),
        ("Symbol,Weight (%) / GOLD,25%", {"GOLD": 0.25}),
        ("Symbol,Weight bps / GOLD,250", {"GOLD": 0.025}),
        ("Symbol,Amount (USD 000) / GOLD,2.5 / Total,2.5", {"GOLD": 2500}),
        ("Symbol,Exposure $mm,L/S / GOLD,2,S / TOTAL,1,L", {"GOLD": -2e6, "TOTAL": 1e6}),
        (
            "Symbol,Qty,Market Value,Notional / SPY,9,5220,0 / OATS,2,0,38",
            {"SPY": 5220, "OATS": 38},
        ),
        ("Symbol,Exposure,Market Value / GOLD,5,-5", {"GOLD": -5}),
        ("Symbol,Quantity,Amount / GOLD,4,1080000", {"GOLD": 1_080_000}),
        ("Symbol,Quantity,Market Value / GOLD,400,1080000", {"GOLD": 1_080_000}),
        ("Symbol,Quantity,Market Value / GOLD,4,5200", None),
        ("Symbol,Quantity,Amount / WTI,10,720000", None),
        ("Symbol,Long ($m),Short ($m) / GOLD,1,3", {"GOLD": -2e6}),
        ("Symbol,Long Weight,Short Weight / GOLD,0.5,", {"GOLD": 0.5}),
        ("Symbol,Type,Amount / SPY,Cash,5 / USD,Cash,9 / NIY,Currency,1", {"SPY": 5, "NIY": 1}),
        ("Symbol,Amount (EUR) / GOLD,5", None),
        ("Symbol,Expiry,Amount / GOLD,2024-12-27,5", None),
        ("Symbol,Account,Amount / GOLD,A,5 / GOLD,B,-5", None),
    ],
)
def test_weights_and_amounts_by_market_stay_plain(read, text, sizes):
    stated, resolver = read(text)
    assert resolver.plain_sizes(stated) == sizes


@pytest.mark.parametrize(
    ("text", "words", "remedy"),
    [
        ("Symbol,Side,Lots / CLZ4,Long,-7", "line 2: the side is 'Long'", None),
        ("Symbol,Side,Lots / CLZ4,Hedge,7", "neither long nor", {"columns": {"Side": "ignored"}}),
        ("Symbol,Qty,Quantity / CLZ4,7,70", "could each be the lots", {"columns": {"Qty": "lots"}}),
        ("Symbol,Lots,Leg Side / CLZ4,7,x", "may change", {"columns": {"Leg Side": "ignored"}}),
        ("Symbol,Quantity (bbl) / CLZ4,7", "unit 'bbl'", {"column": "Quantity", "unit": "lots"}),
        ("Symbol,Expiry,Lots / CL,11/12/2024,7", "Set date_format", {"date_format": "%m/%d/%Y"}),
        (
            "Trade Date,Symbol,Lots / 2024-10-17,CLZ4,7 / 2024-10-18,GCZ4,3",
            "may date the book, or each trade",
            {"columns": {"Trade Date": "trade"}},
        ),
        ("Account,Symbol,Lots / A,CLZ4,7", "Set account to 'A'", {"account": "a"}),
        ("Symbol,Qty,UoM / CLZ4,7,bbl", "may change", {"columns": {"UoM": "ignored"}}),
        ("In USD millions / Symbol,Amount,Note / GOLD,7,x", "line 1: .* a unit", None),
        ("Symbol,Lots,Mark / CLZ4,,72", "line 2: no quantity", None),
        ("Symbol,Notional / GOLD,1,000", "Quote any value", None),
        ("Symbol,Lots / Rice, / CLZ4,7", "line 2: no quantity", None),
        ("Symbol,Lots,Market Value / CLZ4,,-2100 / GCZ4,3,0", "line 2: no quantity", None),
        ("Symbol,Qty,Position / CLZ4,2,7", "could each be", {"columns": {"Position": "lots"}}),
        ("Symbol,Lots,Dr/Cr / CLZ4,7,DR / GCZ4,3,CR", "may tell", {"columns": {"Dr/Cr": "side"}}),
        ("Symbol,Amount,Price / CLZ4,7,72", "lots or money", {"columns": {"Amount": "lots"}}),
        ("Symbol,Dec-24,Jan-25,Net / CL,9,-2,7", "'Dec-24' is a month", None),
        ("Symbol,SOD,Bought,Sold / CLZ4,0,7,0", "day's trades", {"columns": {"SOD": "ignored"}}),
        ("Positions in barrels / Symbol,Qty / CLZ4,7", "in barrels", {"column": "Qty"}),
        ("Symbol,Lots,Mark / CORN,7,421'2", "no code", {"columns": {"Mark": "ignored"}}),
        (
            "Symbol,Lots,Booking Date / CLZ4,7,2024-10-17 / GCZ4,3,2024-10-18",
            "may date the book, or each trade",
            {"date_column": "Booking Date"},
        ),
        ("Symbol,Lots,Time / CLZ4,7,2024-10-17 10:00 / GCZ4,3,2024-10-18 9:00", "may date", None),
        ("Symbol,Lots,Exit Price / CLZ4,7, / GCZ4,3,2700", "may change", None),
        ("Symbol,Position,Units / CLZ4,7000,BBL", "may change", None),
        ("Symbol,Qty / SPY,7* / CLZ4,7", "not a number", None),
        ("Product,Month,Net / CL,Dec24,7 / Total,Dec24,7 / ,Jan25,2", "no symbol", None),
        ("Trades / Symbol,Qty / CLZ4,7", "Export the open positions", None),
        ("<Report><OpenPosition /></Report>", "XML.*as CSV", None),
    ],
)
def test_a_doubtful_file_is_refused_and_the_remedy_works(read, text, words, remedy):
    with pytest.raises(SourceError, match=words):
        read(text, **({"account": "B"} if "Account" in text else {}))
    assert remedy is None or 7 in [row.lots for row in read(text, **remedy)[0]]


def test_a_date_format_with_minutes_also_orders_the_expiries(read):
    text = "Date,Symbol,Expiry,Lots / 01/10/2024 17:30,CL,11/12/2024,7"
    [row], _ = read(text, date_format="%d/%m/%Y %H:%M")
    assert (row.date, row.expiry) == (date(2024, 10, 1), date(2024, 12, 11))


def test_a_statement_has_a_limit(read, monkeypatch):
    monkeypatch.setattr("assets.books.delivery.MOST_POSITIONS", 1)
    with pytest.raises(SourceError, match="2 positions on one date, and a book takes 1"):
        read(UNDATED["side"])


def test_a_statement_that_lists_nothing_is_flat(priced):
    [flat] = priced("Positions as of 2024-10-18 / Symbol,Lots").values()
    assert (flat.instrument, flat.amount, flat.status) == ("no positions", 0, "ok")


def test_a_workbook(tmp_path):
    rows = [["As of 2024-10-18", None, None], ["Symbol", "Expiry", "Lots"]]
    rows += [["CL", pd.Timestamp(2024, 11, 20), -7], ["Total", None, -7]]
    pd.DataFrame(rows).to_excel(tmp_path / "p.xlsx", header=False, index=False)
    book = BookSettings(name="mine", path="p.xlsx")
    [row] = as_rows(deliver(book, tmp_path, (), None, DAY).rows)
    assert (row.date, row.lots, row.expiry) == (DAY, -7, date(2024, 11, 20))


def test_nothing_is_netted_in_silence(priced):
    text = "Account,Symbol,Lots / A,CLZ4,7 / B,CLZ4,-7 / B,GCZ4,3 / B,GC DEC24,3"
    found = priced(text)
    assert {name: (one.lots, one.basis) for name, one in found.items()} == {
        "A CLZ2024": (7, "contract"),
        "B CLZ2024": (-7, "contract"),
        "GCZ2024": (3, "close"),
        "GCZ2024 (2)": (3, None),
    }
    assert 'set repeated = "added"' in found["GCZ2024 (2)"].status
    assert priced(text, repeated="added")["GCZ2024"].lots == 6


def test_an_account_named_once_holds_for_the_rows_below(priced):
    text = "Account,Symbol,Lots / A,CLZ4,7 / ,GCZ4,3 / B,NGZ4,1"
    assert set(priced(text, account="A")) == {"CLZ2024", "GCZ2024"}


def test_yen_are_converted_or_named(priced):
    text = "Symbol,Currency,Quantity,Market Value / NIY,JPY,2,39000000"
    assert 'rates = { JPY = "JPYUSD" }' in priced(text)["NIY"].status
    yen = priced(text, **YEN)["NIY"]
    assert (yen.basis, yen.amount, yen.amount_rate) == ("amount", 39e6, "1/USDJPY")
    assert "is in JPY, and SPY in USD" in priced(text.replace("NIY", "SPY"), **YEN)["SPY"].status


@pytest.mark.parametrize(
    ("name", "stated", "expected"),
    [
        ("WTI", {}, ("WTI", "close", 1000, None)),
        ("MCLZ4", {}, ("MCLZ2024", "contract", 100, None)),
        ("/MESZ24", {}, ("MESZ2024", "close", 5, None)),
        ("C Z4", {"mark": 421.25}, ("ZCZ2024", "close", 5000, 4.2125)),
        ("ZSF5", {"mark": 10.1, "multiplier": 5000}, ("ZSF2025", "close", 50, 1010)),
        ("OATS", {"mark": 3.8, "multiplier": 5000}, ("OATS", "close", 50, 380)),
        ("CCZ4", {"mark": 750.0}, ("CCZ2024", "close", 1000, 7.5)),
        ("HGZ4", {"mark": 435.0}, ("HGZ2024", "mark", 25000, 4.35)),
        ("HGZ4", {"size": 108_750.0, "unit": "amount"}, ("HGZ2024", "mark", 25000, 4.35)),
        ("SPY", {"kind": "share"}, ("SPY", "close", 1, None)),
        ("SUGAR_A", {"month": "H25"}, ("SUGAR_A H2025", "close", 1120, None)),
    ],
)
def test_multipliers_and_marks_are_in_the_markets_units(trade, name, stated, expected):
    one = trade(name, **stated)
    assert (one.instrument, one.basis, one.multiplier, one.mark) == expected


@pytest.mark.parametrize(
    ("name", "mark", "expected"),
    [
        ("LOZ4 C7500", 1.2, ("CLZ2024 75 C 2024-11-15", 1.2)),
        ("./LOZ24C75", 1.2, ("CLZ2024 75 C 2024-11-15", 1.2)),
        ("CL DEC2024 75 C", 1.2, ("CLZ2024 75 C 2024-11-15", 1.2)),
        ("CL 15NOV24 72.5 P", 1.2, ("CLZ2024 72.5 P 2024-11-15", 1.2)),
        ("CLZ4P 20 Comdty", 0.01, ("CLZ2024 20 P 2024-11-15", 0.01)),
        ("/CLZ24 1/1000 DEC 24 (/LOZ24) 75 CALL", 1.2, ("CLZ2024 75 C 2024-11-15", 1.2)),
        ("PUT DEC 24 NYMEX CL 70", 1.2, ("CLZ2024 70 P 2024-11-15", 1.2)),
        ("OGZ4 P2600", 20, ("GCZ2024 2600 P 2024-11-25", 20)),
        ("OGF5 C2800", 20, ("GCG2025 2800 C 2024-12-26", 20)),
        ("OZCZ4 C0450", 12.5, ("ZCZ2024 4.5 C 2024-11-22", 0.125)),
        ("ONZ4 C3000", 0.2, ("NGZ2024 3 C 2024-11-25", 0.2)),
    ],
)
def test_options_by_their_codes(trade, name, mark, expected):
    one = trade(name, mark=mark)
    assert (one.instrument, one.mark, one.status) == (*expected, "ok")


def test_options_by_columns(priced):
    text = "Symbol,Put/Call,Strike,Expiry,Qty,Premium,Implied Vol / CL,P,70,2024-11-15,-2,,35 / "
    found = priced(text + "ZS,C,1050,2024-12-27,1,12'4,")
    put, call = found["CLZ2024 70 P 2024-11-15"], found["ZSF2025 1050 C 2024-12-27"]
    assert (put.option_type, put.volatility, put.mark, put.mark_date) == ("put", 0.35, None, DAY)
    assert (call.mark, call.multiplier, call.basis) == (12.5, 50, "close")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Symbol,Qty,Settle / OZNZ4 C1122,5,0'24", ("ZNZ2024 112.25 C 2024-11-22", 0.375)),
        ("Symbol,Qty,Settle / ZNZ4,5,112'24", ("ZNZ2024", 112.75)),
        ("Symbol,Contract,Qty,Settle / CORN,ZCZ4,5,421'2", ("ZCZ2024", 4.2125)),
        ("Symbol,Qty,Premium,Settle / LOZ4 C7500,5,2.5,1.2", ("CLZ2024 75 C 2024-11-15", 1.2)),
        ("Symbol,Qty,Premium,Settle / LOZ4 C7500,5,2.5,", ("CLZ2024 75 C 2024-11-15", 2.5)),
        ("Symbol,Qty,Last / CL FOP (LO) Nov15'24 75 CALL,5,1.2", ("CLZ2024 75 C 2024-11-15", 1.2)),
        ("Symbol,Local Symbol,Qty / CL,MCLZ4,5", ("MCLZ2024", None)),
    ],
)
def test_a_mark_is_todays_and_in_the_instruments_own_ticks(priced, text, expected):
    [one] = priced(text).values()
    assert (one.instrument, one.mark, one.status) == (*expected, "ok")


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Description,Qty,Price / CL,COLGATE-PALMOLIVE CO,100,99.5",
        "Symbol,Asset Class,Qty,Price / CL,Equity,100,99.5",
        "Symbol,Settlement Currency,Amount / SPY,JPY,39000000",
        "Symbol,Qty / CLZ4,-7 /  / Symbol,Qty,Trade Price / CLZ4,-7,71",
    ],
)
def test_a_row_that_only_seems_plain_is_not_priced(priced, text):
    assert None in [one.basis for one in priced(text).values()]


def test_a_market_named_once_holds_for_its_months(priced):
    assert set(priced("Product,Month,Net / CL,Dec-24,-7 / ,Jan-25,2")) == {"CLZ2024", "CLF2025"}


def test_a_history_of_amounts_keeps_its_trade_dates(read):
    text = "Trade Date,Symbol,Qty,Amount / 2024-10-17,SPY,1,580 / 2024-10-18,SPY,2,1160"
    for history in (text, text.replace("Trade Date", "Day").replace("SPY", "OATS", 1)):
        assert [row.date.day for row in read(history)[0]] == [17, 18]


@pytest.mark.parametrize(
    ("name", "stated", "words"),
    [
        ("KCZ4", {}, 'Add one with contract_root = "KC"'),
        ("GOLF", {}, "did you mean 'GOLD'"),
        ("SBH5", {}, "could be SUGAR_A or SUGAR_B"),
        ("OATS", {}, "has no multiplier"),
        ("HGZ4", {}, "has no traded price"),
        ("ZWZ4", {}, "a multiplier of 5000, which does not fit WHEAT at 580"),
        ("CCZ4", {}, "no usual one for CC. Set its multiplier"),
        ("CLZ4", {"size": 7200.0, "unit": "amount"}, "a worth of 7,200 a lot"),
        ("CLZ4", {"mark": 900.0}, "a mark of 900"),
        ("CLZ4-CLF5", {}, "is a spread"),
        ("WTI", {"month": "Cal 25"}, "'Cal 25' for its month"),
        ("WTI", {"month": "Q1 25"}, "'Q1 25' for its month"),
        ("WTI", {"description": "Dec24-Jan25 Calendar"}, "is a spread"),
        ("WTI", {"description": "Micro WTI Dec24"}, "is a smaller contract"),
        ("WTI", {"kind": "other"}, "may not be lots"),
        ("WTI", {"month": "NGZ4"}, "is no contract of WTI"),
        ("CL", {"kind": "share"}, "has no market"),
        ("SPY DEC2024 500 P", {"mark": 4.0}, "only options on futures"),
        ("SPX 241220P05500000", {"mark": 40.0}, "only options on futures"),
        ("LOZ4 C7500", {}, "with no mark or volatility"),
        ("CLZ4", {"kind": "option", "mark": 1.0}, "with no type or strike"),
        ("LO1X4 C7500", {"underlying": "CLZ4", "mark": 1.0}, "with no expiry"),
        ("HXEZ4 C450", {"mark": 0.1}, "an adjusted series"),
    ],
)
def test_a_row_that_cannot_be_priced_says_why(trade, name, stated, words):
    one = trade(name, place="p.csv, line 2", **stated)
    assert one.basis is None
    assert one.status.startswith("incomplete: ")
    assert "(p.csv, line 2)" in one.status
    assert words in one.status


def test_a_contract_has_its_dates(trade):
    gold = trade("GCZ4")
    assert (gold.first_notice, gold.last_trade) == (date(2024, 11, 29), date(2024, 12, 27))
    assert trade("CLZ3").contract == 202312


@pytest.fixture
def tables(read, markets):
    def of(text, **keys):
        stated, resolver = read(text, **keys)
        return valued(as_frame(stated), resolver.book, markets, date(2024, 1, 2))

    return of


TWO_DAYS = "date,symbol,lots / 2024-10-17,CLZ4,1 / 2024-10-17,GCZ4,2 / 2024-10-18,CLZ4,3"


@pytest.mark.parametrize(("keys", "lots"), [({}, [3]), ({"omitted": "kept"}, [3, 2])])
def test_what_a_statement_leaves_out_is_closed_unless_it_is_kept(tables, keys, lots):
    rows = tables(TWO_DAYS, **keys).statements
    assert list(rows["lots"][rows["date"] == "2024-10-18"]) == lots


def test_undated_marks_stand_for_every_day_but_an_options_is_of_its_load(tables):
    rows = tables("symbol,lots,mark / HGZ4,1,4.35 / LOZ4 C7500,1,1.2").statements
    assert list(rows["date"]) == [pd.Timestamp(2024, 1, 2)] * 2
    assert list(rows["mark_date"].dt.date) == [pd.NaT, DAY]


def test_weights_among_contracts_become_amounts(tables):
    text = "symbol,month,weight / WTI,Z24,0.5"
    assert list(tables(text, value=200).statements["amount"]) == [100]
    assert "Set the book's value" in tables(text).statements["status"][0]


def test_a_book_in_yen_rolls_up_at_the_firms_rate(tables, markets):
    desks = {"TOKYO": tables("symbol,amount / NIY,300"), "OIL": tables("symbol,lots / KCZ4,1")}
    firm = BookSettings(name="firm", includes=list(desks), currency="USD", **YEN)
    positions, statements, *_ = rolled_up(firm, desks, markets, BEGINNING)
    assert list(statements.iloc[0][["amount", "amount_rate"]]) == [300, "1/USDJPY"]
    assert statements["status"][1].startswith("incomplete: OIL: KCZ2024 (p.csv, line 2)")
    assert list(positions["amount"]) == pytest.approx([2])
    with pytest.raises(SourceError, match="TOKYO has positions in JPY"):
        rolled_up(firm.model_copy(update={"rates": {}}), desks, markets, BEGINNING)


def test_a_firm_is_flat_when_all_its_books_are(tables, markets):
    held, flat = (
        tables("As of 2024-10-17 / symbol,lots / CLZ4,1"),
        tables("As of 2024-10-18 / symbol,lots"),
    )
    desk = held._replace(statements=pd.concat([held.statements, flat.statements]))
    firm = rolled_up(BookSettings(name="firm", includes=["OIL"]), {"OIL": desk}, markets, DAY)
    assert list(firm.positions["amount"]) == [72_000, 0]


@pytest.mark.parametrize(("keys", "lacking"), [({}, []), ({"account": ["A", "B"]}, [18])])
def test_an_account_that_has_left_a_shared_file_is_flat_unless_it_is_named(tables, keys, lacking):
    text = "date,account,symbol,lots / 2024-10-17,A,CLZ4,1 / 2024-10-17,B,GCZ4,2 / "
    text += "2024-10-18,A,CLZ4,3"
    rows = tables(text, **keys).statements
    assert list(rows["date"][rows["basis"].isna()].dt.day) == lacking
