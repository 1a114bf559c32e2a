"""The routes."""

from __future__ import annotations

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace

from fastapi import FastAPI, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.exceptions import HTTPException

from umlrel.model.version import VERSION
from umlrel.service import jobs
from umlrel.service.answers import no_analysis, refuse
from umlrel.service.fields import ANALYSIS_FIELDS, MODEL_FIELDS
from umlrel.service.guard import Guard
from umlrel.service.limits import Limits
from umlrel.service.openapi import describe, file_answer, json_answer, operation
from umlrel.service.runner import Runner, as_response

TEMPLATES = Environment(loader=PackageLoader("umlrel.service"), autoescape=True, undefined=StrictUndefined)


def build(limits: Limits, token: str | None) -> FastAPI:
    if token == "":
        raise ValueError("an empty token would let everyone in")
    runner = Runner(limits)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        runner.start()
        try:
            yield
        finally:
            runner.close()

    app = FastAPI(
        title="umlrel",
        version=VERSION,
        description="The reliability of a design, from its UML, Palladio or YAML model. Nothing is stored.",
        openapi_url=None,  # this also turns off FastAPI's own pages, which load from a CDN
        redirect_slashes=False,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={HTTPException: _no_route},
    )
    app.add_middleware(Guard, token=token)
    app.state.runner = runner
    _add_analyses(app, runner)
    _add_pages(app, runner, token is not None)
    return app


def _add_analyses(app: FastAPI, runner: Runner) -> None:
    analysis = operation(ANALYSIS_FIELDS, json_answer("Every scenario was analysed.", "Analysis"), "Analysis")
    annotation = operation(ANALYSIS_FIELDS, file_answer("The annotated file."), "Analysis")
    inventory = operation(MODEL_FIELDS, json_answer("The model was read.", "Inventory"))

    @app.post("/analyze", response_class=Response, openapi_extra=analysis)
    async def analyze(request: Request) -> Response:
        """The reliability of every scenario, as from 'umlrel analyze --format json'."""
        return await runner.answer(request, jobs.analyze, ANALYSIS_FIELDS, no_analysis)

    @app.post("/annotate", response_class=Response, openapi_extra=annotation)
    async def annotate(request: Request) -> Response:
        """The model with its results written in. For a Palladio model, the results as an EMF model."""
        return await runner.answer(request, jobs.annotate, ANALYSIS_FIELDS, no_analysis)

    @app.post("/inspect", response_class=Response, openapi_extra=inventory)
    async def inspect(request: Request) -> Response:
        """The scenarios, and the values found and missing, as from 'umlrel inspect --format json'."""
        return await runner.answer(request, jobs.inspect, MODEL_FIELDS)


def _add_pages(app: FastAPI, runner: Runner, has_token: bool) -> None:
    @app.get("/health", openapi_extra={"security": [], "responses": {"200": json_answer("It is up.", "Health")}})
    async def health() -> Response:
        """Whether the service is up. It needs no token."""
        return JSONResponse({"status": "ok", "umlrel": VERSION, "requests": runner.requests})

    @app.get("/openapi.json", include_in_schema=False)
    async def openapi() -> Response:
        return JSONResponse(describe(app, has_token))

    @app.get("/docs", include_in_schema=False)
    async def docs(request: Request) -> Response:
        page = TEMPLATES.get_template("docs.html")
        return HTMLResponse(page.render(api=describe(app, has_token), limits=runner.limits, base=request.base_url))

    @app.get("/", include_in_schema=False)
    async def front() -> Response:
        return RedirectResponse("docs")


async def _no_route(request: Request, problem: HTTPException) -> Response:
    answer = refuse("usage", f"there is no {request.method} {request.scope['path']}", "/docs lists the routes")
    return as_response(replace(answer, status=problem.status_code, headers=problem.headers or {}))
