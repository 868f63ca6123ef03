// What the owner's pages share: the station's state, its faults, its unknown products, and pagers.

import { byId, setText } from "./common.js";
import { FAULTS, alertAs, followFaults } from "./faults.js";
import "./notices.js";
import { Watch } from "./requests.js";
import { setStationTime } from "./station-time.js";

const UNKNOWN_POLL_MS = 3000;
const STATES = { starting: "Starting", scanning: "Scanning", fault: "Fault", lost: "Offline" };

// Each page calls this once. `heard` and `lost` are as for followFaults.
export function followStation(heard, lost) {
  followFaults(
    (status) => {
      setStationTime(status.local_time);
      setText("station", status.station);
      showState(status.state);
      heard?.(status);
    },
    (failure) => {
      showState(failure.isRefusal ? "fault" : "lost");
      lost?.(failure);
    },
  );
  if (byId("unknown-badge")) unknownCount.ask();
}

function showState(state) {
  document.body.dataset.state = state;
  setText("state", STATES[state] ?? state);
}

// The next page of a table starts at its top, which on a phone has long been scrolled past.
document.addEventListener("click", ({ target }) => {
  const table = target.closest('.pager [aria-disabled="false"]')?.closest(".card").querySelector("table:not([hidden])");
  if (table?.getBoundingClientRect().top < 0) table.scrollIntoView();
});

// The number beside "Products" in the navigation.
export const unknownCount = new Watch({
  async load(get) {
    const { total } = await get("api/products/unknown?limit=1");
    byId("unknown-badge").hidden = total === 0;
    setText("unknown-count", total.toLocaleString());
  },
  settled: alertAs(FAULTS.catalog),
  everyMs: UNKNOWN_POLL_MS,
});
