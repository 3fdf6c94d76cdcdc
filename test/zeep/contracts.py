"""Calls every operation of every shared contract, as zeep reads it from the original WSDL. Arguments choose contracts.

The handler's DTO must hold all of the request. Each response, header and fault must be valid against the original schema,
and equal to what was asked for.
"""

import os
import re
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import requests
import zeep
from lxml import etree
from zeep.helpers import serialize_object
from zeep.wsdl.bindings.soap import SoapBinding
from zeep.wsdl.messages import RpcMessage

from samples import XS, Sampler, keep_facets

URL = os.environ["CONTRACTS_URL"]
XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
session = requests.Session()
session.trust_env = False
session.max_redirects = 0
counts = Counter()


class LocalOnly(zeep.Transport):
    """Reaches one folder and the test's own port. It keeps what it has loaded."""

    def __init__(self, folder):
        super().__init__(session=session, timeout=20, operation_timeout=20)
        self.folder, self.loaded = folder, {}

    def load(self, url):
        assert url.startswith(URL + "/") or ("://" not in url and Path(url).resolve().is_relative_to(self.folder)), url
        return self.loaded.setdefault(url, super().load(url))

    def post(self, address, message, headers):
        assert address.startswith(URL + "/"), address
        return super().post(address, message, headers)


def validator_of(schemas):
    """libxml2 takes one file for each namespace, so each gets a file that includes its schemas."""
    with tempfile.TemporaryDirectory() as folder:
        namespaces = list(dict.fromkeys(schema.get("targetNamespace") for schema in schemas))
        files = {namespace: etree.Element(XS + "schema", {"targetNamespace": namespace} if namespace else {}) for namespace in namespaces}
        for index, original in enumerate(schemas):
            schema = etree.fromstring(etree.tostring(original))
            for link in schema.findall(XS + "import") + schema.findall(XS + "include"):
                schema.remove(link)
            for at, namespace in enumerate(namespaces):
                if namespace and namespace != schema.get("targetNamespace"):
                    schema.insert(0, etree.Element(XS + "import", namespace=namespace, schemaLocation=f"all{at}.xsd"))
            schema.getroottree().write(f"{folder}/{index}.xsd")
            etree.SubElement(files[schema.get("targetNamespace")], XS + "include", schemaLocation=f"{index}.xsd")
        root = etree.Element(XS + "schema", targetNamespace="urn:parts")
        for at, (namespace, file) in enumerate(files.items()):
            file.getroottree().write(f"{folder}/all{at}.xsd")
            etree.SubElement(root, XS + "import", {"namespace": namespace} if namespace else {}, schemaLocation=f"all{at}.xsd")
        etree.SubElement(root, XS + "element", name="part")
        root.getroottree().write(f"{folder}/root.xsd")
        return etree.XMLSchema(file=f"{folder}/root.xsd")


def outline(element):
    """An element without its prefixes."""
    attributes = dict(element.attrib)
    if XSI + "type" in attributes:
        prefix, _, name = attributes[XSI + "type"].rpartition(":")
        attributes[XSI + "type"] = (element.nsmap.get(prefix or None), name)
    return (element.tag, attributes, element.text or "", [outline(child) for child in element])


def assert_same(got, wanted):
    """zeep also names a type that is the declared one, which says nothing."""
    (tag, attributes, text, children), (wanted_tag, wanted_attributes, wanted_text, wanted_children) = got, wanted
    if XSI + "type" not in attributes:
        wanted_attributes.pop(XSI + "type", None)
    assert (tag, attributes, text, len(children)) == (wanted_tag, wanted_attributes, wanted_text, len(wanted_children)), (got, wanted)
    for pair in zip(children, wanted_children):
        assert_same(*pair)


def leaves_of(element):
    if element.tag == "{urn:sample}extra":
        return []
    own = [value for name, value in element.attrib.items() if not name.startswith(XSI)] + [element.text]
    return [re.sub(r"(\.\d{3})000(Z|\+00:00)$", r"\1Z", text) for text in own if text] + [text for child in element for text in leaves_of(child)]


def plain(value):
    if isinstance(value, etree._Element):
        return outline(value)
    if isinstance(value, dict):
        return {key: plain(inner) for key, inner in value.items()}
    return [plain(item) for item in value] if isinstance(value, list) else value


def text_of(element):
    return etree.tostring(element, encoding="unicode")


