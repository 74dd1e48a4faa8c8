"""A paper: its readings and its parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tbnb.errors import InputError
from tbnb.model import Model, Values, entries
from tbnb.parameters import Parameter, suggestion

MAX_STEPS = 1_000_000


@dataclass(eq=False, repr=False)
class Paper:
    """The ways to read one paper's equations, and the values to put into them.

    readings:  a model for each reading. The first is the default.
    cases:     the compartment, or kind of compartment, that summaries call I.
    validate:  raises InputError for any fault that only this paper can see, such as in a file.
    fitted:    the notebook estimates its values, so the model alone cannot stand in for it.
    """

    id: str
    title: str
    readings: Mapping[str, Model]
    parameters: Sequence[Parameter]
    _: KW_ONLY
    time_unit: str = "years"
    cases: str = "I"
    validate: Callable[[Values], object] | None = None
    fitted: bool = False

    def __post_init__(self) -> None:
        if "t_end" not in self.inputs:
            raise InputError("a paper needs a parameter named t_end")
        for model in self.readings.values():
            model.inputs(entries(self.published))
            model.columns(self.cases)

    def __repr__(self) -> str:
        return f"Paper({self.id}: {self.title})"

    @cached_property
    def inputs(self) -> dict[str, Parameter]:
        """Everything that the notebook takes, by name."""
        names = tuple(self.readings)
        reading = Parameter("reading", names[0], "How the equations are read", choices=names)
        return {parameter.name: parameter for parameter in (reading, *self.parameters)}

    @property
    def published(self) -> dict[str, Any]:
        return {name: parameter.check(parameter.value) for name, parameter in self.inputs.items()}

    def check(self, name: str, value: Any) -> Any:
        if name not in self.inputs:
            raise InputError(f"unknown parameter {name}: {suggestion(name, self.inputs)}")
        return self.inputs[name].check(value)

    def values(self, **changes: Any) -> dict[str, Any]:
        """The published values with these changes, checked. Every fault is named at once."""
        values, faults = self.published, []
        for name, value in changes.items():
            try:
                values[name] = self.check(name, value)
            except InputError as fault:
                faults.append(str(fault))
        if faults:
            raise InputError("\n".join(faults))
        if self.validate:
            self.validate(values)
        for fault, found in self.conflicts(values["reading"], entries(values)).items():
            if found:
                raise InputError(fault)
        return values

    def conflicts(self, reading: str, flat: Values) -> dict[str, Any]:
        """Faults that only show between values, and whether each is present. Takes arrays too."""
        model = self.readings[reading]
        starts = dict(zip(model.compartments, model.inputs(flat), strict=False))
        found = {"t_end must be above 0": np.equal(flat["t_end"], 0)}
        for members in model.populations:
            names = [starts[compartment] for compartment in members]
            fault = f"{', '.join(names)} are all 0, which leaves nobody to model"
            found[fault] = sum(flat[name] for name in names) == 0
        if "dt" in flat:
            fault = f"dt is too small: t_end / dt must be at most {MAX_STEPS:,} steps"
            found[fault] = flat["t_end"] > MAX_STEPS * flat["dt"]
        return found
