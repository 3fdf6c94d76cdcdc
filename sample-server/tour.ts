/** Commands to try against the sample server at `url`. */
export function tour(url: string): string[] {
  const json = `-H 'Content-Type: application/json'`;
  const event = `'{"type":"paid","orderId":7}'`;
  const signature = `$(printf ${event} | openssl dgst -sha256 -hmac sample-secret -r | cut -c-64)`;
  return [
    `curl ${url}/hello`,
    `curl ${url}/hello/World.xml`,
    `curl ${url}/quotes/acme ${json} -d '[{"sku":"A1","quantity":2,"price":9.5}]'`,
    `curl ${url}/orders ${json} -d '{"customer":"acme","email":"nope","lines":[{"sku":"A1","quantity":0,"price":1}]}'`,
    `curl -g '${url}/logs?Loggers=[{Id:7,Devices:[{Id:59,Type:Panel,Channels:[{Name:Status,Value:On}]}]}]'`,
    `curl -s '${url}/products.csv?count=2' | curl ${url}/products -H 'Content-Type: text/csv' --data-binary @-`,
    `curl ${url}/files/ -T package.json`,
    `curl ${url}/webhook ${json} -d ${event} -H "X-Signature: ${signature}"`,
    `curl ${url}/ledger ${json} -d '{"references":[1234567890123456789],"amount":10.50}'`,
    `curl ${url}/members ${json} -d '{"name":"ada","role":"admin","id":1}'`,
    `curl ${url}/legacy/orders -H 'Content-Type: text/xml' -d '<PO No="7"><Due>31.01.2025</Due><Item Qty="2">A1</Item></PO>'`,
  ];
}
