"""What every table of a config shares, and how a mistake in one is explained."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError
from pydantic_core import ErrorDetails

from genealogy_sim.errors import InputError, suggestion


def _file_name(given: Any) -> str:
    if not isinstance(given, str | int | os.PathLike):
        raise ValueError(f"is {given!r:.60}, and should be a path in quotes. Correct it.")
    return str(given)


# Pydantic's own `str` refuses a name that is not UTF-8, though such a file can be opened.
FileName = Annotated[Any, PlainValidator(_file_name)]


class Settings(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            # A value that may be of several types fails as each: the deepest failure tells most.
            first = error.errors()[0]["loc"][:2]
            rivals = [each for each in error.errors() if each["loc"][:2] == first]
            raise InputError(cls._explain(max(rivals, key=lambda each: len(each["loc"])))) from None

    def plain(self) -> dict[str, Any]:
        """As it would be written in a file."""
        return self.model_dump(mode="json", exclude_none=True)

    @classmethod
    def _tables(cls) -> dict[str, type["Settings"]]:
        return {
            name: kind
            for name, field in cls.model_fields.items()
            for kind in (field.annotation, *get_args(field.annotation))
            if isinstance(kind, type) and issubclass(kind, Settings)
        }

    @classmethod
    def _named_tables(cls) -> dict[str, type["Settings"]]:
        return {
            name: kind
            for name, field in cls.model_fields.items()
            for choice in get_args(field.annotation)
            if get_origin(choice) is dict
            and isinstance(kind := get_args(choice)[1], type)
            and issubclass(kind, Settings)
        }

    @classmethod
    def _explain(cls, error: ErrorDetails) -> str:
        table, path, is_key, is_named = cls, [], True, False
        for step in map(str, error["loc"]):
            if is_named:  # one of several tables, as in [crises.war]
                path.append(step)
                is_named = False
            elif is_key and step in table.model_fields:
                path.append(step)
                is_named = step in table._named_tables()
                tables = table._tables() | table._named_tables()
                is_key = step in tables
                table = tables.get(step, table)  # type: ignore[assignment]
        place = ".".join(path)
        if error["type"] == "extra_forbidden":
            key = str(error["loc"][-1])
            homes = [name for name, each in cls._tables().items() if key in each.model_fields]
            hint = f"It goes under [{homes[0]}]." if homes else suggestion(key, table.model_fields)
            return f"There is no key '{key}' {f'in [{place}]' if place else 'at the top'}. {hint}"
        if error["type"] == "missing":
            return (
                f"{place} is missing. Add it; `genealogy-sim init` writes a config to start from."
            )
        if error["type"] == "value_error":
            return f"{f'[{place}] ' if place else ''}{error['ctx']['error']}"
        wanted = "should be a table of keys" if error["type"] == "model_type" else error["msg"]
        wanted = wanted.removeprefix("Input ")
        return (
            f"{place} is {error['input']!r:.60}, and {wanted[0].lower()}{wanted[1:]}. Correct it."
        )


def flattened(tables: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in tables.items():
        if isinstance(value, Mapping) and value:
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def overridden(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with the values of dotted keys replaced. None removes a key."""
    result = dict(tables)
    for dotted, value in changes.items():
        key, _, rest = dotted.partition(".")
        if rest:
            inner = result.get(key)
            # The keys of [sweep] are dotted themselves.
            if key == "sweep":
                value = {**flattened(inner if isinstance(inner, Mapping) else {}), rest: value}
                value = {name: each for name, each in value.items() if each is not None}
            else:
                value = overridden(inner if isinstance(inner, Mapping) else {}, {rest: value})
        result[key] = value
        if value is None:
            del result[key]
    return result
