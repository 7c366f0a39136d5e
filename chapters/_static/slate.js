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

// An exercise's link to "Run this chapter" also unfolds it.
addEventListener("click", ({ target }) => {
  if (target.closest(".slate-try a")) document.getElementById("run-this-chapter").open = true;
});
