// An aid asks only while its <details> is open.

import { byId } from "../shared/common.js";
import { alertAs } from "../shared/faults.js";
import { Watch } from "../shared/requests.js";

// No answer, and the end, are shown as {}.
export function followWhileOpen(id, url, everyMs, show) {
  const alert = alertAs(`The ${id} aid is not working.`);
  function settled(failure) {
    if (failure || !byId(id).open) show({});
    alert(failure);
  }
  const aid = new Watch({ load: async (get) => show(await get(url)), settled, everyMs });
  byId(id).addEventListener("toggle", () => {
    if (byId(id).open) return aid.ask();
    aid.stop();
    settled(null);
  });
}
