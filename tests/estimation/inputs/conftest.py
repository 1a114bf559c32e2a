import pytest

from umlrel.estimation.inputs import limits


@pytest.fixture
def small_pieces(monkeypatch):
    """So that a few spans are cut as millions would be."""
    monkeypatch.setattr(limits, "PIECE_BYTES", 4_200)
    return limits.PIECE_BYTES


@pytest.fixture
def small_messages(monkeypatch, small_pieces):
    monkeypatch.setattr(limits, "MAX_MESSAGE_BYTES", 1 << 15)
    monkeypatch.setattr(limits, "MAX_TAG_BYTES", 1 << 15)
