// Shrinks text that would be cut off. A translation or the owner's own words may be of any length.

const SCALES = [1, 0.92, 0.85, 0.78, 0.7, 0.62];

const fitted = new WeakMap();
const overflows = (box) => box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight;

// The style sheet sizes the text of each element of class "fit" by --fit. One that overflows even
// at the smallest size gets the class "tight", which shortens a product's name.
export function fitTexts() {
  for (const box of document.querySelectorAll(".fit")) {
    const content = `${box.clientWidth} ${box.clientHeight} ${box.textContent}`;
    if (!box.clientWidth || fitted.get(box) === content) continue;
    fitted.set(box, content);
    box.classList.remove("tight");
    const fits = SCALES.some((scale) => {
      box.style.setProperty("--fit", scale);
      return !overflows(box);
    });
    box.classList.toggle("tight", !fits);
  }
}
