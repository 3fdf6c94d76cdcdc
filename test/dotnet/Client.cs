// Calls service.ts with Mono's WCF, its ASMX proxies and .NET's two XML serializers, and compares every value.
using System;
using System.Collections;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Net;
using System.Runtime.Serialization;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.Text;
using System.Web.Services.Protocols;
using System.Xml;
using System.Xml.Schema;
using System.Xml.Serialization;
using Legacy;

static class Client {
  const string Tempuri = "http://tempuri.org/";
  const string Awkward = "Zoë <&> \"q\" ]]> 😀";
  static string root;
  static int passed, failed;

  /// A value as text, with every public member that is set. Member names are compared without case.
  static string Show(object value) {
    if (value == null) return "null";
    if (value is DateTime) return ((DateTime)value).ToUniversalTime().ToString("o");
    if (value is DateTimeOffset) return ((DateTimeOffset)value).ToString("o");
    if (value is double) return ((double)value).ToString("R", CultureInfo.InvariantCulture);
    if (value is string || value is IFormattable || value is bool) return Convert.ToString(value, CultureInfo.InvariantCulture);
    if (value is IEnumerable) return "[" + string.Join(",", ((IEnumerable)value).Cast<object>().Select(Show)) + "]";
    var members = value.GetType().GetFields().Select(f => f.Name.ToLower() + ":" + Show(f.GetValue(value)))
      .Concat(value.GetType().GetProperties().Select(p => p.Name.ToLower() + ":" + Show(p.GetValue(value))));
    return "{" + string.Join(",", members.OrderBy(text => text, StringComparer.Ordinal)) + "}";
  }

  static void Check(string name, object wanted, Func<object> call) {
    string got;
    try { got = Show(call()); } catch (Exception error) { got = error.ToString(); }
    if (got == Show(wanted)) { passed++; return; }
    failed++;
    Console.WriteLine("FAIL {0}\n  wanted {1}\n  got    {2}", name, Show(wanted), got);
  }

  static Line[] Lines() { return new[] { new Line { Sku = "A,1", Qty = 0 }, new Line { Sku = Awkward, Qty = 1 } }; }

  static Order Full() {
    return new Order {
      Id = -7, Customer = Awkward, Key = new Guid("9b2c1f0e-55aa-4c1d-8e3f-0123456789ab"), Total = 79228162514264337.50m,
      Weight = 1.5e-9, Serial = long.MaxValue, Paid = true, Placed = new DateTime(2024, 2, 29, 23, 59, 58, 7, DateTimeKind.Utc),
      State = State.Shipped, Rights = Rights.Read | Rights.Delete, Priority = 0, Signature = new byte[] { 0, 255, 62 },
      Tags = new[] { "a, b", "", " c " }, Boxes = new[] { 0, int.MinValue }, Lines = Lines(),
    };
  }

  static Order Bare() { return new Order { Key = Full().Key, Placed = Full().Placed }; }

  static void Calls(string name, IOrders orders) {
    var empty = Bare();
    empty.Tags = new string[0];
    empty.Lines = new Line[0];
    Check(name + " Add", 5, () => orders.Add(2, 3));
    Check(name + " Greet", "Hi " + Awkward, () => orders.Greet(Awkward));
    Check(name + " Greet null", null, () => orders.Greet(null));
    Check(name + " SaveOrder", Full(), () => orders.SaveOrder(Full()));
    Check(name + " SaveOrder defaults", Bare(), () => orders.SaveOrder(Bare()));
    Check(name + " SaveOrder empty lists", empty, () => orders.SaveOrder(empty));
    Check(name + " SaveOrder null", null, () => orders.SaveOrder(null));
    Check(name + " ListSkus", new[] { "A,1", Awkward }, () => orders.ListSkus(Lines()));
    Check(name + " MakeLines", Lines(), () => orders.MakeLines(new[] { "A,1", Awkward }));
    Check(name + " Count", new[] { 1, 2, 3 }, () => orders.Count(3));
    Check(name + " Count none", new int[0], () => orders.Count(0));
    Check(name + " Ping", true, () => { orders.Ping(); return true; });
  }

  static IOrders Wcf(Binding binding) {
    return new ChannelFactory<IOrders>(binding, new EndpointAddress(root + "/Orders.svc")).CreateChannel();
  }

  static string FaultOf(Action call) {
    try { call(); return "no fault"; } catch (SoapException fault) { return fault.Detail["ResponseStatus", Tempuri]["errorCode", Tempuri].InnerText; }
  }

