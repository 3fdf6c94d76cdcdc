"""Calls the shop from its WSDL. Every Body and Fault detail, in both directions, is checked against the XSD."""

import os
import unittest
from datetime import datetime, timedelta, timezone

import requests
import zeep
from lxml import etree
from zeep import xsd
from zeep.exceptions import Fault
from zeep.helpers import serialize_object

URL = os.environ["SHOP_URL"]
NS = "{urn:example:shop}"


class OwnServerOnly(zeep.Transport):
    """Fetches nothing from elsewhere, and uses no proxy."""

    def __init__(self):
        session = requests.Session()
        session.trust_env = False
        session.max_redirects = 0
        super().__init__(session=session, timeout=20, operation_timeout=20)

    def load(self, url):
        assert url.startswith(URL + "/"), url
        return super().load(url)

    def post(self, address, message, headers):
        assert address.startswith(URL + "/"), address
        return super().post(address, message, headers)


class Validator(zeep.Plugin):
    def __init__(self, wsdl):
        schema = etree.fromstring(wsdl).find(".//{http://www.w3.org/2001/XMLSchema}schema")
        self.schema = etree.XMLSchema(etree.fromstring(etree.tostring(schema)))

    def check(self, envelope, http_headers, *_):
        (content,) = envelope.find("{*}Body")
        is_fault = etree.QName(content).localname == "Fault"
        for element in content.iter(NS + "ResponseStatus") if is_fault else [content]:
            self.schema.assertValid(etree.fromstring(etree.tostring(element)))
        return envelope, http_headers

    ingress = egress = check


class Cases:
    @classmethod
    def setUpClass(cls):
        wsdl = f"{URL}/{cls.endpoint}?wsdl"
        transport = OwnServerOnly()
        cls.client = zeep.Client(wsdl, transport=transport, plugins=[Validator(transport.load(wsdl))])
        cls.service = cls.client.service

    def fault_of(self, call):
        with self.assertRaises(Fault) as caught:
            call()
        return caught.exception

    def header(self, name):
        header = etree.Element("{urn:example:auth}" + name, {"{%s}mustUnderstand" % self.envelope: "1"})
        header.text = "jo"
        return [header]

    def test_nested_lists_dates_and_nulls_come_back(self):
        due = datetime(2025, 1, 31, 12, 30, tzinfo=timezone(timedelta(hours=2)))
        first = {"sku": "A<1>", "quantity": 2, "tags": {"string": ["x", "é"]}}
        second = {"sku": "B", "quantity": 1, "tags": None}
        parcels = {"Parcel": [{"lines": {"Line": [first, second]}}, {"lines": {"Line": [second]}}]}
        order = self.service.PlaceOrder(customer="Zoë & Co", due=due, note=xsd.Nil, parcels=parcels)
        expected = {"customer": "Zoë & Co", "due": due, "note": None, "parcels": parcels}
        self.assertEqual(serialize_object(order, dict), expected)

    def test_every_kind_of_value_comes_back(self):
        sent = {
            "text": " two\nlines ",
            "flag": False,
            "ratio": 0.25,
            "big": 2**70,
            "bytes": b"\x00\xff",
            "size": "large",
            "grid": {"ArrayOfDouble": [{"double": [1, 2]}, {"double": [3]}]},
            "stock": {"KeyValueOfstringlong": [{"Key": "a b", "Value": 1}]},
            "price": {"_value_1": 9.5, "currency": "EUR"},
            "tree": {"label": "a", "branches": {"Tree": [{"label": "b", "branches": None}]}},
            "code": [4, 5],
            "day": "31.01.2025",
            "extra": "anything",
        }
        got = serialize_object(self.service.EchoKinds(**sent), dict)
        self.assertEqual({key: got[key] for key in sent}, sent)

    def test_variants_keep_their_classes(self):
        cat = self.client.get_type(NS + "Cat")(kind="cat", name="Tom", lives=9)
        dog = self.client.get_type(NS + "Dog")(kind="dog", name="Rex", good=True)
        got = self.service.EchoKinds(pet=dog, pets={"Pet": [cat, dog]})
        self.assertEqual(serialize_object([got.pet, *got.pets.Pet]), serialize_object([dog, cat, dog]))

    def test_awkward_results_are_valid(self):
        validator = self.client.plugins[0]
        for index in range(int(os.environ["AWKWARD_COUNT"])):
            with self.subTest(index), self.client.settings(raw_response=True):
                response = self.service.Awkward(index=index)
                self.assertEqual(response.status_code, 200)
                validator.check(etree.fromstring(response.content), {})

    def test_a_route_value_stands_beside_a_message_body(self):
        self.assertEqual(self.service.Quote("acme", {"Line": [{"sku": "A", "quantity": 1}]}), "acme: A")

    def test_a_list_and_nothing_as_results(self):
        self.assertEqual([line.sku for line in self.service.ListLines()], ["A1", "A2"])
        self.assertIsNone(self.service.Ping())

    def test_field_errors_are_in_the_detail(self):
        parcels = {"Parcel": [{"lines": {"Line": [{"sku": "A", "quantity": 0}]}}]}
        fault = self.fault_of(lambda: self.service.PlaceOrder(customer="acme", parcels=parcels))
        self.assertEqual(fault.code, "s:" + self.sender)
        detail = self.client.get_element(NS + "ResponseStatus").parse(fault.detail[0], self.client.wsdl.types)
        self.assertEqual(detail.errorCode, "ValidationFailed")
        self.assertEqual([e.fieldName for e in detail.errors.ResponseError], ["parcels[0].lines[0].quantity"])

    def test_a_handlers_error_is_a_fault(self):
        self.assertEqual(self.fault_of(self.service.Refuse).message, "None are left")

    def test_headers_are_understood_or_refused(self):
        self.assertEqual(self.service.WhoAmI(_soapheaders=self.header("Token")), "jo")
        fault = self.fault_of(lambda: self.service.WhoAmI(_soapheaders=self.header("Other")))
        self.assertEqual(fault.code, "s:MustUnderstand")


class Soap11(Cases, unittest.TestCase):
    endpoint, sender, envelope = "soap11", "Client", "http://schemas.xmlsoap.org/soap/envelope/"


class Soap12(Cases, unittest.TestCase):
    endpoint, sender, envelope = "soap12", "Sender", "http://www.w3.org/2003/05/soap-envelope"


unittest.main()
