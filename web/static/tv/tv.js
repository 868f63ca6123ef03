// The picture alone. A click or Enter fills the screen with it.

import { Picture } from "../shared/picture.js";

const RETRY_MS = 1000;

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
setInterval(keepUp, RETRY_MS);
keepUp();
