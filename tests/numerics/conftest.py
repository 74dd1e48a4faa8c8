import pytest

from tbnb.numerics.engines import taylor


@pytest.fixture(params=["all", "no heyoka"])
def engines(request, monkeypatch):
    """With each compiled engine absent in turn, as where it is not installed."""
    if request.param != "all":
        monkeypatch.setattr(taylor, "heyoka", None)
    return request.param
