// The analysis of a trial's eight counts, with the checks of slate/analysis/checks.py in the words
// of slate/messages.py. counts[assigned][received][outcome] is a number of people.
"use strict";
{
  const { freedom, snap, summarize } = Slate.effects;
  const { analyse, covers, makeRule, pvalues } = Slate.sets;
  const { counted, number, tenths } = Slate.text;

  const robustF = ({ w, neyman }) => (w === 0 ? 0 : w ** 2 / neyman.ww);

  function arm([[untreated0, untreated1], [treated0, treated1]]) {
    const [y, w] = [untreated1 + treated1, treated0 + treated1];
    return { n: untreated0 + untreated1 + w, y, w, yy: y, yw: treated1 };
  }

  /** The smaller arm's size over the kurtosis of Y − τ̂W, as in slate/beyond/guarded.py. */
  function effectiveSize(counts, [control, treated], estimate) {
    if (Number.isNaN(estimate)) return 0;
    const n = control.n + treated.n;
    const [meanY, meanW] = [(control.y + treated.y) / n, (control.w + treated.w) / n];
    let [squares, fourthPowers] = [0, 0];
    for (const w of [0, 1]) {
      for (const y of [0, 1]) {
        const people = counts[0][w][y] + counts[1][w][y];
        const deviation = y - meanY - estimate * (w - meanW);
        squares += people * deviation ** 2;
        fourthPowers += people * deviation ** 4;
      }
    }
    if (snap(squares, n * meanY * (1 - meanY)) === 0) return 0;
    const kurtosis = (n * fourthPowers) / squares ** 2;
    return Math.min(control.n, treated.n) / kurtosis;
  }

  /** Which set to report, and the sentence of slate/analysis/wording.py that says why. */
  function recommend({ effects, strong }, size, { strong_f, large_size }) {
    const f = robustF(effects);
    const conditions =
      `a robust F over ${strong_f} (here ${f < 1e9 ? tenths(f) : "infinite"}) and an effective ` +
      `size of ${large_size} or more (here ${tenths(Math.floor(10 * size) / 10)})`;
    if (f > strong_f && size >= large_size) {
      const chosen = `the two-stage set (${strong ? "Wald interval" : "FAR set"})`;
      return {
        method: "two_stage",
        reason: `We report ${chosen}, as the trial has ${conditions}.`,
      };
    }
    const reason = `We report the guarded set, as the two-stage set needs both ${conditions}.`;
    return { method: "guarded", reason };
  }

  function* cautions({ sets, stdError }, method, n, ones, handful) {
    const named = { "the guarded set": sets.guarded, Wald: sets.wald, FAR: sets.far };
    const holding = Object.keys(named).filter((name) => covers(named[name], 0));
    const others = Object.keys(named).filter((name) => !holding.includes(name));
    if (!sets.far.length) {
      yield "No effect fits these data, so FAR is empty: assignment moved the outcome but not " +
        "the treatment. Check the coding of the treatment, and the exclusion restriction.";
    } else if (holding.length && others.length) {
      yield "The sets disagree on whether the effect could be zero: it is inside " +
        `${holding.join(" and ")}, and outside ${others.join(" and ")}.`;
    }
    if (stdError === 0) {
      yield "The estimated variance is 0, up to rounding, so the Wald interval is one point.";
    }
    const events = Math.min(ones, n - ones);
    const most = 1 + 1e-9; // an effect of exactly 1 may be computed as a little more
    const isImpossible = sets[method].every(([low, high]) => high < -most || low > most);
    if (events && sets[method].length && isImpossible) {
      yield "The outcome has two values, so the effect lies between −1 and 1, but the set has no " +
        "such value. That is evidence against the exclusion restriction, or of defiers.";
    }
    if (events <= handful && 2 * events < n) {
      const but = events ? `but ${counted(events, "unit")}` : "units";
      yield `The outcome has the same value for all ${but}. With so few events, any confidence ` +
        "set may miss too often.";
    }
  }

  function* notes(effects) {
    const { w } = effects;
    if (w === 0) {
      yield "Estimated compliance is exactly 0, so the estimate is undefined and the Wald " +
        "interval is the whole line.";
    }
    if (w < 0) {
      const otherwise =
        robustF(effects) < 10 ? "the instrument is very weak" : "assignment lowered take-up";
      yield `Estimated compliance is negative (${number(w, 3)}). The coding of assigned or ` +
        `received may be reversed; if not, ${otherwise}.`;
    }
  }

  function analyseCounts(counts, { levels, handful, thresholds }) {
    const [control, treated] = counts.map(arm);
    const rule = makeRule(levels, freedom(control.n, treated.n));
    const fit = analyse(summarize(control, treated), rule);
    const size = Number(effectiveSize(counts, [control, treated], fit.estimate).toFixed(9));
    const { method, reason } = recommend(fit, size, thresholds);
    return {
      ...fit,
      size,
      method,
      reason,
      pvalues: pvalues(fit, rule),
      cautions: [...cautions(fit, method, control.n + treated.n, control.y + treated.y, handful)],
      notes: [...notes(fit.effects)],
    };
  }

  Slate.counts = { arm, analyseCounts };
}
