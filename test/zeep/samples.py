"""Makes a full value for any of zeep's types: every element and attribute, two items in each list, and facets kept."""

import datetime
import itertools
import re
from decimal import Decimal

from lxml import etree
from zeep import xsd
from zeep.xsd.elements import indicators
from zeep.xsd.types.collection import ListType, UnionType
from zeep.xsd.types.unresolved import UnresolvedCustomType
from zeep.xsd.visitor import SchemaVisitor, tags

XS = "{http://www.w3.org/2001/XMLSchema}"
UTC = datetime.timezone.utc
MAX_DEPTH = 6


def keep_facets():
    """zeep drops facets and fixed values. This leaves them on a type's class and on a declaration."""
    visit, resolve = SchemaVisitor.visit_simple_type, UnresolvedCustomType.resolve

    def visit_simple_type(self, node, parent):
        found = visit(self, node, parent)
        found.own_facets = facets_in(node)
        return found

    def resolve_with_facets(self):
        found = resolve(self)
        type(found).facets = {**getattr(found, "facets", {}), **self.own_facets}
        return found

    def with_fixed(visit_declaration):
        def visit_with_fixed(self, node, parent):
            found = visit_declaration(self, node, parent)
            if node.get("fixed"):
                found.fixed = node.get("fixed")
            return found

        return visit_with_fixed

    for tag in (tags.element, tags.attribute):
        SchemaVisitor.visitors[tag] = with_fixed(SchemaVisitor.visitors[tag])
    SchemaVisitor.visit_simple_type = SchemaVisitor.visitors[tags.simpleType] = visit_simple_type
    UnresolvedCustomType.resolve = resolve_with_facets


def facets_in(node):
    facets = {}
    for facet in node.iterfind(f"{XS}restriction/{XS}*"):
        facets.setdefault(etree.QName(facet).localname, []).append(facet.get("value"))
    return facets


def matching(parts, more):
    """A text for a parsed pattern, in which each open repeat goes round `more` times over its least."""
    text = ""
    for kind, value in parts:
        kind = str(kind)
        if kind == "LITERAL":
            text += chr(value)
        elif kind == "RANGE":
            text += chr(value[0])
        elif kind in ("CATEGORY", "ANY"):
            text += "1"
        elif kind == "IN":
            text += matching(value[:1], more)
        elif kind == "SUBPATTERN":
            text += matching(value[3], more)
        elif kind == "BRANCH":
            text += matching(value[1][0], more)
        else:
            text += matching(value[2], more) * min(value[0] + more, value[1])
    return text


class Sampler:
    """Each value differs from the last, and each choice takes its next branch."""

    def __init__(self, schema, documents):
        self.count = itertools.count(1)
        self.turns = {}
        self.subtypes = {}
        for document in documents:
            for node in document.iterfind(f"{XS}complexType/*/{XS}extension"):
                prefix, _, name = node.get("base").rpartition(":")
                named = schema.get_type(etree.QName(document.get("targetNamespace"), node.getparent().getparent().get("name")))
                self.subtypes.setdefault(etree.QName(node.nsmap.get(prefix or None), name), []).append(named)
        self.abstract = {
            etree.QName(document.get("targetNamespace"), node.get("name"))
            for document in documents
            for node in document.iterfind(XS + "complexType[@abstract='true']")
        }

    def turn(self, key, options):
        self.turns[key] = self.turns.get(key, -1) + 1
        return options[self.turns[key] % len(options)]

    def simple(self, kind):
        if isinstance(kind, ListType):
            return [self.simple(kind.item_type) for _ in range(2)]
        if isinstance(kind, UnionType):
            return self.simple(kind.item_types[0])
        facets, number = getattr(kind, "facets", {}), next(self.count)
        name = next(one._default_qname.localname for one in type(kind).__mro__ if vars(one).get("_default_qname"))
        first = lambda *names, usual: next((facets[one][0] for one in names if one in facets), usual)
        if "enumeration" in facets:
            return kind.pythonvalue(self.turn(type(kind), facets["enumeration"]))
        least, most = int(first("length", "minLength", usual=0)), int(first("length", "maxLength", usual=99))
        if "pattern" in facets and name != "duration":
            texts = (matching(re._parser.parse(facets["pattern"][0]), more) for more in (1, 0, *range(2, 40)))
            return next(text for text in texts if least <= len(text) <= most)
        if re.search("int|long|short|byte|decimal", name, re.I):
            bound = first("minInclusive", "maxInclusive", usual=None)
            if bound is not None or "maxExclusive" in facets or "totalDigits" in facets:
                return kind.pythonvalue(bound or "1")
            return {"long": 2**62 + number, "decimal": Decimal(f"12345678901234{number}.10")}.get(name, number % 100 + 1)
        return {
            "boolean": number % 2 == 0,
            "float": number + 0.5,
            "double": number + 0.25,
            "dateTime": datetime.datetime(2024, 2, 29, 23, 59, number % 60, 123000, UTC),
            "date": datetime.date(2024, 2, number % 29 + 1),
            "time": datetime.time(23, 59, number % 60),
            "duration": datetime.timedelta(days=1, seconds=number),
            "base64Binary": bytes([0, 255, number % 256]),
            "anyURI": f"urn:sample:{number}",
            "language": "en",
        }.get(name, (f"ü<&{number}" if name == "string" else f"n{number}")[-most:].ljust(least, "x"))

    def family(self, kind):
        return [one for subtype in self.subtypes.get(kind.qname, ()) for one in self.family(subtype)] + [kind]

    def value(self, kind, trail=()):
        if isinstance(kind, xsd.AnySimpleType):
            return self.simple(kind)
        if not isinstance(kind, xsd.ComplexType):
            return xsd.AnyObject(xsd.Int(), next(self.count))
        options = [one for one in self.family(kind) if one.qname not in self.abstract]
        kind = self.turn(type(kind), [one for one in options if type(one) not in trail] or options)
        is_full = len(trail) < MAX_DEPTH and type(kind) not in trail
        values = {name: self.attribute(attribute) for name, attribute in kind.attributes}
        for name, particle in kind.elements_nested:
            values.update(self.members(name, particle, (*trail, type(kind)), is_full))
        return kind(**values)

    def attribute(self, attribute):
        if isinstance(attribute, xsd.AnyAttribute):
            return {} if attribute.process_contents == "strict" else {"{urn:sample}extra": f"n{next(self.count)}"}
        return getattr(attribute, "fixed", None) or self.simple(attribute.type)

    def members(self, name, particle, trail, is_full):
        if not is_full and particle.min_occurs == 0:
            return {}
        once = lambda: self.once(name, particle, trail, is_full)
        if particle.max_occurs == 1:
            return once() if isinstance(particle, indicators.Indicator) else {name: once()}
        return {name: [once() for _ in range(max(particle.min_occurs, 2 if len(trail) < 3 else 1))]}

    def once(self, name, particle, trail, is_full):
        if isinstance(particle, xsd.Any):
            return etree.fromstring(f'<x:extra xmlns:x="urn:sample" a="1"><x:b>{next(self.count)}</x:b></x:extra>')
        if isinstance(particle, xsd.Element):
            return getattr(particle, "fixed", None) or self.value(particle.type, trail)
        children = [(name, particle.child)] if isinstance(particle, xsd.Group) else particle.elements_nested
        if isinstance(particle, xsd.Choice):
            children = [self.turn(id(particle), children)]
        return {key: value for child in children for key, value in self.members(*child, trail, is_full).items()}
