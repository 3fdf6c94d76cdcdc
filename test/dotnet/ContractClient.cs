// Calls contracts.ts through the proxies that Mono's wsdl tool makes, at the addresses that each WSDL gives.
using System;
using System.Web.Services.Protocols;

static class ContractClient {
  static int passed, failed;

  static void Check(string name, string wanted, params object[] got) {
    if (string.Join(" ", got) == wanted) { passed++; return; }
    failed++;
    Console.WriteLine("FAIL {0}\n  wanted {1}\n  got    {2}", name, wanted, string.Join(" ", got));
  }

  static int Main() {
    System.Threading.Thread.CurrentThread.CurrentCulture = System.Globalization.CultureInfo.InvariantCulture;
    var service = new shop.Shop { SessionValue = new shop.Session { token = "T1", MustUnderstand = true } };
    var book = new shop.Book { sku = "A1", price = 1.10m, title = "Zoë <&>" };
    var order = new shop.Order { item = new shop.Item[] { book }, due = new DateTime(2024, 2, 29), scan = new[] { new byte[3] } };
    var receipt = service.Place(order);
    Check("Place", "9223372036854775807 792281625142643329.10 Zoë <&>", receipt.id, receipt.total, ((shop.Book)receipt.item[0]).title);
    Check("header", "5", service.QuotaValue.remaining);
    order.note = "fail";
    try { Check("fault", "", service.Place(order)); } catch (SoapException fault) {
      Check("fault", "None left A1", fault.Message, fault.Detail["OutOfStock", "urn:example:shop"].InnerText);
    }
    service.Cancel(new shop.Cancellation { id = 1 });
#if SHARED
    Check("blz", "Bank 7", new blz.BLZService().getBank("7").bezeichnung);
    Check("authentication", "True", new authentication.AuthenticationWebServiceImplService().authenticate("Zoë", "x").success);
    Check("temperature", "274.5", new temperature.ConvertTemperature().ConvertTemp(1.5, temperature.TemperatureUnit.degreeCelsius, temperature.TemperatureUnit.kelvin));
    string country = "DE", number = "1", name, address;
    bool valid;
    var day = new vies.checkVatService().checkVat(ref country, ref number, out valid, out name, out address);
    Check("vies", "29 True True", day.Day, valid, name == null);
#endif
    Console.WriteLine("C#, contracts: {0} passed, {1} failed", passed, failed);
    return failed > 0 ? 1 : 0;
  }
}
