// Times as the station's own clock shows them, since `from` and `to` mean those. A local time is a
// text such as 2026-03-31T14:00:05+02:00, and is formatted as if its first part were in UTC.

const WALL = "2026-03-31T14:00:05".length;
const DAY = "2026-03-31".length;
const DAY_MS = 86400000;

// Until the station has told its time, it is taken to be the viewer's.
let offsetMs = -60000 * new Date().getTimezoneOffset();
let aheadMs = 0;

const wall = (local) => new Date(local.length > DAY ? `${local.slice(0, WALL)}Z` : local);
const dayAt = (ms) => new Date(ms + offsetMs).toISOString().slice(0, DAY);
const unbroken = (text) => text.replace(/\s/g, "\u00a0");

export function setStationTime(local) {
  offsetMs = wall(local) - new Date(local);
  aheadMs = new Date(local) - Date.now();
}

// For a time in UTC that is recent enough to have the present offset.
export const toLocal = (iso) => new Date(new Date(iso).getTime() + offsetMs).toISOString().slice(0, WALL);

export const today = () => dayAt(Date.now() + aheadMs);

export const addDays = (day, days) => new Date(wall(day).getTime() + days * DAY_MS).toISOString().slice(0, DAY);

export const aheadOfViewerMs = () => aheadMs;

export const isViewersZone = () => offsetMs === -60000 * new Date().getTimezoneOffset();

export const format = (local, style) => unbroken(wall(local).toLocaleString(undefined, { ...style, timeZone: "UTC" }));

export function dayText(local) {
  const year = local.slice(0, 4) === today().slice(0, 4) ? undefined : "numeric";
  return format(local, { year, month: "short", day: "numeric" });
}

// With the date, unless it is today's by both clocks. A line breaks only between the two.
export function momentText(local) {
  if (!local) return "";
  const time = format(local, { timeStyle: "medium" });
  return local.startsWith(today()) && local.startsWith(dayAt(Date.now())) ? time : `${dayText(local)}, ${time}`;
}
