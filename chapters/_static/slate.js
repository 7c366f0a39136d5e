// A formula or table that is wider than the page says so, since a phone shows no scroll bar.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const watcher = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      target.classList.toggle("slate-wide", target.scrollWidth > target.clientWidth + 4);
    }
  });
  const boxes = "div.math, .pst-scrollable-table-container, article.mathjax_ignore table";
  for (const box of document.querySelectorAll(boxes)) watcher.observe(box);
});

// A link unfolds what it points to, such as "Run this chapter" or a folded lemma.
{
  const unfold = (hash) => {
    const fold = document.getElementById(hash.slice(1))?.closest("details");
    if (fold) fold.open = true;
  };
  addEventListener("load", () => unfold(location.hash));
  addEventListener("click", ({ target }) => unfold(target.closest("a")?.hash ?? ""));
}