  static byte[] Post(string path, string type, byte[] body) {
    var request = (HttpWebRequest)WebRequest.Create(root + path);
    request.Method = "POST";
    request.ContentType = request.Accept = type;
    using (var stream = request.GetRequestStream()) stream.Write(body, 0, body.Length);
    WebResponse response;
    try { response = request.GetResponse(); } catch (WebException error) { response = error.Response; }
    var answer = new MemoryStream();
    using (response) response.GetResponseStream().CopyTo(answer);
    return answer.ToArray();
  }

  static T Exchange<T>(string path, object request) {
    var sent = new MemoryStream();
    new DataContractSerializer(request.GetType()).WriteObject(sent, request);
    return (T)new DataContractSerializer(typeof(T)).ReadObject(new MemoryStream(Post(path, "application/xml", sent.ToArray())));
  }

  static void DataContract() {
    var extras = new PutExtras {
      Due = new DateTimeOffset(2024, 3, 5, 1, 2, 3, 40, TimeSpan.FromMinutes(-330)), Span = new TimeSpan(1, 2, 3, 4, 5), Tiny = 0.00000012m,
      Rights = Rights.Read | Rights.Write, Prices = new Dictionary<string, decimal> { { "a b", 1.5m }, { "c", 2m } },
      Names = new Dictionary<int, string> { { 1, "one" }, { 20, Awkward } }, Gaps = new List<int?> { 1, null, 3 },
    };
    Check("DataContractSerializer", extras, () => Exchange<Extras>("/stack/extras", extras));
    Check("DataContractSerializer error", "text", () =>
      Exchange<Stack.ErrorResponse>("/stack/notes", extras).ResponseStatus.Errors.Single().FieldName);
  }

  /// The element in the Body of the answer to one.
  static XmlElement Soap(string path, string body) {
    var envelope = "<s:Envelope xmlns:s='http://schemas.xmlsoap.org/soap/envelope/'><s:Body>" + body + "</s:Body></s:Envelope>";
    var answer = new XmlDocument { PreserveWhitespace = true };
    answer.Load(new MemoryStream(Post(path, "text/xml", Encoding.UTF8.GetBytes(envelope))));
    return (XmlElement)answer.DocumentElement.LastChild.FirstChild;
  }

  static string SaveOrder(Action<XmlWriter> write) {
    var text = new StringBuilder();
    using (var writer = XmlWriter.Create(text, new XmlWriterSettings { OmitXmlDeclaration = true })) write(writer);
    return "<SaveOrder xmlns='" + Tempuri + "'>" + text + "</SaveOrder>";
  }

  /// What the schemas in a WSDL have against a request or its answer.
  static List<string> Invalid(string path, string request) {
    var wsdl = new XmlDocument();
    wsdl.Load(root + path + "?wsdl");
    var problems = new List<string>();
    var schemas = new XmlSchemaSet { XmlResolver = null };
    foreach (XmlElement schema in wsdl.GetElementsByTagName("schema", XmlSchema.Namespace)) {
      foreach (XmlAttribute declared in wsdl.DocumentElement.Attributes)
        if (declared.Prefix == "xmlns" && !schema.HasAttribute(declared.Name)) schema.SetAttribute(declared.Name, declared.Value);
      schemas.Add(XmlSchema.Read(new StringReader(schema.OuterXml), null));
    }
    var settings = new XmlReaderSettings { ValidationType = ValidationType.Schema, Schemas = schemas };
    settings.ValidationFlags |= XmlSchemaValidationFlags.ReportValidationWarnings;
    settings.ValidationEventHandler += (sender, found) => problems.Add(found.Message);
    foreach (var message in new[] { request, Soap(path, request).OuterXml })
      using (var reader = XmlReader.Create(new StringReader(message), settings)) while (reader.Read()) {}
    return problems;
  }

  static XmlSerializer Serializer(string name) {
    return new XmlSerializer(typeof(Order), null, new Type[0], new XmlRootAttribute(name) { Namespace = Tempuri }, Tempuri);
  }

