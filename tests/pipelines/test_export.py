import csv

import pandas as pd

from warehouse.draft import Draft


def test_parquet_holds_the_table_and_csv_holds_no_formula(tmp_path, tailmill):
    draft = Draft(tmp_path, tmp_path / ".tailmill")
    for symbol in ("=1+1", "<script>", "A,'B\""):
        draft.store.query(
            "INSERT INTO returns VALUES (?, '2021-03-01', -0.1::DOUBLE / 3, 0, 'ok')", symbol
        )
    draft.publish()

    assert tailmill("export", "--project", tmp_path)[0] == 0
    assert pd.read_parquet(tmp_path / "export/returns.parquet")["symbol"][0] == "=1+1"
    assert (tmp_path / "export/latest_risk.parquet").exists()

    _, out, _ = tailmill("export", "returns", "--format", "csv", "--project", tmp_path)
    with (tmp_path / "export/returns.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert out.splitlines() == [file.name]
    assert [row["symbol"] for row in rows] == ["'=1+1", "<script>", "A,'B\""]
    assert float(rows[0]["log_return"]) == -0.1 / 3
    assert "did you mean 'returns'" in tailmill("export", "retruns", "--project", tmp_path)[2]
