"""Published values, the samples, and the public Eclipse models."""

import pytest

import umlrel
from tests.support import CORPUS, SAMPLES, close, needs_corpus

PAPYRUS = CORPUS / "uml" / "papyrus"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([], [0.8299408117043, 0.8263884049075]),
        (["ten_components_connectors.yaml"], [0.6939549477850, 0.6831491687928]),
    ],
)
def test_zhou_and_zhangs_ten_components(files, expected):
    files = [SAMPLES / name for name in files]
    analysis = umlrel.analyze(
        SAMPLES / "ten_components.uml", parameters=files, methods=["cheung", "visits"]
    )
    assert [result.reliability.lower for result in analysis.results] == close(expected)
    assert analysis.diagnostics == ()


def test_the_shop():
    front, link = 0.9995, 0.998
    attempt = front * link * 0.99
    payment = attempt * 0.95 / (1 - attempt * 0.05 * link)
    checkout = front * 0.998 * (0.1 * front + 0.9 * payment * 0.997 * 0.996)
    search = front * (0.8 * front + 0.2 * 0.995 * front) * (0.999 * front) ** 2
    analysis = umlrel.analyze(SAMPLES / "shop.uml")
    assert [result.reliability.lower for result in analysis.results] == close([checkout, search])
    assert analysis.diagnostics == ()


@needs_corpus
@pytest.mark.parametrize(
    ("file", "variables", "expected"),
    [
        ("qascad_travel_management.uml", {}, 0.7754788737578),
        ("dice_posidonia_reliability.uml", {"rel1": 0.1, "rel2": 0.2, "rel3": 0.05}, 0.684),
    ],
)
def test_public_models(file, variables, expected):
    (result,) = umlrel.analyze(PAPYRUS / file, variables=variables).results
    assert result.reliability.lower == close(expected)


@needs_corpus
@pytest.mark.parametrize(
    ("file", "hours"),
    [("dice_storm_reliability.uml", 10 + 5 + 10 / 3), ("dice_hadoop_reliability.uml", 1.5)],
)
def test_the_mttf_of_the_dice_models(file, hours):
    result = umlrel.analyze(PAPYRUS / file, methods="rbd", mission_time="1 h").results[0]
    assert result.mttf.lower == close(hours, 1e-10)


@needs_corpus
def test_train_ticket_with_its_shares_and_network_links():
    # An actor calls Login (rep 100), which twice calls Verification over a link, and replies.
    login, verification, link = 1 - 0.04, 1 - 0.02, 1 - 0.015
    expected = login**100 * (link * verification * link * login) ** 2
    analysis = umlrel.analyze(PAPYRUS / "easier_train-ticket.uml")
    assert [(result.scenario, result.share) for result in analysis.results] == [
        ("Rebook a ticket", 0.45),
        ("Update user details", 0.25),
        ("Login", 0.3),
    ]
    assert analysis.results[2].reliability.lower == close(expected)
    assert analysis.system[0].reliability.lower == close(
        sum(r.share * r.reliability.lower for r in analysis.results)
    )
