"""Unions whose variant is picked by one field."""

import typing
from typing import Any

from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import core_schema


class PickedBy:
    """Annotates a union of models, each of which fixes `field` to a literal.

    Unlike pydantic's own discriminator it allows a default variant, and it marks a variant in an
    error's location as `<Model>`, which `reading` can tell from the user's keys.
    """

    def __init__(self, field: str, default: str | None = None) -> None:
        self.field = field
        self.default = default

    def _variants(self, union: Any) -> dict[str, type[BaseModel]]:
        return {
            typing.get_args(model.model_fields[self.field].annotation)[0]: model
            for model in typing.get_args(union) or (union,)
        }

    def __get_pydantic_core_schema__(
        self, union: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        variants = self._variants(union)
        tags = {name: f"<{model.__name__}>" for name, model in variants.items()}

        def pick(value: object) -> str | None:
            if isinstance(value, dict):
                name = value.get(self.field, self.default)
            else:
                name = getattr(value, self.field, None)
            return tags.get(name) if isinstance(name, str) else None

        return core_schema.tagged_union_schema(
            {tags[name]: handler.generate_schema(model) for name, model in variants.items()},
            pick,
            custom_error_type="unknown_variant",
            custom_error_message="Unknown {field}",
            custom_error_context={"field": self.field, "choices": ", ".join(variants)},
        )
