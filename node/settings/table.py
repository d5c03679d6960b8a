"""The base of the settings' tables and of the API's bodies."""

from dataclasses import dataclass
from typing import Any, ClassVar

from pydantic import BaseModel, Field, ValidationError, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticUseDefault

from node.settings.kinds import Check, Invalid
from node.settings.problems import MOST_SHOWN, quoted


def setting(about: str, default: object = ...) -> Any:
    """A key of a table. One without a default is required."""
    return Field(default, description=about)


def section(about: str) -> Any:
    """A table within a table. If it is left out, all its keys have their defaults."""
    return Field({}, description=about, validate_default=True)


def plain_key(written: str) -> str:
    """A key as the model spells it."""
    return written.strip().lower().replace("-", "_").replace(" ", "_").replace("color", "colour")


@dataclass
class Reading:
    """pydantic's context for one pass over what a user wrote."""

    salvages: bool = False  # whether to pass over all that is wrong, so that the rest can be checked further
    errors: int = 0


class Table(BaseModel, frozen=True, extra="forbid", defer_build=True):
    # Required keys that a salvage leaves as "". Without any other required key, it leaves None for the whole table.
    may_be_blank: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="wrap")
    @classmethod
    def _read_table(cls, written: object, check: Check, info: ValidationInfo) -> Any:
        if not isinstance(reading := info.context, Reading):
            return check(written)
        if (errors_before := reading.errors) >= MOST_SHOWN:  # no more would be shown, and each takes time and memory
            return None
        try:
            return check(cls._with_plain_keys(written, reading))
        except (ValidationError, Invalid) as error:
            if reading.salvages:
                return None
            reading.errors = errors_before + (error.error_count() if isinstance(error, ValidationError) else 1)
            raise

    @classmethod
    def _with_plain_keys(cls, written: object, reading: Reading) -> dict[str, object]:
        if not isinstance(written, dict):
            raise Invalid(f"{quoted(written)} is not a table.", "Give it a [heading], with its keys below.")
        table: dict[str, object] = {}
        for spelt, value in written.items():
            if (key := plain_key(spelt)) in cls.model_fields and key not in table:
                table[key] = value
            elif not reading.salvages:  # pydantic refuses it. The space keeps a key's second spelling from its first
                table[f" {key}" if key in cls.model_fields else spelt] = value
        return dict.fromkeys(cls.may_be_blank) | table if reading.salvages else table

    @field_validator("*", mode="wrap")
    @classmethod
    def _read_key(cls, written: object, check: Check, info: ValidationInfo) -> Any:
        if not isinstance(reading := info.context, Reading):
            return check(written)
        if not reading.salvages:
            if written is None:
                raise Invalid("null is no value.", "Give it one, or leave the key out.")
            return check(written)
        try:
            if (value := check(written)) is not None:
                return value
        except ValidationError:
            if info.field_name in cls.may_be_blank:
                return ""
            if cls.model_fields[str(info.field_name)].is_required():
                raise
        raise PydanticUseDefault
