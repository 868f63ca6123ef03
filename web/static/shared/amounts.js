// Amounts come as decimals in text, and stay so: Intl reads a text exactly, with no float between.

import { locale } from "./words.js";

const formats = new Map();

export function written(decimal, style = {}) {
  const digits = decimal.split(".")[1]?.length ?? 0;
  const options = { ...style, minimumFractionDigits: digits, maximumFractionDigits: digits };
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat(locale, options));
  return formats.get(key).format(decimal);
}

// `shop` has a currency, which may be empty.
export const money = (decimal, { currency }) => written(decimal, currency ? { style: "currency", currency } : {});

export const rate = (perCent) => written(perCent, { style: "unit", unit: "percent" });

export const weight = (line) => `${written(line.weight)}\u00a0${line.weight_unit}`;

// How a line's amount comes about, or nothing for one pack at its price.
export function reckoning(line, shop) {
  const price = money(line.price, shop);
  if (line.weight === null) return line.quantity > 1 ? `${line.quantity} × ${price}` : "";
  return `${weight(line)} × ${price}/${line.weight_unit}`;
}

export const itemCount = (lines) => lines.reduce((sum, line) => sum + (line.deposit_for ? 0 : line.quantity), 0);

// As the station's clock showed it, wherever the browser is.
export function dateAndTime(localTime) {
  const style = { dateStyle: "medium", timeStyle: "short", timeZone: "UTC" };
  return new Date(`${localTime.slice(0, 19)}Z`).toLocaleString(locale, style);
}
