// The products that bear no barcode, as buttons. Many of them come with letters for a search.

import { fitTexts } from "./fit.js";
import { enable, onTouch, rearranging } from "./touch.js";
import { money } from "../shared/amounts.js";
import { byId, element, setText } from "../shared/common.js";
import { _ } from "../shared/words.js";

// As many as the smallest display shows at once.
const FEW = 12;
// With the key that deletes, these fill two rows of that display.
const MOST_LETTERS = 27;

const tiles = new Map();
let search = "";

export const priceOf = (offer, shop) => money(offer.price, shop) + (offer.by_weight ? `/${shop.weight_unit}` : "");

const lettersOf = (offer) => offer.folded.match(/\p{L}/gu) ?? [];
// Within a word too: German names run their words together.
const matches = (offer, letters) => lettersOf(offer).join("").includes(letters);
const startsWord = (offer, letters) => offer.folded.split(/\P{L}+/u).some((word) => word.startsWith(letters));

// From the names themselves, so that they suit any alphabet. Initials come before other letters.
function keysFor(offers) {
  const uses = new Map();
  for (const letters of offers.map(lettersOf)) {
    letters.forEach((letter, place) => uses.set(letter, (uses.get(letter) ?? 0) + (place ? 1 : offers.length)));
  }
  const commonest = [...uses.keys()].sort((one, other) => uses.get(other) - uses.get(one)).slice(0, MOST_LETTERS);
  return commonest.sort().map((letter) => Object.assign(element("button", "", letter.toUpperCase()), { value: letter }));
}

function show(letters) {
  search = letters;
  const found = [...tiles].filter(([, offer]) => matches(offer, search));
  found.sort(([, one], [, other]) => startsWord(other, search) - startsWord(one, search));
  rearranging(() => {
    setText("offers-title", search.toUpperCase() || _("Choose a product"));
    byId("tiles").replaceChildren(...found.map(([tile]) => tile));
    byId("tiles").scrollTop = 0;
    fitTexts();
  });
  const names = found.map(([, offer]) => lettersOf(offer).join(""));
  for (const key of byId("letters").children) {
    enable(key, key.value ? names.some((name) => name.includes(search + key.value)) : search !== "");
  }
}

export function drawOffers(offers, shop) {
  tiles.clear();
  for (const offer of offers) {
    const parts = [element("bdi", "name", offer.name), " ", element("small", "", priceOf(offer, shop))];
    tiles.set(element("button", "fit", ...parts), offer);
  }
  byId("letters").replaceChildren(...keysFor(offers), byId("unletter"));
  byId("letters").hidden = offers.length <= FEW;
  show("");
}

export const onOffer = (choose) => onTouch(byId("tiles"), (tile) => choose(tiles.get(tile)));

const erase = () => show([...search].slice(0, -1).join(""));

onTouch(byId("letters"), (key) => (key.value ? show(search + key.value) : erase()));
document.addEventListener("keydown", (event) => {
  if (!byId("offers").open) return;
  if (event.key === "Backspace") erase();
  else [...byId("letters").children].find((key) => key.value === event.key.toLowerCase())?.click();
});