class Contract:
    def __init__(self, name, path):
        self.url = f"{URL}/{name}"
        self.transport = LocalOnly(Path(path).resolve().parents[1])
        self.client = zeep.Client(path, transport=self.transport)
        schemas = [schema for text in self.transport.loaded.values() for schema in etree.fromstring(text).iter(XS + "schema")]
        self.schema = validator_of(schemas)
        self.sampler = Sampler(self.client.wsdl.types, schemas)

    def ports(self, client):
        found = [port for service in client.wsdl.services.values() for port in service.ports.values()]
        return [port for port in found if isinstance(port.binding, SoapBinding)]

    def addresses(self):
        """The WSDL that is served has the same ports and operations, and its imports load."""
        served = self.ports(zeep.Client(f"{self.url}/service?wsdl", transport=self.transport))
        signatures = lambda ports: [(port.name, [str(one) for one in port.binding.all().values()]) for port in ports]
        assert signatures(served) == signatures(self.ports(self.client))
        return [port.binding_options["address"] for port in served]

    def envelope(self, message):
        """A full envelope, and the Body's element and the headers in it."""
        values = self.sampler.value(message.body.type).__values__ if message.body else {}
        headers = message.header.type.elements if message.header else []
        values["_soapheaders"] = {name: self.sampler.value(element.type) for name, element in headers}
        built = message.serialize(**values)
        return built, self.parts_of(built.content, message)

    def parts_of(self, envelope, message):
        parts = [*envelope.iterfind("{*}Body/*"), *envelope.iterfind("{*}Header/*")]
        parts = [part for part in parts if "/addressing" not in part.tag]
        for part in parts[isinstance(message, RpcMessage) :]:
            self.schema.assertValid(part)
        for part, (name, element) in zip(parts[0], message.body.type.elements) if isinstance(message, RpcMessage) else ():
            if not element.is_global:
                typed = etree.QName(element.type.qname)
                copy = etree.Element("{urn:parts}part", part.attrib, nsmap={**part.nsmap, "t": typed.namespace})
                copy.set(XSI + "type", part.get(XSI + "type", "t:" + typed.localname))
                copy.text, copy[:] = part.text, etree.fromstring(text_of(part))[:]
            self.schema.assertValid(part if element.is_global else copy)
        return parts

    def call(self, operation, address, request, script):
        session.post(f"{self.url}/script", json=script).raise_for_status()
        operation.binding._set_http_headers(request, operation)
        response = self.transport.post_xml(address, request.content, request.headers)
        return response, session.get(f"{self.url}/seen").json()

    def rpc_response_tag(self, operation):
        return etree.QName(operation.output.body.qname.namespace or operation.binding.name.namespace, operation.name + "Response")

    def check(self, operation, address):
        request, sent = self.envelope(operation.input)
        is_one_way = not operation.abstract.output_message
        wanted, parts = (None, [None]) if is_one_way else self.envelope(operation.output)
        if isinstance(operation.output, RpcMessage):
            parts[0].tag = self.rpc_response_tag(operation)
        headers = {etree.QName(header).localname: text_of(header) for header in parts[1:]}
        response, seen = self.call(operation, address, request, {"response": wanted and text_of(parts[0]), "headers": headers})
        assert response.status_code == (202 if is_one_way else 200), response.text
        assert seen["name"] == operation.name
        missing = Counter(text for part in sent for text in leaves_of(part)) - Counter(seen["leaves"])
        assert not missing, missing
        for xml, part in zip(seen["xml"][not operation.input.body :], sent, strict=True):
            written = etree.fromstring(xml.encode())
            # Where an rpc binding names no namespace, zeep sends none.
            written.tag = written.tag if etree.QName(part).namespace else etree.QName(written).localname
            assert_same(outline(written), outline(part))
        if is_one_way:
            assert response.content == b""
            return
        self.parts_of(etree.fromstring(response.content), operation.output)
        got = operation.binding.process_reply(self.client, operation, response)
        expected = operation.process_reply(etree.fromstring(text_of(wanted.content)))
        assert plain(serialize_object(got)) == plain(serialize_object(expected)), response.text
        for name, message in operation.abstract.fault_messages.items():
            if message.name not in self.thrown:
                self.thrown.add(message.name)
                self.check_fault(operation, address, request, name, next(iter(message.parts.values())).element)

    def check_fault(self, operation, address, request, name, element):
        holder = etree.Element("detail")
        element.render(holder, self.sampler.value(element.type))
        response, _ = self.call(operation, address, request, {"fault": [name, text_of(holder[0])], "headers": {}})
        try:
            operation.binding.process_reply(self.client, operation, response)
            raise AssertionError(response.text)
        except zeep.exceptions.Fault as fault:
            assert fault.message == name, response.text
            self.schema.assertValid(fault.detail[0])
            assert_same(outline(fault.detail[0]), outline(holder[0]))
        counts["faults"] += 1

    def check_all(self):
        self.thrown = set()
        for port, address in zip(self.ports(self.client), self.addresses()):
            for operation in port.binding.all().values():
                try:
                    self.check(operation, address)
                    counts["calls"] += 1
                    yield operation.name
                except Exception as error:
                    counts["failures"] += 1
                    print(f"FAILED {self.url} {port.name} {operation.name}: {error!r:.1500}")


# One operation of amazon-fps names elements that do not exist, and zeep leaves it out too.
warnings.filterwarnings("ignore", ".*GetRecipientVerificationStatus")
keep_facets()
listed = [one for one in session.get(URL).json() if one["name"] in sys.argv[1:] or len(sys.argv) == 1]
for one in listed:
    if "error" in one:
        assert "It is rpc/encoded" in one["error"], one["error"]
        counts["contracts refused as rpc/encoded"] += 1
    else:
        operations = set(Contract(one["name"], one["path"]).check_all())
        counts.update(contracts=1, operations=len(operations))
print(", ".join(f"{count} {what}" for what, count in counts.items()))
sys.exit(counts["failures"] > 0)
