// The live experiment's picture: a row for each recent assignment, with its imbalance and its sets.
"use strict";
{
  const { element, withAttributes } = Slate.page;
  const { row, tick, upright } = Slate.bars;
  const { median } = Slate.lottery;
  const { covers } = Slate.sets;
  const { NAMES, number, percent } = Slate.text;
  const ROWS = 22;

  /** Edges that hold most of the Wald intervals so far, and most of the luck. */
  function frame({ fits, people, fairShare }) {
    const farthest = fits
      .map(({ sets }) => Math.max(...sets.wald[0].map((end) => Math.abs(end - people.effect))))
      .filter((distance) => distance > 0 && distance < Infinity);
    const reach = 2 * median(farthest) || 1;
    const luck = 1 + 3.5 * median(fits.map((fit) => Math.abs(fit.markedTreated - fairShare)));
    return { reach, edges: [people.effect - reach, people.effect + reach], luck: [-luck, luck] };
  }

  function column(name, heading, rows, description, ticks) {
    const pile = withAttributes(element("div.pile", ...rows), {
      role: "img",
      "aria-label": description,
    });
    pile.style.setProperty("--rows", ROWS);
    const axis = withAttributes(element("div.axis", ...ticks), { "aria-hidden": true });
    return element(`div.column.${name}`, element("div.heading", ...heading), pile, axis);
  }

  function luckColumn({ people, fairShare }, recent, { luck }) {
    const rows = recent.map(({ markedTreated }) => {
      const surplus = markedTreated - fairShare;
      return row([[Math.min(0, surplus), Math.max(0, surplus)]], luck);
    });
    const what = people.events ? "events" : "always-takers";
    const heading = [element("b", "Imbalance"), element("span", `in ${what}`)];
    const step = Math.round(0.7 * luck[1]);
    const ticks = [tick(-step, luck), tick(step, luck, `+${step}`)];
    const description = `How many more ${what} than expected each assignment put in treatment.`;
    return column("luck", heading, [...rows, upright(0, luck)], description, ticks);
  }

  function setColumn(name, lottery, recent, { reach, edges }) {
    const truth = lottery.people.effect;
    const missed = recent.map((fit) => !covers(fit.sets[name], truth));
    const rows = recent.map((fit, k) => row(fit.sets[name], edges, missed[k]));
    const { coverage, length } = lottery.score(name);
    const heading = [
      element("b", NAMES[name]),
      element("span", "covers ", element("b.coverage", percent(coverage))),
      length === Infinity
        ? element("span", "mostly unbounded")
        : element("span", "length ", element("b.length", number(length, 3))),
    ];
    const step = Number((0.75 * reach).toPrecision(1));
    const centre = step >= 5 * truth ? 0 : truth; // round numbers, where they are nearly as good
    const ticks = [-step, step].map((offset) => tick(centre + offset, edges));
    ticks.push(tick(truth, edges, "truth"));
    const misses = missed.filter(Boolean).length;
    const description = `${NAMES[name]} misses in ${misses} of the last ${recent.length}.`;
    return column(name, heading, [...rows, upright(truth, edges)], description, ticks);
  }

  function piles(lottery, names, view) {
    const recent = lottery.fits.slice(-ROWS).reverse();
    const sets = names.map((name) => setColumn(name, lottery, recent, view));
    return [luckColumn(lottery, recent, view), ...sets];
  }

  Slate.piles = { frame, piles };
}
