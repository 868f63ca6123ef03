// The product list's page.

import { Editor } from "./editor.js";
import { offerImport } from "./import.js";
import { followStation, unknownCount } from "../shared/owner.js";
import { ProductTable } from "./table.js";
import { UnknownProducts } from "./unknown.js";

const refresh = () => [table.watch, unknown.watch, unknownCount].forEach((watch) => watch.ask());
const editor = new Editor(refresh);
const table = new ProductTable((product) => editor.open(product));
const unknown = new UnknownProducts(refresh);
offerImport(refresh);

// The status page sends a scan here to be named.
const wanted = new URLSearchParams(location.hash.slice(1)).get("add");
if (wanted) {
  history.replaceState(null, "", location.pathname);
  editor.open(null, wanted);
}

followStation();
table.watch.ask();
unknown.watch.ask();
