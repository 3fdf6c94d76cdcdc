import { defaultMessageOf, type BuiltInTest } from '../model/metadata/rules';

const NAMES =
  /^(?:array(?:contains|m(?:ax|in)size|notcontains|notempty|unique)|(?:not)?(?:contains|equals)|matches|m(?:ax|in)(?:date|length)?|is(?:alpha|alphanumeric|array|ascii|base(?:32|58|64)|bic|boolean|booleanstring|btcaddress|bytelength|creditcard|currency|datauri|date|datestring|decimal|defined|divisibleby|ean|email|empty|enum|ethereumaddress|firebasepushid|fqdn|(?:full|half|variable)width|hash|hexadecimal|hexcolor|hsl|iban|identitycard|in|instance|int|ip|is(?:bn|in|o\d\w+|rc|sn)|json|jwt|latitude|latlong|length|locale|longitude|lowercase|macaddress|magneturi|militarytime|mimetype|mobilephone|mongoid|multibyte|negative|notempty|notemptyobject|notin|number|numberstring|object|octal|passportnumber|phonenumber|port|positive|postalcode|rfc3339|rgbcolor|semver|string|strongpassword|surrogatepair|taxid|timezone|uppercase|url|uuid))$/i;

/**
 * Knows class-validator's own validators by their names, and by the `$property` in their messages. The server compares
 * each with the original, which would bring all of them into a bundle. Here a mistake only misjudges a property's type.
 */
export const looksBuiltIn: BuiltInTest = (registered) => {
  try {
    return (
      NAMES.test(registered.name ?? '') && /\$property/.test(defaultMessageOf(registered, registered.constraints)!)
    );
  } catch {
    return false;
  }
};
