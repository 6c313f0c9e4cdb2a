"""Contracts as exchanges and vendors list them: many products, months and kinds in one file."""

from datetime import date

import pytest

from assets.errors import SourceError
from assets.settings.markets import Market
from assets.sources import SOURCES
from assets.sources.base import LoadRequest
from assets.sources.contracts.months import parse_month
from assets.sources.contracts.names import derivative_kind, parse_name, parse_symbol
from warehouse.tables.futures import CARRY, CONTRACT_PRICES

DAY = date(2024, 10, 14)
CURVE = {202412: [72], 202501: [71.5]}


@pytest.fixture
def load(tmp_path):
    def read(text=None, name="all.csv", source="contracts", **keys):
        if text is not None:
            (tmp_path / name).write_text(text.replace("@", str(DAY)), encoding="utf-8")
        market = Market(symbol="M", source=source, path=name, **keys)
        return SOURCES[source].load(market, LoadRequest(tmp_path, date.max, stored=None))

    return read


def closes(served):
    return served.tables[CONTRACT_PRICES].groupby("contract")["close"].agg(list).to_dict()


@pytest.mark.parametrize(
    ("text", "priced", "root", "contract"),
    [
        ("cu2009", date(2020, 8, 3), "CU", 202009),
        ("CU2009", date(2009, 8, 3), "C", 200909),
        ("m2009", date(2020, 8, 3), "M", 202009),
        ("Z2009", date(2009, 8, 3), None, 200912),
        ("SHFE.cu2411", DAY, "CU", 202411),
        ("P2501.DCE", DAY, "P", 202501),
        ("SR501", DAY, "SR", 202501),
        ("SR501", date(2014, 10, 14), "SR", 201501),
        ("C Z4 Comdty", DAY, "C", 202412),
        ("BRN FMZ0024!", DAY, "BRN", 202412),
        ("GOLD24DECFUT", DAY, "GOLD", 202412),
        ("CLZ24 (Dec '24)", DAY, "CL", 202412),
        ("CLZ24_v2.csv", DAY, "CL", 202412),
        ("ZC   DEC 24", DAY, "ZC", 202412),
        ("M2KZ4", DAY, "M2K", 202412),
        ("ZC JLY 25", DAY, "ZC", 202507),
        ("SR3Z4", date(2025, 2, 3), "SR3", 202412),
    ],
)
def test_the_dates_settle_a_name(text, priced, root, contract):
    name = parse_name(text)
    assert (name.settled(priced).root, name.contract(priced)) == (root, contract)


def test_spreads_and_options_are_no_outrights():
    spreads = (
        "CLZ4-CLF5|CLZ24/F25|CL Z4-F5|CLZ4 CLF5|CLZ4-BZZ4|CL Dec24/Jan25|CL Dec-24 vs Jan-25|"
        "CL:BF Z4-F5-G5|CL:C1 HO-CL Z4|SP a2501&a2505|cu2411-cu2412|DI1F25F26|C Z4-C H5 Comdty|"
        "_S_SP_CLZ4_CLF5|BRN FMZ0024-BRN FMF0025|CL DEC/JAN 24|CL-BZ Z4"
    )
    options = (
        "LOZ4 C7200|CLZ4 P70|CLZ4C 70 Comdty|CLZ4 70.5C|cu2411C76000|SR501P5800|m2501-C-3000|"
        "CCMF25C007000|GOLD24DEC75000CE|CL Dec24 70 Call|BRN FMZ0024_OMCE0000007500102824"
    )
    for kind, texts in (("spreads", spreads.split("|")), ("options", options.split("|"))):
        assert {text: derivative_kind(text) for text in texts} == dict.fromkeys(texts, kind)
    assert [parse_symbol(text) for text in ("CLZ4 7200", "CLZ4-F5", "NG1!")] == [None] * 3


def test_a_month_in_its_own_column():
    texts = (
        "202412|20241200|202412.0|2412|2024-12|12/2024|12/24|DEC 24|Dec-24|Dez. 2024|dic/24|Z4|Z24|"
        "December 2024|2024年12月|12/1/2024|01.12.2024|2024-12-01"
    )
    read = {text: parse_month(text, None, "mdy", False).contract(DAY) for text in texts.split("|")}
    assert read == dict.fromkeys(read, 202412)
    assert [parse_month(text, None, "mdy", False) for text in ("Q1 25", "Cal 25", "")] == [None] * 3