  static void Serializers() {
    var none = new string[0];
    foreach (var order in new[] { Full(), Bare() }) {
      var asmx = SaveOrder(writer => Serializer("order").Serialize(writer, order));
      var wcf = SaveOrder(writer => new DataContractSerializer(typeof(Order), "order", Tempuri).WriteObject(writer, order));
      Check("XmlSerializer", order, () => Serializer("SaveOrderResult").Deserialize(new XmlNodeReader(Soap("/Orders.asmx", asmx).FirstChild)));
      Check("ASMX schema", none, () => Invalid("/Orders.asmx", asmx));
      Check("WCF schema", none, () => Invalid("/Orders.svc", wcf));
    }
  }

  /// A generated class, filled from one of ours.
  static object Fill(Type type, object from) {
    if (from == null) return null;
    type = Nullable.GetUnderlyingType(type) ?? type;
    if (type.IsEnum) return Enum.Parse(type, from.ToString());
    if (type == typeof(string)) return Show(from);
    if (type.IsValueType) return Convert.ChangeType(from, type);
    if (type.IsArray) {
      var items = Array.CreateInstance(type.GetElementType(), ((Array)from).Length);
      for (var index = 0; index < items.Length; index++) items.SetValue(Fill(type.GetElementType(), ((Array)from).GetValue(index)), index);
      return items;
    }
    var made = Activator.CreateInstance(type);
    foreach (var field in from.GetType().GetFields()) {
      var property = type.GetProperties().Single(p => p.Name.ToLower() == field.Name.ToLower());
      var value = field.GetValue(from);
      // The library's own layout has a numeric enum as its numbers, and flags as their names.
      if (value is State && type.Namespace == "Own") value = "Item" + (int)(State)value;
      if (value is Rights && property.PropertyType == typeof(string)) value = value.ToString().Replace(",", "");
      property.SetValue(made, Fill(property.PropertyType, value));
      var specified = type.GetProperty(property.Name + "Specified");
      if (specified != null) specified.SetValue(made, true);
    }
    return made;
  }

  static T Fill<T>(object from) { return (T)Fill(typeof(T), from); }

  static void Generated() {
    var asmx = new Asmx.Orders();
    Check("wsdl asmx Add", 5, () => asmx.Add(2, 3));
    Check("wsdl asmx SaveOrder", Fill<Asmx.Order>(Full()), () => asmx.SaveOrder(Fill<Asmx.Order>(Full())));
    Check("wsdl asmx MakeLines", Fill<Asmx.Line[]>(Lines()), () => asmx.MakeLines(new[] { "A,1", Awkward }));
    var wcf = new Wcf.IOrders();
    Check("wsdl wcf Greet", "Hi " + Awkward, () => wcf.Greet(Awkward));
    Check("wsdl wcf SaveOrder", Fill<Wcf.Order>(Full()), () => wcf.SaveOrder(Fill<Wcf.Order>(Full())));
    Check("wsdl wcf ListSkus", new[] { "A,1", Awkward }, () => wcf.ListSkus(Fill<Wcf.Line[]>(Lines())));
    var own = new Own.Orders();
    Check("wsdl own Greet", "Hi " + Awkward, () => own.Greet(Awkward));
    Check("wsdl own MakeLines", Fill<Own.Line[]>(Lines()), () => own.MakeLines(new[] { "A,1", Awkward }));
  }

  static int Main(string[] args) {
    root = args[0];
    var soap12 = new TextMessageEncodingBindingElement(MessageVersion.Soap12WSAddressing10, Encoding.UTF8);
    Calls("WCF 1.1", Wcf(new BasicHttpBinding()));
    Calls("WCF 1.2 with WS-Addressing", Wcf(new CustomBinding(soap12, new HttpTransportBindingElement())));
    foreach (var version in new[] { SoapProtocolVersion.Soap11, SoapProtocolVersion.Soap12 }) {
      var proxy = new AsmxProxy { Url = root + "/Orders.asmx", SoapVersion = version };
      Calls("ASMX " + version, proxy);
      Check("ASMX fault " + version, "ValidationFailed", () => FaultOf(() => proxy.ListSkus(new[] { new Line { Sku = "A", Qty = -1 } })));
    }
    Check("WCF fault", "ValidationFailed", () => {
      try { return Wcf(new BasicHttpBinding()).ListSkus(new[] { new Line { Sku = "A", Qty = -1 } }); }
      catch (FaultException<Refusal> fault) { return fault.Detail.ErrorCode; }
    });
    DataContract();
    Serializers();
    Generated();
    Console.WriteLine("C#: {0} passed, {1} failed", passed, failed);
    return failed == 0 ? 0 : 1;
  }
}
