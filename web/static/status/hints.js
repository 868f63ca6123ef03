// The station's aim in words. Both aids use them, so that they cannot disagree.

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

export const inWords = (aim) => PROBLEMS[aim?.problem] ?? HINTS[aim?.hint] ?? "";
