<?php
// Calls service.ts with SoapClient, which knows only each WSDL, and compares every value.
$root = $argv[1];
$text = 'Zoë <&> "q" ]]> 😀';
$passed = $failed = 0;

/** Arrays, with lower-case keys in order. */
function plain($value) {
  if (!is_object($value) && !is_array($value)) return $value;
  $members = array_map('plain', array_change_key_case((array) $value));
  ksort($members);
  return $members;
}

function check(string $name, $wanted, callable $call): void {
  global $passed, $failed;
  try { $got = plain($call()); } catch (SoapFault $fault) { $got = $fault->getMessage(); }
  if ($got === plain($wanted)) { $passed++; return; }
  $failed++;
  echo "FAIL $name\n  wanted ", json_encode(plain($wanted)), "\n  got    ", json_encode($got), "\n";
}

$services = [
  'own 1.1' => ['/own/soap11', SOAP_1_1], 'own 1.2' => ['/own/soap12', SOAP_1_2],
  'asmx 1.1' => ['/Orders.asmx', SOAP_1_1], 'asmx 1.2' => ['/Orders.asmx', SOAP_1_2],
  'wcf 1.1' => ['/Orders.svc', SOAP_1_1], 'wcf 1.2' => ['/Orders.svc', SOAP_1_2],
];
foreach ($services as $name => [$path, $version]) {
  $client = new SoapClient("$root$path?wsdl", ['soap_version' => $version, 'cache_wsdl' => WSDL_CACHE_NONE]);
  $own = str_starts_with($name, 'own');
  $named = fn(array $members) => $own ? $members : array_combine(array_map('ucfirst', array_keys($members)), $members);
  $result = fn(string $operation, array $request) => $client->$operation($request)->{$own ? 'result' : "{$operation}Result"};
  $lines = ['Line' => [$named(['sku' => 'A,1', 'qty' => 0]), $named(['sku' => $text, 'qty' => 1])]];
  $order = $named([
    'id' => -7, 'customer' => $text, 'key' => '9b2c1f0e-55aa-4c1d-8e3f-0123456789ab', 'total' => '79228162514264337.50',
    'weight' => 1.5e-9, 'serial' => PHP_INT_MAX, 'paid' => true, 'placed' => '2024-02-29T23:59:58.007Z',
    'state' => $own ? 1 : 'Shipped', 'rights' => 'Read Delete', 'priority' => 0, 'signature' => 'a>b',
    'tags' => ['string' => ['a, b', ' c ']], 'boxes' => ['int' => [0, -2147483648]], 'lines' => $lines,
  ]);
  check("$name Add", 5.0, fn() => (float) $result('Add', ['a' => 2, 'b' => 3]));
  check("$name Greet", "Hi $text", fn() => $result('Greet', ['name' => $text]));
  check("$name MakeLines", $lines, fn() => $result('MakeLines', ['skus' => ['A,1', $text]]));
  check("$name SaveOrder", $order, fn() => $own ? $client->SaveOrder(['order' => $order]) : $result('SaveOrder', ['order' => $order]));
  check("$name fault", 'ValidationFailed', function () use ($client, $named) {
    try { return $client->ListSkus(['lines' => [$named(['sku' => 'A', 'qty' => -1])]]); }
    catch (SoapFault $fault) { return $fault->detail->ResponseStatus->errorCode ?? $fault->getMessage(); }
  });
}
$stack = new SoapClient("$root/stack/soap11?wsdl", ['cache_wsdl' => WSDL_CACHE_NONE]);
check('servicestack PutNote', ['Text' => $text], fn() => $stack->PutNote(['Text' => $text]));

echo "PHP: $passed passed, $failed failed\n";
exit($failed === 0 ? 0 : 1);
