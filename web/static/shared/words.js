// The shopper's language. Every sentence that is given to these functions is in web/locales.

const words = JSON.parse(document.getElementById("words").textContent);
const texts = new Map(Object.entries(words.texts));

// How amounts and dates are written. Without one, the browser decides.
export const locale = words.locale || undefined;

const filled = (text, values) => text.replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);

export const _ = (english, values = {}) => filled(texts.get(english) ?? english, values);

// The sentences may have {count}.
export function ngettext(one, many, count) {
  const text = texts.get(one) ?? (count === 1 ? one : many);
  const like = count < 100 ? count : 100 + (count % 100);
  return filled(text.forms?.[text.choice[like]] ?? text, { count });
}
