"""The OpenAPI document, and Swagger UI from an installed package."""

from importlib.resources import files
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import HTMLResponse

from app.routes.operations import SCHEME
from app.routes.problems import REFERENCE
from app.routes.static import PageFiles
from app.runtime import keys
from app.schemas.answers import Problem


def install(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        return app.openapi_schema or _share_schemas(generate())

    async def swagger_ui() -> HTMLResponse:
        # Relative addresses keep the page working under a path prefix.
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title=app.title,
            swagger_js_url="swagger/swagger-ui-bundle.js",
            swagger_css_url="swagger/swagger-ui.css",
            swagger_favicon_url="swagger/favicon-32x32.png",
            swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
        )

    app.openapi = openapi  # type: ignore[method-assign]
    app.add_api_route("/docs", swagger_ui, include_in_schema=False)
    app.mount("/swagger", PageFiles(directory=str(files("fastapi_swagger") / "resources")))


def _share_schemas(document: dict[str, Any]) -> dict[str, Any]:
    """Move the schemas that `operations.for_json` wrote inline among the shared components."""
    shared = document["components"]["schemas"]

    def share(schema: dict[str, Any]) -> dict[str, str]:
        for name, nested in schema.pop("$defs", {}).items():
            shared.setdefault(name, nested)
        shared[schema["title"]] = schema
        return {"$ref": REFERENCE.format(model=schema["title"])}

    share(Problem.model_json_schema(ref_template=REFERENCE))
    for operations in document["paths"].values():
        for operation in operations.values():
            if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
                body["schema"] = share(body["schema"])
    key = {"type": "apiKey", "in": "header", "name": keys.HEADER}
    document["components"]["securitySchemes"] = {SCHEME: key}
    document["components"]["schemas"] = dict(sorted(shared.items()))
    return document
