import pytest

from tbnb.numerics.engines import diffsol, taylor


@pytest.fixture(params=["all", "no heyoka", "no pydiffsol", "neither"])
def engines(request, monkeypatch):
    """With each compiled engine absent in turn, as where it is not installed."""
    if request.param in ("no heyoka", "neither"):
        monkeypatch.setattr(taylor, "heyoka", None)
    if request.param in ("no pydiffsol", "neither"):
        monkeypatch.setattr(diffsol, "pydiffsol", None)
    return request.param
