// Why a code is not read, and what to do, in words. The list and both aids use them alike.

// The name of each cause, and its cure.
export const CAUSES = {
  small: ["Too small", "Hold the item closer to the camera."],
  blurred: ["Blurred", "Hold it still, at the distance at which the lens is sharp."],
  glare: ["Glare", "Tilt the item, or move the lamp."],
  dark: ["Too dark", "Give the item more light."],
  cut_off: ["Cut off", "Part of the code was outside the picture."],
  type_off: ["A type that is off", ""],
  outside: ["Outside the zone", "The station reads codes only within its zone."],
  unknown: ["No clear cause", "The label may be damaged, or of a type that the station does not read."],
};
const HINTS = {
  closer: "Closer",
  further: "Further away",
  left: "Move left",
  right: "Move right",
  up: "Move up",
  down: "Move down",
  hold: "Hold still",
};
const PROBLEMS = {
  blurred: "Blurred: back away",
  dark: "Too dark: add light",
  glare: "Glare: tilt the item",
};

export const inWords = (aim) => PROBLEMS[aim?.problem] ?? HINTS[aim?.hint] ?? CAUSES[aim?.cause]?.[0] ?? "";
