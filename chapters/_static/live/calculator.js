// The calculator for a trial's eight counts. slate/book/live.py says what it is given.
"use strict";

Slate.kinds.calculator = (given) => {
  const { element, field, withAttributes } = Slate.page;
  const { analyseCounts, arm } = Slate.counts;
  const { number, readCount, set, whole } = Slate.text;
  const MOST = 10_000_000; // in a cell, so that the sums of products stay exact
  const ARMS = ["Control arm", "Treatment arm"];
  const RECEIVED = ["untreated", "treated"];
  const OUTCOMES = ["Outcome 0", "Outcome 1"];

  const fields = ARMS.map((armName, z) =>
    RECEIVED.map((received, w) =>
      OUTCOMES.map((outcome, y) =>
        field("", {
          inputmode: "numeric",
          value: given.counts[z][w][y],
          "aria-label": `${armName}, ${received}, ${outcome.toLowerCase()}`,
        }),
      ),
    ),
  );
  const results = withAttributes(element("div.results"), { "aria-live": "polite" });

  function read({ input, complain }) {
    const count = readCount(input.value);
    complain(count <= MOST ? "" : `Give a whole number from 0 to ${whole(MOST)}.`);
    return count <= MOST ? count : NaN;
  }

  function report(fit) {
    const level = `${number(100 * (1 - given.levels.alpha))}%`;
    const p = fit.pvalues[fit.method];
    const error = `${number(fit.estimate)} (standard error ${number(fit.stdError)})`;
    const rows = {
      Estimate: fit.effects.w ? error : "undefined",
      [`${level} confidence set`]: set(fit.sets[fit.method]),
      "p-value for no effect": p < 1e-4 ? "< 0.0001" : number(p, 3),
      Compliance: number(fit.effects.w),
    };
    const { two_stage, wald, far, guarded } = fit.sets;
    const recommendedFirst = { [fit.method]: fit.sets[fit.method], two_stage, wald, far, guarded };
    const remark = (kind) => (text) => element("p.remark", element("b", `${kind}: `), text);
    return [
      element(
        "div.answer",
        ...Object.entries(rows).flatMap(([name, value]) => [
          element("span", name),
          element("b", value),
        ]),
      ),
      element("p.reason", fit.reason),
      ...fit.cautions.map(remark("Caution")),
      ...fit.notes.map(remark("Warning")),
      element("p.small", "All four sets, for comparison. The dashed line is no effect."),
      Slate.bars.listing(recommendedFirst, { mark: 0 }),
    ];
  }

  function update() {
    const counts = fields.map((ofArm) => ofArm.map((pair) => pair.map(read)));
    const sizes = counts.map((ofArm) => arm(ofArm).n);
    sizes.forEach((size, z) => {
      if (size < 2)
        fields[z][1][1].complain(`The ${ARMS[z].toLowerCase()} needs 2 people or more.`);
    });
    const shown = sizes.every((size) => size >= 2)
      ? report(analyseCounts(counts, given))
      : [element("p", "Correct the counts marked in red to see the result.")];
    results.replaceChildren(...shown);
  }

  const table = element("div.counts", element("span"), element("b", OUTCOMES[1]));
  table.append(element("b", OUTCOMES[0]));
  for (const z of [1, 0]) {
    for (const w of [1, 0]) {
      const name = element("span", element("b", ARMS[z]), RECEIVED[w]);
      table.append(name, fields[z][w][1].box, fields[z][w][0].box);
    }
  }
  table.addEventListener("input", update);
  update();
  return [table, results];
};
