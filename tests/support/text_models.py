"""Text models of one block."""

from tests.support.papyrus import text_model


def one(block, named=None, **components):
    """The result of a scenario that is this block."""
    analysis = text_model(
        {"components": components, "blocks": named, "scenarios": {"Run": {"block": block}}}
    )
    assert analysis.ok, analysis.diagnostics
    return analysis.results[0]
