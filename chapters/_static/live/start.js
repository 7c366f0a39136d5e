// Puts each live figure in place of its still. These are classic scripts, since a page opened
// from a file cannot load modules. slate/book/live.py has their order.
"use strict";

globalThis.Slate = { kinds: {} };

addEventListener("DOMContentLoaded", () => {
  for (const root of document.querySelectorAll(".slate-live")) {
    const still = [...document.images].find(
      (image) => root.compareDocumentPosition(image) & Node.DOCUMENT_POSITION_FOLLOWING,
    );
    const parts = Slate.kinds[root.dataset.kind](JSON.parse(root.dataset.given));
    root.append(...parts);
    root.classList.add("mathjax_ignore");
    still.classList.add("live-still");
    still.classList.toggle("live-printed", root.dataset.kind === "experiment");
    (still.closest("a") ?? still).before(root); // Sphinx links an image to its file
  }
});
