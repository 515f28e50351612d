"""A model from a table of its parameters."""

from app.imports.files.reading import read_sheet
from app.imports.findings import previewing
from app.problems import InputError
from app.runtime.settings import Settings
from app.schemas.imports.model import ModelImported, ModelOptions


def import_model(body: bytes, options: ModelOptions, settings: Settings) -> ModelImported:
    with previewing(read_sheet(body, options, settings)):
        message = "No table of parameters is found. Send a history to /v1/imports/history."
        raise InputError("layout", message)
