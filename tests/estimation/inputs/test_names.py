"""How operations are named, and that no secret gets into a name."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.estimation.inputs.support import (
    facts_of,
    otlp,
    otlp_span,
    read,
)
from umlrel.estimation.inputs import names

GET = {"http.request.method": "GET"}


@pytest.mark.parametrize(
    ("name", "attributes", "operation", "is_from_path"),
    [
        ("x", {**GET, "http.route": "/a/{b}", "url.path": "/a/7"}, "GET /a/{b}", False),
        ("x", {**GET, "http.route": "GET /a/:b?"}, "GET /a/:b?", False),
        ("x", {**GET, "http.route": "^a/(?P<pk>[^/.]+)/$"}, "GET ^a/(?P<pk>[^/.]+)/$", False),
        ("x", {**GET, "http.route": "/a/123?key=SECRET"}, "GET /a/{id}", False),
        ("post x", {"http.route": "/a"}, "POST /a", False),
        ("x", {"rpc.service": "shop.Cart", "rpc.method": "Add"}, "shop.Cart/Add", False),
        ("x", {"rpc.method": "shop.Cart/Add"}, "shop.Cart/Add", False),
        ("/shop.Cart/Add", {}, "shop.Cart/Add", False),
        ("ingress", {"http.method": "get", "http.url": "http://a/b/1?c"}, "GET /b/{id}", True),
        ("GET", {**GET, "http.target": "/a#b"}, "GET /a", True),
        ("HTTP GET", {"url.full": "https://a.example"}, "GET /", True),
        ("shop", {**GET, "url.path": "/a"}, "GET /a", True),
        ("HTTP GET", {**GET, "http.url": "0.0.0.0:8083"}, "GET", False),
        ("HTTP GET /orders/17?key=SECRET", {}, "GET /orders/{id}", True),
        ("/orders/17", GET, "GET /orders/{id}", True),
        ("GET https://me:SECRET@a.example/b", {}, "GET /b", True),
        ("GET api/orders/{orderId}", {}, "GET /api/orders/{orderId}", False),
        (
            "GET /orders/{orderId}",
            {**GET, "url.path": "/orders/17"},
            "GET /orders/{orderId}",
            False,
        ),
        ("checkout", {**GET, "url.path": "/a"}, "checkout", False),
        ("GET", {"http.method": "SECRET 12345", "url.path": "/a"}, "HTTP /a", True),
        ("", {}, "(unnamed)", False),
    ],
)
def test_the_choice_of_a_name(name, attributes, operation, is_from_path):
    facts = facts_of(name, attributes=attributes)
    assert (facts.operation, facts.is_from_path) == (operation, is_from_path)


def path_of(segment):
    return facts_of("GET", attributes={"url.path": f"/a/{segment}/b"}).operation[7:-2]


@pytest.mark.parametrize(
    "segment",
    [
        "v1",
        "v2beta1",
        "v1.2",
        "oauth2",
        "s3",
        "i18n",
        "2fa",
        "sha256",
        ".well-known",
        "order-history",
        "left_tickets",
        "byRouteIdsAndTrainTypes",
        "productcatalogservice",
        "getHTTPResponse",
        "cart.php",
        "items:batchGet",
        "flagd.evaluation.v1.Service",
        "travel2service",
        "bestellübersicht",
    ],
)
def test_words_in_a_path_stay(segment):
    assert path_of(segment) == segment


@pytest.mark.parametrize(
    "segment",
    [
        *[
            "7",
            "12345",
            "-3",
            "1.5",
            "deadbeef",
            "5f3a9c",
            "2024-01-31",
            "ORD-1234",
            "user123",
            "OLJCESPC7Z",
            "10.0.0.1",
        ],
        *["ann@mail.example", "ann%40mail.example", "key=value", "two%20words", "+4912345", "a,b"],
        "8b5eee14-adcc-4391-bff5-6800ff2de4f3",
        "aBcXyZqRsTuVwKpLm",
        "xkqzvbnmwrtplkjh",
        "sk_live_abcdefgh",
        "eyJhbGciOiJub25lIn0.eyJzdWIiOiJhIn0.",
        "very-" * 10,
    ],
)
def test_ids_in_a_path_go(segment):
    assert path_of(segment) == "{id}"


@pytest.mark.parametrize("segment", ["logo.png", "app-11fa19.min.js", "Tax Return.PDF", "a.woff2"])
def test_file_names_go(segment):
    assert path_of(segment) == "{file}"


def test_a_session_in_a_path_goes():
    assert path_of("cart;jsessionid=SECRET") == "cart"


@pytest.mark.parametrize(
    "name",
    [
        "I'm a server span",
        "prepareOrderItemsAndShippingQuoteFromCart",
        "Session.merge com.trainticket.entity.Payment",
        "Base64Encoder.encodeUtf8",
        "render route (pages) /products/[productId]",
        "hipstershop.Frontend/Recv.",
        "SELECT shop.orders",
        "SQL SELECT",
        "GET cart",
        "update cart totals",
        "delete item from cart",
        "step-2",
        "isUpToDateOn",
        "GetEC2InstanceIdV2",
        "orders publish",
        "query GetCart",
        "注文を確定",
    ],
)
def test_meaningful_names_stay(name):
    assert facts_of(name).operation == name


@pytest.mark.parametrize(
    ("name", "operation"),
    [
        ("SELECT a, 'from SECRET' FROM shop.users WHERE b = 'SECRET'", "SELECT shop.users"),
        ('/* SECRET */ select *\nfrom "users" where a = 1', "SELECT users"),
        ("query INSERT INTO `users` (a) VALUES ('SECRET", "INSERT users"),
        ("update users set password = SECRET", "UPDATE users"),
        ("DELETE FROM users WHERE a = 'SECRET'", "DELETE users"),
        ("WITH a AS (SELECT 'SECRET') SELECT 1", "WITH"),
        ("SELECT 'SECRET'", "SELECT"),
        ("CREATE USER ann IDENTIFIED BY SECRET", "CREATE"),
        ("AUTH SECRET", "AUTH"),
        ("SET session:SECRET 1", "SET"),
        ('find users {"name": "SECRET"}', "find users"),
        ('query Cart { user(name: "SECRET") }', "query Cart"),
        ("mail to SECRET@mail.example", "mail to {id}"),
        ("login password=SECRET", "login password={id}"),
        ("load 'SECRET' now", "load {id} now"),
        ("order 123456 paid", "order {id} paid"),
        ("job-8b5eee14-adcc-4391-bff5-6800ff2de4f3", "job-{id}"),
        ("fetch https://me:SECRET@a.example/b/12?SECRET", "fetch https://a.example/b/{id}"),
        ("read /home/SECRET.txt", "read /home/{file}"),
        ("one\ntwo\x1b[31m\u202e\0", "one two [31m"),
    ],
)
def test_data_in_a_name_goes(name, operation):
    assert facts_of(name).operation == operation


@pytest.mark.parametrize(
    ("system", "name", "operation"),
    [
        ("redis", "get SECRET", "get"),
        ("mongodb", "find users", "find users"),
        ("neo4j", "match (a {b: 'SECRET'}) return a", "match"),
    ],
)
def test_calls_of_a_database(system, name, operation):
    assert facts_of(name, "client", {"db.system": system}).operation == operation


@given(st.text(max_size=300), st.text(max_size=300), st.sampled_from(["url.full", "http.route"]))
def test_names_are_short_printable_lines(name, text, key):
    span = otlp_span(1, name, "client", {key: text, "server.address": name})
    (facts,) = read(otlp(span, service=text)).facts
    assert facts.service and facts.operation
    for shown in (facts.service, facts.operation, facts.peer):
        assert shown.isprintable() and len(shown) <= 120


def test_composed_and_decomposed_letters_are_one_name():
    assert read(otlp(otlp_span(), service="cafe\u0301")).facts[0].service == "caf\xe9"


PARTS = ["/", "/", "v", "1", "23", "beta", "a", "F", "-", "_", ".", "sha", "?", "#", ";", "{x}"]


@given(st.lists(st.sampled_from(PARTS), max_size=12), st.sampled_from(["/x", "http://h1234/"]))
def test_masking_for_the_cache_changes_no_template(parts, start):
    url = start + "".join(parts)
    masked = names.with_all_ids_masked(names.with_plain_ids_masked(url))
    assert names.template_path(masked) == names.template_path(url)