LAYOUTS = {
    "spreads": (
        "ts_event,close,symbol\n@,72,CLZ4\n@,71.5,CLF5\n@,0.5,CLZ4-CLF5\n@,0.5,CLZ4F5\n",
        "2 of spreads",
    ),
    "month and type": (
        "BizDt,Sym,SecTyp,MMY,MatDt,SettlePrice\n@,CL,FUT,202412,2024-11-20,72\n"
        "@,CL,FUT,202501,2024-12-19,71.5\n@,CL,OOF,202412,2024-11-15,3\n",
        "1 of options",
    ),
    "second leg": (
        "Date,Symbol,Month,Month 2,Settle\n@,CL,202412,,72\n@,CL,202412,202501,0.5\n"
        "@,CL,202501,,71.5\n",
        "1 of spreads",
    ),
    "month and year": (
        "Root,Month,Year,Settle,Trade Date\nCL,12,2024,72,@\nCL,1,2025,71.5,@\n",
        None,
    ),
    "strips": (
        "TRADE DATE|PRODUCT|STRIP|CONTRACT|SETTLEMENT PRICE\n10/14/2024|Brent|12/1/2024|B|72\n"
        "10/14/2024|Brent|1/1/2025|B|71.5\n10/14/2024|Brent|Q1 25|B|70\n",
        "1 of other instruments",
    ),
    "expiries": (
        "Date,Symbol,Expiry Date,Strike Price,Close\n@,GOLD ,05DEC2024,0,72\n"
        "@,GOLD ,06JAN2025,0,71.5\n@,GOLD ,26DEC2024,75,3\n",
        "1 of options",
    ),
    "expiries before delivery": (
        "Date,Symbol,Expiry,Close\n@,CL,2024-11-20,72\n@,CL,2024-12-19,71.5\n",
        None,
    ),
    "beside shares": (
        "Status: Final\nRptDt;TckrSymb;LastPric;AdjstdQt\n@;CCMZ24;72,1;72,0\n@;CCMF25;;71,5\n"
        "@;ABCD3;9,0;\n",
        "1 of other instruments",
    ),
    "chinese": (
        "历史行情\n交易日期|合约代码|昨结算|今收盘|今结算|\n"
        "@|SR412 |70|73|72|\n@|SR501 |70|73|71.5|\n",
        None,
    ),
    "product named once": (
        "日期,商品名称,交割月份,结算价\n@,铜,2412,72\n@,,2501,71.5\n",
        None,
    ),
    "unknown header": ("Datum;Kürzel;Schluss\n@;FGBLZ4;72\n@;FGBLF5;71,5\n", None),
    "wide": ("Date,CLZ4,CLF5,CLZ4-CLF5\n@,72,71.5,0.5\n", "1 of spreads"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_needs_no_setting(load, layout):
    text, aside = LAYOUTS[layout]
    served = load(text)
    assert closes(served) == CURVE
    assert served.caveat == (aside and f"Rows set aside: {aside}.")


def test_copper_of_2020_has_a_months_carry(load):
    served = load("Contract,Date,Settle\ncu2009,20200803,51000\ncu2010,20200803,51200\n")
    assert closes(served) == {202009: [51000], 202010: [51200]}
    assert served.tables[CARRY]["carry"].tolist() == pytest.approx([-0.047], abs=1e-3)


def test_zinc_is_not_rolled_as_a_treasury_note(load):
    served = load("Contract,Date,Settle\nzn2411,@,25000\nzn2412,@,25100\n")
    assert "expiry not known" in served.basis


def test_a_name_that_returns_in_the_next_decade_is_another_contract(load):
    rows = "".join(f"{year}-10-{day},CLZ4,{day}\n" for year in (2014, 2024) for day in (14, 15))
    assert closes(load(f"Date,Symbol,Close\n{rows}")) == {201412: [14, 15], 202412: [14, 15]}


def test_a_name_given_once_is_repeated_but_one_left_out_is_refused(load):
    text = "Contract,Date,Settle\ncu2412,@,1\n,2024-10-15,2\ncu2501,@,3\n,2024-10-15,4\n"
    assert closes(load(text)) == {202412: [1, 2], 202501: [3, 4]}
    rows = "".join(f"{n},2024-10-{day},1\n" for day in (14, 15, 16) for n in ("CLZ4", "CLF5"))
    with pytest.raises(SourceError, match="line 4: the 'Contract' cell is empty"):
        load("Contract,Date,Settle\n" + rows.replace("CLZ4,2024-10-15", ",2024-10-15"))


def test_a_fault_in_another_product_stops_nothing(load):
    others = "@,9QF27,\n@,NGZ24,#REF!\n2024-13-45,HOZ24,2\n"
    text = f"Date,Symbol,Settle\n@,CLZ24,72\n{others}@,CLF25,71.5\n"
    assert closes(load(text, ticker="CL")) == CURVE
    with pytest.raises(SourceError, match="line 4: '#REF!'"):
        load(text, ticker="NG")


def test_nor_does_another_products_file(load, tmp_path):
    for name, text in (("CLZ24", f"Date,Close\n{DAY},72\n"), ("NGZ24", "")):
        (tmp_path / f"{name}.csv").write_text(text)
    assert closes(load(name=".", ticker="CL")) == {202412: [72]}
    with pytest.raises(SourceError, match=r"NGZ24\.csv: the file is empty"):
        load(name=".", ticker="NG")


def test_the_only_product_does_not_stand_in_for_the_one_asked_for(load):
    with pytest.raises(SourceError, match="holds CL, and no 'NG'"):
        load(LAYOUTS["month and year"][0], ticker="NG")


def test_a_date_format_with_minutes_also_orders_the_expiries(load):
    text = "Date,Expiry,Close\n04/10/2024 14:30,11/12/2024,72\n04/10/2024 14:30,10/01/2025,71.5\n"
    assert closes(load(text, date_format="%d/%m/%Y %H:%M")) == CURVE


def test_a_month_that_cannot_be_read_is_named(load):
    text = "Date,Symbol,MMY,Settle\n@,CL,winter,72\n"
    with pytest.raises(SourceError, match="line 2: 'winter' in column 'MMY' names no delivery"):
        load(text)
    assert closes(load(text.replace("winter", "202412"))) == {202412: [72]}


def test_two_names_for_one_month_are_refused(load):
    with pytest.raises(SourceError, match="'X 2024-12-05' and 'X 2024-12-12' both read as 2024-12"):
        load("Date,Symbol,Expiry,Close\n@,X,2024-12-05,1\n@,X,2024-12-12,2\n")


def test_rows_that_only_an_unknown_column_tells_apart_are_refused(load):
    outrights = "Date,Symbol,MMY,K,Settle\n@,CL,202412,,72\n@,CL,202501,,71.5\n"
    with pytest.raises(SourceError, match="Export only the outright"):
        load(f"{outrights}@,CL,202412,70,3\n")
    assert closes(load(outrights)) == CURVE


def test_an_adjusted_series_with_delivery_months_is_sent_to_the_right_source(load):
    text = "Date,Delivery Month,Close,Unadjusted Close\n@,202412,85,20\n2024-10-15,202412,86,21\n"
    with pytest.raises(SourceError, match='source = "file"'):
        load(text)
    assert load(text, source="file", adjusted="difference").prices["close"].tolist() == [20, 21]


def test_the_contracts_names_give_the_unit_of_fractions(load):
    assert closes(load("Date,Symbol,Settle\n@,ZCZ4,421'2\n")) == {202412: [421.25]}


def test_months_read_as_one_series_are_sent_to_the_right_source(load):
    rows = [f"2024-10-{day},CL,20250{n},7{n}\n" for day in range(14, 19) for n in (1, 2)]
    text = "Date,Symbol,MMY,Settle\n" + "".join(rows)
    with pytest.raises(SourceError, match='source = "contracts"'):
        load(text, source="file")
    assert closes(load(text)) == {202501: [71] * 5, 202502: [72] * 5}
