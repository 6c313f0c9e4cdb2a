import sys

from assets.deferred import deferred_imports


def test_a_deferred_module_loads_at_its_first_use(tmp_path, monkeypatch):
    (tmp_path / "seldom_used.py").write_text("ANSWER = 42")
    monkeypatch.syspath_prepend(tmp_path)
    with deferred_imports("seldom_used"):
        import seldom_used
    assert "seldom_used" not in sys.modules
    assert seldom_used.ANSWER == sys.modules.pop("seldom_used").ANSWER == 42
