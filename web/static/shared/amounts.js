// Amounts come as decimals in text, and stay so: Intl reads a text exactly, with no float between.

const formats = new Map();

function written(decimal, locale, style) {
  const digits = decimal.split(".")[1]?.length ?? 0;
  const options = { ...style, minimumFractionDigits: digits, maximumFractionDigits: digits };
  const key = JSON.stringify([locale, options]);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat(locale || undefined, options));
  return formats.get(key).format(decimal);
}

// `shop` has a currency and a locale, either of which may be empty.
export function money(decimal, { currency, locale }) {
  return written(decimal, locale, currency ? { style: "currency", currency } : {});
}

// How a line's amount comes about, or nothing for one pack at its price.
export function reckoning(line, shop) {
  const price = money(line.price, shop);
  if (line.weight === null) return line.quantity > 1 ? `${line.quantity} × ${price}` : "";
  const weight = written(line.weight, shop.locale, {});
  return `${weight}\u00a0${line.weight_unit} × ${price}/${line.weight_unit}`;
}

export const itemCount = (lines) => lines.reduce((sum, line) => sum + line.quantity, 0);

export function dateAndTime(iso, locale) {
  return new Date(iso).toLocaleString(locale || undefined, { dateStyle: "medium", timeStyle: "short" });
}
