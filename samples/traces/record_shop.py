"""Runs the web shop of shop.uml, and records it with the OpenTelemetry SDK.

    pip install opentelemetry-sdk opentelemetry-exporter-otlp-json-file
    python record_shop.py shop.otlp.jsonl.gz

The clock, the ids and the failures are drawn from a seed. The shop differs from its model as real
systems do: the payment gateway is worse than was thought, and a failed booking is tried again.
"""

import gzip
import io
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from opentelemetry.exporter.otlp.json.file.trace_exporter import FileSpanExporter
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor
from opentelemetry.trace import SpanKind, StatusCode, use_span

BATCHES = 40
REQUESTS_IN_A_BATCH = 50
FAILURE_PROBABILITY = {
    "storefront": 0.001,
    "inventory": 0.002,
    "payment-gateway": 0.03,
    "shipping": 0.05,
    "mailer": 0.004,
    "search-index": 0.005,
    "catalogue-service": 0.001,
}
_MILLISECOND = 10**6


class ServiceError(Exception):
    """A service answered with an error."""


class Shop:
    def __init__(self, stream: io.TextIOBase) -> None:
        self._now = 1_767_225_600 * 10**9
        self._providers = {}
        for service in FAILURE_PROBABILITY:
            provider = TracerProvider(resource=Resource({"service.name": service}))
            # Only `flush` exports, so that no two services write at once.
            batches = BatchSpanProcessor(FileSpanExporter(stream=stream), schedule_delay_millis=1e9)
            provider.add_span_processor(batches)
            self._providers[service] = provider

    def flush(self) -> None:
        for provider in self._providers.values():
            provider.force_flush()

    def request(self) -> None:
        self._now += random.randrange(3_000) * _MILLISECOND
        with suppress(ServiceError):
            if random.random() < 0.3:
                self._serve("storefront", "POST", "/checkout", self._checkout)
            else:
                self._serve("storefront", "GET", "/search", self._search)

    def _checkout(self) -> None:
        self._call("inventory", "GET", "/stock/{item}")
        is_in_stock = random.random() < 0.9
        if not is_in_stock:
            return
        self._call("payment-gateway", "POST", "/charges")
        while random.random() < 0.05:  # the card is declined, and the customer tries another
            self._call("payment-gateway", "POST", "/charges")
        try:
            self._call("shipping", "POST", "/deliveries")
        except ServiceError:
            self._call("shipping", "POST", "/deliveries")
        self._call("mailer", "POST", "/confirmations")

    def _search(self) -> None:
        is_cached = random.random() < 0.8
        if not is_cached:
            self._call("search-index", "GET", "/query")
        for _ in range(2):
            self._call("catalogue-service", "GET", "/describe/{page}")

    def _call(self, service: str, method: str, route: str) -> None:
        attributes = {"http.request.method": method, "server.address": service}
        with self._span("storefront", method, SpanKind.CLIENT, attributes):
            self._serve(service, method, route, lambda: None)

    def _serve(self, service: str, method: str, route: str, work: Callable[[], None]) -> None:
        attributes = {"http.request.method": method, "http.route": route}
        with self._span(service, f"{method} {route}", SpanKind.SERVER, attributes):
            work()
            if random.random() < FAILURE_PROBABILITY[service]:
                raise ServiceError

    @contextmanager
    def _span(
        self, service: str, name: str, kind: SpanKind, attributes: dict[str, str]
    ) -> Iterator[None]:
        tracer = self._providers[service].get_tracer("shop")
        span = tracer.start_span(name, kind=kind, attributes=attributes, start_time=self._tick())
        try:
            with use_span(span, record_exception=False, set_status_on_exception=False):
                yield
            span.set_attribute("http.response.status_code", 200)
        except ServiceError:
            span.set_attribute("http.response.status_code", 500)
            span.set_status(StatusCode.ERROR)
            raise
        finally:
            span.end(self._tick())

    def _tick(self) -> int:
        self._now += 5 * _MILLISECOND
        return self._now


def main(path: str) -> None:
    random.seed(1)  # the SDK draws its ids from here too
    with gzip.GzipFile(path, "wb", mtime=0) as file, io.TextIOWrapper(file, "utf-8") as stream:
        shop = Shop(stream)
        for _ in range(BATCHES):
            for _ in range(REQUESTS_IN_A_BATCH):
                shop.request()
            shop.flush()


if __name__ == "__main__":
    main(sys.argv[1])
