"""A model and its values as SBML Level 3, with amounts in people."""

import re
from typing import Any

import libsbml
import sympy as sp

from tbnb.errors import Undefined
from tbnb.model.flows import TIME, Flow, Model
from tbnb.model.sbml.infix import infix
from tbnb.model.values import Values

SECONDS = {"days": 86_400, "weeks": 604_800, "months": 2_629_800, "years": 31_557_600}
PLACE = "_population"
OWN_IDS = re.compile(rf"model|{PLACE}|_flow\d+")


def to_sbml(model: Model, values: Values, name: str, time_unit: str) -> str:
    """The same model exactly, or else Undefined with the reason."""
    document = libsbml.SBMLDocument(3, 2)
    target = _set(document.createModel(), Id="model", Name=_printable(name))
    _add_units(target, time_unit)
    _set(target.createCompartment(), Id=PLACE, Size=1, Constant=True)
    ids = _ids([*model.compartments, *model.parameters])
    _add_values(target, model, values, ids)
    for number, (flow, rate) in enumerate(zip(model.flows, model.rates, strict=True), 1):
        reaction = _set(target.createReaction(), Id=f"_flow{number}", Reversible=False)
        _add_species(reaction, flow, [c for c in model.compartments if rate.has(c)], ids)
        reaction.createKineticLaw().setMath(_law(model, rate, ids))
    return str(libsbml.writeSBMLToString(document))


def _set(element: Any, **attributes: Any) -> Any:
    for name, value in attributes.items():
        getattr(element, f"set{name}")(value)
    return element


def _printable(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _add_units(target: Any, time_unit: str) -> None:
    _set(target, SubstanceUnits="item", ExtentUnits="item")
    if time_unit in SECONDS:
        unit = _set(target.createUnitDefinition(), Id="time_unit", Name=time_unit).createUnit()
        _set(unit, Kind=libsbml.UNIT_KIND_SECOND, Exponent=1, Scale=0)
        unit.setMultiplier(SECONDS[time_unit])
        target.setTimeUnits("time_unit")


def _ids(symbols: list[sp.Symbol]) -> dict[sp.Symbol, str]:
    """Each symbol's name, with underscores added where that would mean something else."""
    ids: dict[sp.Symbol, str] = {}
    taken = {symbol.name for symbol in symbols}
    for symbol in symbols:
        id = re.sub(r"\W|^(?=\d)", "_", symbol.name, flags=re.ASCII)
        while _is_reserved(id) or (id != symbol.name and id in taken):
            id += "_"
        ids[symbol] = id
        taken.add(id)
    return ids


def _is_reserved(id: str) -> bool:
    """Such as `pi`, `Time` or `INF`, which libSBML would not read as a plain name."""
    node = libsbml.parseL3Formula(id)
    return node is None or node.getType() != libsbml.AST_NAME or bool(OWN_IDS.fullmatch(id))


def _add_values(target: Any, model: Model, values: Values, ids: dict[sp.Symbol, str]) -> None:
    state, parameters = model.bind(values)
    for compartment, amount in zip(model.compartments, state * model.scale, strict=True):
        species = _set(target.createSpecies(), Id=ids[compartment], Compartment=PLACE)
        _set(species, Name=_printable(compartment.name), InitialAmount=float(amount))
        _set(species, HasOnlySubstanceUnits=True, BoundaryCondition=False, Constant=False)
    for symbol, value in zip(model.parameters, parameters.tolist(), strict=True):
        parameter = _set(target.createParameter(), Id=ids[symbol], Name=_printable(symbol.name))
        _set(parameter, Value=value, Constant=True)


def _add_species(
    reaction: Any, flow: Flow, in_rate: list[sp.Symbol], ids: dict[sp.Symbol, str]
) -> None:
    reaction.setName(_printable(f"{flow.source or 'outside'} to {flow.target or 'outside'}"))
    if flow.source is not None:
        _set(reaction.createReactant(), Species=ids[flow.source], Stoichiometry=1, Constant=True)
    if flow.target is not None:
        _set(reaction.createProduct(), Species=ids[flow.target], Stoichiometry=1, Constant=True)
    for compartment in in_rate:
        if compartment not in (flow.source, flow.target):
            reaction.createModifier().setSpecies(ids[compartment])


def _law(model: Model, rate: sp.Expr, ids: dict[sp.Symbol, str]) -> Any:
    """The rate in people, where the model's own unit may be thousands of them."""
    written = ids | {TIME: "time"}
    if model.scale != 1:
        written |= {c: f"({ids[c]} / {model.scale})" for c in model.compartments}
    text = infix(model.scale * rate, written)
    if (law := libsbml.parseL3Formula(text)) is None:
        raise Undefined(f"SBML has no form for the rate {rate}")
    return law
