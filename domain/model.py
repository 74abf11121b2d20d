"""The base of everything that a project stores."""

from __future__ import annotations

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from relibench.domain.errors import as_input_error


class Model(BaseModel):
    """An immutable, validated value. Hold collections as tuples.

    Unknown keys are refused, because dropping them would lose data at the next save.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, or `InputError`. Nested models are shared, not rechecked."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        try:
            return type(self)(**(fields | changes))
        except ValidationError as error:
            raise as_input_error(error) from None
