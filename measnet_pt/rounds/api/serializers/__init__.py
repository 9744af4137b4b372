"""The JSON of the API, by subject. A class's name is its name in the OpenAPI schema."""
