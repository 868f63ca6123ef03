// The picture alone, unless the station has a fault. A click or Enter fills the screen with it.

import { followFaults } from "../shared/faults.js";
import { Picture } from "../shared/picture.js";

const picture = new Picture();

function keepUp() {
  if (document.hidden) picture.stop("Waiting for the picture");
  else picture.play();
}

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else if (document.fullscreenEnabled) document.documentElement.requestFullscreen();
}

document.addEventListener("click", toggleFullScreen);
document.addEventListener("keydown", (event) => event.key === "Enter" && toggleFullScreen());
document.addEventListener("visibilitychange", keepUp);
followFaults(keepUp);
keepUp();
