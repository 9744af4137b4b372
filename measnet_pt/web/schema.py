"""The OpenAPI schema: its parts for the calibration library's dataclasses, and its generator."""

from collections.abc import Callable
from typing import Any, ClassVar

from drf_spectacular.generators import SchemaGenerator
from pydantic import TypeAdapter


def schema_of(kind: type) -> dict[str, Any]:
    schema = TypeAdapter(kind).json_schema(mode="serialization")
    definitions = schema.pop("$defs", {})

    def in_place(node: Any) -> Any:
        if isinstance(node, list):
            return [in_place(item) for item in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            return in_place(definitions[node["$ref"].rpartition("/")[2]])
        return {key: in_place(value) for key, value in node.items()}

    return dict(in_place(schema))


class KeptSchemaGenerator(SchemaGenerator):
    """Generates the schema once in each process. That takes half a second, and it is the same for everyone."""

    _kept: ClassVar[dict[str, Any]] = {}

    def get_schema(self, request: Any = None, public: bool = False) -> dict[str, Any]:
        generate: Callable[..., dict[str, Any]] = super().get_schema
        if self.api_version:  # The request names one, and the schema repeats it.
            return generate(request, public)
        if not self._kept:
            self._kept.update(generate(request, public))
        return self._kept
