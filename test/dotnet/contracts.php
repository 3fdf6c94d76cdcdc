<?php
// Calls contracts.ts with SoapClient, at the addresses that each WSDL gives.
[, $root, $hasShared] = $argv;
$passed = $failed = 0;

function check(string $name, $wanted, $got): void {
  global $passed, $failed;
  if ($got === $wanted) { $passed++; return; }
  $failed++;
  echo "FAIL $name\n  wanted ", json_encode($wanted), "\n  got    ", json_encode($got), "\n";
}

$client = fn(string $name, int $version = SOAP_1_1) =>
  new SoapClient("$root/$name?wsdl", ['soap_version' => $version, 'cache_wsdl' => WSDL_CACHE_NONE]);

foreach ([SOAP_1_1, SOAP_1_2] as $version) {
  $shop = $client('shop', $version);
  $book = new SoapVar((object) ['sku' => 'A1', 'price' => '1.10', 'title' => 'Zoë <&>'], SOAP_ENC_OBJECT, 'Book', 'urn:example:goods');
  $order = ['item' => [$book], 'due' => '2024-02-29', 'scan' => ["\xff\0\1"]];
  $session = new SoapHeader('urn:example:shop', 'Session', ['token' => 'T1'], true);
  $receipt = $shop->__soapCall('Place', [$order], null, $session, $headers);
  check('Place', [PHP_INT_MAX, '792281625142643329.10', 'Zoë <&>'], [$receipt->id, $receipt->total, $receipt->item->title]);
  check('header', 5, $headers['Quota']->remaining);
  try { $fault = $shop->Place(['note' => 'fail'] + $order); } catch (SoapFault $fault) {}
  check('fault', ['None left', 'A1'], [$fault->getMessage(), $fault->detail->OutOfStock->sku]);
  check('one-way', null, $shop->Cancel(['id' => 1]));
  check('rpc', 5, $shop->count('A1', 3));
}

if ($hasShared === 'true') {
  check('blz', 'Bank 7', $client('blz')->getBank(['blz' => '7'])->details->bezeichnung);
  check('authentication', ['authenticationValue' => null, 'success' => true], (array) $client('authentication')->authenticate(['user' => 'Zoë'])->return);
  check('temperature', 274.5, $client('temperature')->ConvertTemp(['Temperature' => 1.5, 'FromUnit' => 'degreeCelsius', 'ToUnit' => 'kelvin'])->ConvertTempResult);
  check('vies', '2024-02-29', $client('vies')->checkVat(['countryCode' => 'DE', 'vatNumber' => '1'])->requestDate);
}
echo "PHP, contracts: $passed passed, $failed failed\n";
exit($failed > 0 ? 1 : 0);
