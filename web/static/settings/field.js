// One setting on the page, made from its declaration. See appliance/settings/describing.py.

import { element, sentence } from "../shared/common.js";

const make = (tag, properties, ...children) => Object.assign(element(tag, "", ...children), properties);
const tick = (input, label) => element("label", "tick", input, label);
const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
// What is no number is sent as it was typed, so that the station says what is wrong with it.
const numberIn = (text) => (/^\s*-?\d+\s*$/.test(text) ? Number(text) : text);
// As "eur" stands for "EUR".
const spelt = (text, suggested) => suggested?.find(([value]) => value.toLowerCase() === text.toLowerCase())?.[0] ?? text;
const escaped = (text) => JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"');
const unescaped = (text) => text.replace(/\\([\\bfnrt]|u[\da-fA-F]{4})/g, (sign) => JSON.parse(`"${sign}"`));

export class Field {
  #control;
  #loaded;
  // What Reset has put into the control, if it was pressed.
  #reset;

  constructor(declared) {
    Object.assign(this, declared);
    [this.section, this.key] = this.name.split(".");
    this.#control = controlFor(declared);
    this.#control.write(this.value);
    this.#loaded = this.read();
    const problem = element("p", "problem");
    problem.dataset.field = this.name;
    this.node = element("div", "field", ...this.#control.nodes, element("small", "", this.help), problem);
    this.#showOrigin();
    for (const input of this.node.querySelectorAll("input, select, textarea")) input.disabled = !this.isSettable;
  }

  read = () => this.#control.read();

  // As if the owner had typed it.
  write(value) {
    this.#control.write(value);
    this.node.dispatchEvent(new Event("input", { bubbles: true }));
  }

  // The new value, null to reset it, or undefined if it is as it was.
  change() {
    if (same(this.read(), this.#reset)) return null;
    return same(this.read(), this.#loaded) ? undefined : this.read();
  }

  #showOrigin() {
    const origin = this.isSecret && !this.isSet ? "None has been typed here." : sentence(this.origin);
    const words = element("span", "", origin);
    const reset = make("button", { className: "button", type: "button", ariaLabel: `Reset ${this.label}` }, "Reset");
    reset.addEventListener("click", () => {
      this.#reset = this.below;
      this.write(this.below);
    });
    this.node.addEventListener("input", () => {
      words.textContent = this.change() === undefined ? origin : "Not saved yet.";
    });
    this.node.append(element("small", "origin", words, this.isSaved ? reset : ""));
  }
}

// Its nodes, and the ways to read and write its value.
function controlFor(declared) {
  const { name, label, value, choices } = declared;
  if (typeof value === "boolean") {
    const box = make("input", { name, type: "checkbox" });
    return { nodes: [tick(box, label)], read: () => box.checked, write: (checked) => Object.assign(box, { checked }) };
  }
  if (Array.isArray(value) && choices) {
    const boxes = choices.map(([choice]) => make("input", { name, type: "checkbox", value: choice }));
    const group = element("div", "ticks", ...boxes.map((box, place) => tick(box, choices[place][1])));
    return {
      nodes: [element("span", "", label), Object.assign(group, { role: "group", ariaLabel: label })],
      read: () => boxes.filter((box) => box.checked).map((box) => box.value),
      write: (chosen) => boxes.map((box) => Object.assign(box, { checked: chosen.includes(box.value) })),
    };
  }
  const [input, parse = String, show = String] = inputFor(declared);
  const nodes = [make("label", { htmlFor: name }, label), Object.assign(input, { id: name, name })];
  if (declared.suggested) {
    input.setAttribute("list", `${name}-list`);
    nodes.push(make("datalist", { id: `${name}-list` }, ...options(declared.suggested)));
  }
  return { nodes, read: () => parse(input.value), write: (next) => Object.assign(input, { value: show(next) }) };
}

const options = (pairs) => pairs.map(([value, label]) => new Option(label, value));

// The element, and how its text and the value are made of each other.
function inputFor({ value, choices, suggested, isSecret, isEscaped }) {
  const text = make("input", { autocomplete: "off", autocapitalize: "none", spellcheck: false });
  if (choices) return [make("select", {}, ...options(choices))];
  if (isSecret) return [make("input", { type: "password", autocomplete: "new-password" })];
  if (isEscaped) return [text, unescaped, escaped];
  if (typeof value === "number") return [Object.assign(text, { inputMode: "numeric" }), numberIn];
  if (!Array.isArray(value)) return [text, (typed) => spelt(typed.trim(), suggested)];
  if (typeof value[0] === "number") return [text, (typed) => typed.split(",").map(numberIn), (list) => list.join(", ")];
  const lines = (typed) => (typed.trim() ? typed.trim().split("\n") : []);
  return [make("textarea", { rows: 3, placeholder: "One on each line" }), lines, (list) => list.join("\n")];
}
