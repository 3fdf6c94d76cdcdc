// Contracts as a team has them before it moves a service. None of them knows of the Node side.
using System;
using System.Collections.Generic;
using System.Runtime.Serialization;
using System.ServiceModel;
using System.Web.Services;
using System.Web.Services.Protocols;

namespace Legacy {
  public enum State { Open, Shipped }

  [Flags] public enum Rights { None = 0, Read = 1, Write = 2, Delete = 4 }

  [DataContract] public class Line {
    [DataMember] public string Sku;
    [DataMember] public int Qty;
  }

  [DataContract] public class Order {
    [DataMember] public int Id;
    [DataMember] public string Customer;
    [DataMember] public Guid Key;
    [DataMember] public decimal Total;
    [DataMember] public double Weight;
    [DataMember] public long Serial;
    [DataMember] public bool Paid;
    [DataMember] public DateTime Placed;
    [DataMember] public State State;
    [DataMember] public Rights Rights;
    [DataMember] public int? Priority;
    [DataMember] public byte[] Signature;
    [DataMember] public string[] Tags;
    [DataMember] public int[] Boxes;
    [DataMember] public Line[] Lines;
  }

  [DataContract] public class Extras {
    [DataMember] public DateTimeOffset Due;
    [DataMember] public TimeSpan Span;
    [DataMember] public decimal Tiny;
    [DataMember] public Rights Rights;
    [DataMember] public Dictionary<string, decimal> Prices;
    [DataMember] public Dictionary<int, string> Names;
    [DataMember] public List<int?> Gaps;
  }

  [DataContract] public class PutExtras : Extras {}

  // Mono reads a Fault's detail only if the contract declares it.
  [DataContract(Name = "ResponseStatus", Namespace = "http://tempuri.org/")] public class Refusal {
    [DataMember(Name = "errorCode")] public string ErrorCode;
  }

  [ServiceContract] public interface IOrders {
    [OperationContract] int Add(int a, int b);
    [OperationContract] string Greet(string name);
    [OperationContract] Order SaveOrder(Order order);
    [OperationContract, FaultContract(typeof(Refusal))] string[] ListSkus(Line[] lines);
    [OperationContract] Line[] MakeLines(string[] skus);
    [OperationContract] int[] Count(int to);
    [OperationContract] void Ping();
  }

  [WebServiceBinding(Name = "OrdersSoap", Namespace = "http://tempuri.org/")]
  public class AsmxProxy : SoapHttpClientProtocol, IOrders {
    T Call<T>(string name, params object[] values) { return (T)Invoke(name, values)[0]; }

    [SoapDocumentMethod] public int Add(int a, int b) { return Call<int>("Add", a, b); }
    [SoapDocumentMethod] public string Greet(string name) { return Call<string>("Greet", new object[] { name }); }
    [SoapDocumentMethod] public Order SaveOrder(Order order) { return Call<Order>("SaveOrder", new object[] { order }); }
    [SoapDocumentMethod] public string[] ListSkus(Line[] lines) { return Call<string[]>("ListSkus", new object[] { lines }); }
    [SoapDocumentMethod] public Line[] MakeLines(string[] skus) { return Call<Line[]>("MakeLines", new object[] { skus }); }
    [SoapDocumentMethod] public int[] Count(int to) { return Call<int[]>("Count", to); }
    [SoapDocumentMethod] public void Ping() { Invoke("Ping", new object[0]); }
  }
}

namespace Stack {
  [DataContract(Namespace = "http://schemas.servicestack.net/types")] public class ResponseError {
    [DataMember(Order = 1)] public string ErrorCode;
    [DataMember(Order = 2)] public string FieldName;
    [DataMember(Order = 3)] public string Message;
  }

  [DataContract(Namespace = "http://schemas.servicestack.net/types")] public class ResponseStatus {
    [DataMember(Order = 1)] public string ErrorCode;
    [DataMember(Order = 2)] public string Message;
    [DataMember(Order = 4)] public List<ResponseError> Errors;
  }

  [DataContract(Namespace = "http://schemas.servicestack.net/types")] public class ErrorResponse {
    [DataMember] public ResponseStatus ResponseStatus;
  }
}
