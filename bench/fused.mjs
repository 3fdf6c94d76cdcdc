// The limit: the order's rules, fused by hand into one pass that checks each value and builds the instances.
import { Address, fromProject, Line, Order, validator } from './order.mjs';

const rawBody = fromProject('raw-body');
const isString = (value, min = 0, max = Infinity) =>
  typeof value === 'string' && value.length >= min && value.length <= max;

function lineOf({ sku, name, qty, price, gift }) {
  const isValid = isString(sku, 1, 20) && isString(name) && Number.isInteger(qty) && qty >= 1;
  if (!(isValid && Number.isFinite(price) && price >= 0 && typeof gift === 'boolean')) return undefined;
  const line = new Line();
  line.sku = sku;
  line.name = name;
  line.qty = qty;
  line.price = price;
  line.gift = gift;
  return line;
}

function orderFrom({ email, placed, ship, lines }) {
  if (!validator.isEmail(email) || !Array.isArray(lines) || lines.length < 1) return undefined;
  if (!isString(ship?.street) || !isString(ship.city) || !isString(ship.zip, 5, 5)) return undefined;
  const order = new Order();
  order.email = email;
  order.placed = new Date(placed);
  order.ship = new Address();
  order.ship.street = ship.street;
  order.ship.city = ship.city;
  order.ship.zip = ship.zip;
  order.lines = lines.map(lineOf);
  return Number.isNaN(order.placed.getTime()) || order.lines.includes(undefined) ? undefined : order;
}

export function fusedRoute(req, res, next) {
  rawBody(req, { limit: 1024 * 1024 }, (error, bytes) => {
    if (error) return next(error);
    const order = orderFrom(JSON.parse(bytes.toString()));
    const text = JSON.stringify(order ?? { error: 'Not valid' });
    res.statusCode = order ? 200 : 400;
    res.setHeader('Content-Type', 'application/json; charset=utf-8');
    res.setHeader('Content-Length', Buffer.byteLength(text));
    res.end(text);
  });
}
