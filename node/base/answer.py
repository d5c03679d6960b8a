"""The base of what the API answers."""

from pydantic import BaseModel


class Answer(BaseModel, frozen=True, from_attributes=True):
    """A later release may add keys to any of them, so a reader passes over those that it does not know."""
