"""A model and its values as SBML Level 3, with amounts in people."""

import re
from typing import Any

import libsbml
import sympy as sp
from sympy.printing.str import StrPrinter

from tbnb.errors import Undefined
from tbnb.model.flows import TIME, Model
from tbnb.model.values import Values

SECONDS = {"days": 86_400, "weeks": 604_800, "months": 2_629_800, "years": 31_557_600}


class _Formula(StrPrinter):
    """SymPy's own text, but for the functions that SBML spells another way."""

    def _print_Function(self, call: Any) -> str:
        name = {"log": "ln", "Mod": "rem"}.get(call.func.__name__, call.func.__name__.lower())
        return f"{name}({self.stringify(call.args, ', ')})"

    def _print_Piecewise(self, pieces: Any) -> str:
        return f"piecewise({self.stringify(sp.flatten(pieces.args), ', ')})"

    def _print_Exp1(self, _: Any) -> str:
        return "exponentiale"

    def _print_And(self, both: Any) -> str:
        return f"and({self.stringify(both.args, ', ')})"

    def _print_Or(self, either: Any) -> str:
        return f"or({self.stringify(either.args, ', ')})"


def to_sbml(model: Model, values: Values, name: str, time_unit: str) -> str:
    document = libsbml.SBMLDocument(3, 2)
    target = _create(document.createModel(), Id="model", Name=name)
    _create(target, SubstanceUnits="item", ExtentUnits="item")
    if time_unit in SECONDS:
        unit = _create(target.createUnitDefinition(), Id="time_unit", Name=time_unit).createUnit()
        _create(unit, Kind=libsbml.UNIT_KIND_SECOND, Exponent=1, Scale=0)
        unit.setMultiplier(SECONDS[time_unit])
        target.setTimeUnits("time_unit")
    place = _create(target.createCompartment(), Id="_population", Size=1, Constant=True)

    ids = {
        s: s.name if re.fullmatch(r"(?!(?i:time|model)$)[A-Za-z]\w*", s.name, re.A) else f"_x{i}"
        for i, s in enumerate([*model.compartments, *model.parameters])
    }
    state, parameters = model.bind(values)
    for c, amount in zip(model.compartments, state * model.scale, strict=True):
        species = _create(target.createSpecies(), Id=ids[c], Name=c.name, Compartment=place.getId())
        _create(species, InitialAmount=float(f"{amount:.15g}"), HasOnlySubstanceUnits=True)
        _create(species, BoundaryCondition=False, Constant=False)
    for p, value in zip(model.parameters, parameters.tolist(), strict=True):
        _create(target.createParameter(), Id=ids[p], Name=p.name, Value=value, Constant=True)

    renamed = {s: sp.Symbol(text) for s, text in ids.items()} | {TIME: sp.Symbol("time")}
    renamed |= {c: renamed[c] / model.scale for c in model.compartments}
    for i, (flow, rate) in enumerate(zip(model.flows, model.rates, strict=True), 1):
        route = f"{flow.source or 'outside'} to {flow.target or 'outside'}"
        reaction = _create(target.createReaction(), Id=f"_flow{i}", Name=route, Reversible=False)
        for end, add in [
            (flow.source, reaction.createReactant),
            (flow.target, reaction.createProduct),
        ]:
            if end is not None:
                _create(add(), Species=ids[end], Stoichiometry=1, Constant=True)
        for c in model.compartments:
            if rate.has(c) and c not in (flow.source, flow.target):
                reaction.createModifier().setSpecies(ids[c])
        in_people = model.scale * rate.xreplace(renamed)
        text = _Formula().doprint(in_people.rewrite(sp.Heaviside, sp.Piecewise)).replace("**", "^")
        if (math := libsbml.parseL3FormulaWithModel(text, target)) is None:
            raise Undefined(f"SBML has no form for the rate {rate}")
        reaction.createKineticLaw().setMath(math)
    return str(libsbml.writeSBMLToString(document))


def _create(element: Any, **attributes: Any) -> Any:
    for name, value in attributes.items():
        getattr(element, f"set{name}")(value)
    return element
