// For a row of the history that has no name: naming it in place, and looking its number up.

import { byId, element, newButton, onSubmit, visible } from "../shared/common.js";
import { attempt } from "../shared/forms.js";
import { toast } from "../shared/notices.js";
import { request } from "../shared/requests.js";

const BOOK = /^0(978|979[1-9])/;
// These numbers mean something only within one shop.
const IN_STORE = /^(02|00[24]|000000[02])/;

// In the shortest of 8, 12, 13 and 14 digits.
const printed = (gtin) => gtin.replace(/^(0{6}|00?)/, "");

// The owner's browser follows the link. The station asks nobody.
function lookUp(gtin) {
  if (!gtin || IN_STORE.test(gtin)) return "";
  const [site, address] = BOOK.test(gtin)
    ? ["Open Library", "https://openlibrary.org/isbn/"]
    : ["Open Food Facts", "https://world.openfoodfacts.org/product/"];
  const link = { href: address + printed(gtin), target: "_blank", rel: "noreferrer", title: `Look it up at ${site}` };
  return Object.assign(element("a", "", "Look up"), link);
}

// `text` is the code as it was scanned. "named" is sent up from the row once it has been saved.
export function namingOffer(text, gtin) {
  const offer = element("p", "naming", lookUp(gtin));
  if (!byId("naming-form")) return offer.firstElementChild ? offer : ""; // The product list is off.
  const barcode = gtin && !/^\d{8,13}$/.test(text) ? printed(gtin) : text;
  const button = newButton(() => openForm(offer, { barcode, gtin, own_number: !gtin }), "", "Name");
  offer.prepend(Object.assign(button, { ariaLabel: `Name ${visible(text)}` }));
  return offer;
}

export const isNaming = () => byId("results").querySelector("form") !== null;

function openForm(offer, code) {
  byId("results").querySelector("form")?.remove();
  const form = byId("naming-form").content.firstElementChild.cloneNode(true);
  form.addEventListener("reset", () => form.remove());
  form.addEventListener("keydown", ({ key }) => key === "Escape" && form.remove());
  onSubmit(form, () => {
    attempt(form, `Naming ${visible(code.barcode)}`, async () => {
      const { name } = await request("POST", "api/products", { json: { ...code, ...Object.fromEntries(new FormData(form)) } });
      toast(`“${name}” is now in the product list.`);
      form.remove();
      byId("results").dispatchEvent(new Event("named"));
    });
  });
  offer.after(form);
  form.elements.name.focus();
  form.scrollIntoView({ block: "center" });
}
