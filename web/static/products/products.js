// The product list's page.

import { Editor } from "./editor.js";
import { offerImport } from "./import.js";
import { ProductTable } from "./table.js";
import { UnknownProducts } from "./unknown.js";

const POLL_MS = 3000;

const refresh = () => Promise.all([table.reload(), unknown.reload()]);
const editor = new Editor(refresh);
const table = new ProductTable((product) => editor.open(product));
const unknown = new UnknownProducts(refresh);
const lookForImport = offerImport(refresh);

function poll() {
  if (document.hidden) return;
  unknown.reload();
  lookForImport();
  table.refresh();
}

// The status page sends a scan here to be named.
const wanted = new URLSearchParams(location.hash.slice(1)).get("add");
if (wanted) {
  history.replaceState(null, "", location.pathname);
  editor.open(null, wanted);
}

poll();
setInterval(poll, POLL_MS);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
