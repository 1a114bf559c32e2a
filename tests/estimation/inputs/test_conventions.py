"""What counts as a failure, who is called, and what a span weighs."""

import pytest

from tests.estimation.inputs.support import (
    TRACE,
    facts_of,
)

ERROR = {"code": 2}


@pytest.mark.parametrize("key", ["http.status_code", "http.response.status_code"])
@pytest.mark.parametrize(
    ("code", "unmarked", "marked"),
    [
        (200, "ok", "failed"),
        (308, "ok", "failed"),
        (404, "rejected", "rejected"),
        ("429", "rejected", "rejected"),
        (500, "failed", "failed"),
        ("503", "failed", "failed"),
        (502.0, "failed", "failed"),
        ("0", "ok", "failed"),
    ],
)
def test_http_codes(key, code, unmarked, marked):
    plain = facts_of(attributes={key: code})
    with_error = facts_of(attributes={key: code}, status=ERROR)
    assert (plain.outcome, plain.has_error_status) == (unmarked, False)
    assert (with_error.outcome, with_error.has_error_status) == (marked, True)


@pytest.mark.parametrize("code", range(1, 17))
def test_grpc_numbers(code):
    expected = "failed" if code in (2, 4, 12, 13, 14, 15) else "rejected"
    assert facts_of(attributes={"rpc.grpc.status_code": code}).outcome == expected
    assert (
        facts_of(attributes={"rpc.grpc.status_code": f"{code}"}, status=ERROR).outcome == expected
    )


@pytest.mark.parametrize(
    ("attributes", "outcome"),
    [
        ({"rpc.status_code": "DEADLINE_EXCEEDED"}, "failed"),
        ({"rpc.response.status_code": "DataLoss"}, "failed"),
        ({"rpc.status_code": "NOT_FOUND"}, "rejected"),
        ({"rpc.connect_rpc.error_code": "canceled"}, "rejected"),
        ({"rpc.status_code": "OK"}, "ok"),
        ({"rpc.status_code": "-32602"}, "ok"),
        ({"http.status_code": 200, "rpc.grpc.status_code": 14}, "failed"),
        ({"http.status_code": 503, "rpc.grpc.status_code": 5}, "failed"),
    ],
)
def test_other_codes(attributes, outcome):
    assert facts_of(attributes=attributes).outcome == outcome


def test_an_explicit_ok_does_not_excuse_a_server_fault():
    assert facts_of(attributes={"http.status_code": 500}, status={"code": 1}).outcome == "failed"


def test_the_order_of_the_clues_to_a_peer():
    clues = {
        "peer.service": "first",
        "service.peer.name": "second",
        "db.system.name": "postgresql",
        "db.system": "mysql",
        "messaging.system": "kafka",
        "server.address": "new",
        "net.peer.name": "old",
        "rpc.service": "shop.Cart",
    }
    for key, peer in list(clues.items()):
        assert facts_of(kind="client", attributes=clues).peer == peer
        assert facts_of(kind="server", attributes=clues).peer == ""
        del clues[key]


@pytest.mark.parametrize(
    ("attributes", "peer", "address"),
    [
        ({"server.address": "Cart.shop.svc.cluster.local"}, "cart", "cart.shop.svc.cluster.local"),
        ({"server.address": "cart.shop.svc", "server.port": 80}, "cart", "cart.shop.svc:80"),
        ({"net.peer.name": "cart:7070"}, "cart", "cart:7070"),
        ({"server.address": "10.1.2.3", "server.port": "80"}, "", "10.1.2.3:80"),
        ({"server.address": "::1"}, "", "::1"),
        ({"server.address": "ip-10-0-0-1.ec2.internal"}, "", "ip-10-0-0-1.ec2.internal"),
        ({"url.full": "http://localhost:8080/a"}, "", "localhost:8080"),
        ({"url.full": "http://[::1]:8080/a"}, "", "::1:8080"),
        ({"url.full": "https://me:SECRET@pay.example/a?b"}, "pay.example", "pay.example"),
        ({"url.full": "https://me:SE/C?RET@pay.example/a"}, "pay.example", "pay.example"),
        ({"url.full": "https://pay.example/a?to=me@b.example"}, "pay.example", "pay.example"),
        ({"url.full": "http://cart/", "server.address": "10.1.2.3"}, "cart", "10.1.2.3"),
        ({"http.url": "0.0.0.0:8083"}, "", "0.0.0.0:8083"),
        ({"peer.service": "10.1.2.3:80", "rpc.method": "shop.Cart/Add"}, "shop.Cart", ""),
        ({"peer.service": "redis://:SECRET@cache:6379"}, "cache", ""),
    ],
)
def test_hosts(attributes, peer, address):
    facts = facts_of(kind="client", attributes=attributes)
    assert (facts.peer, facts.address) == (peer, address)


@pytest.mark.parametrize(
    ("state", "weight"),
    [
        ("ot=th:0", 1),
        ("ot=th:8", 2),
        ("ot=th:c", 4),
        ("ot=th:e6666666666666", 10),
        ("a=b, ot=rv:0123456789abcd;th:f,c=d", 16),
        ("ot=rv:0123456789abcd", 0),
        ("not=th:8", 0),
        ("ot=th:fffffffffffffff", 0),
    ],
)
def test_weights(state, weight):
    assert facts_of(traceState=state).weight == pytest.approx(weight)


def test_links_detach_only_a_parentless_span_that_serves_no_request():
    links = [{"traceId": TRACE, "spanId": "ab" * 8}]
    assert facts_of(kind="internal", links=links).is_detached
    assert not facts_of(kind="server", links=links).is_detached
    assert not facts_of(kind="internal", links=links, parentSpanId="ab" * 8).is_detached
    assert not facts_of(kind="internal", links=[]).is_detached
