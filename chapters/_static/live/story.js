// What the live experiment says. Each sentence is chosen by the assignments that were drawn.
"use strict";
{
  const { element } = Slate.page;
  const { NAMES, counted, number, percent, whole } = Slate.text;
  const ENOUGH = 1000; // assignments for a verdict
  const SUBJECTS = { ...NAMES, two_stage: "The two-stage set", guarded: "The guarded set" };

  function cast({ n, compliers, always, events, effect, selection }) {
    const are = (count, article, type) =>
      count === 1 ? `1 is ${article} ${type}` : `${whole(count)} are ${type}s`;
    const gap = `${number(Math.abs(selection))} ${selection > 0 ? "higher" : "lower"}`;
    const scores = selection ? `would score ${gap} anyway (selection)` : "would score as others do";
    const regardless = `, treated in either arm${events ? "" : `, who ${scores}`}`;
    return (
      `Of ${whole(n)} people, ${are(compliers, "a", "complier")}. ` +
      (always ? `Another ${are(always, "an", "always-taker")}${regardless}. ` : "") +
      (events
        ? `The event happens to ${whole(events)} of the ${whole(n)}, whatever their arm. `
        : "") +
      `The true effect on compliers is ${effect}.`
    );
  }

  function latest({ fits, people, marked }) {
    const { markedTreated, effects, estimate } = fits.at(-1);
    const what = counted(marked, people.events ? "event" : "always-taker");
    return (
      "In the top row, " +
      (marked ? `the treatment arm got ${whole(markedTreated)} of the ${what}, ` : "") +
      `the estimated compliance is ${percent(effects.w)}, and the estimated effect is ` +
      `${effects.w ? number(estimate, 3) : "undefined"}.`
    );
  }

  /** What a method's `score` costs in length, beside the `other` method's. */
  function price(score, other, otherName) {
    if (score.unbounded >= 0.5) {
      const share = percent(score.unbounded);
      return `The price: ${share} of its sets are unbounded. Such a trial says little about the effect.`;
    }
    const excess = score.length / other.length - 1;
    if (!Number.isFinite(excess)) return "";
    const size =
      excess >= 1
        ? `${number(1 + excess, 2)} times as long as`
        : `${percent(Math.abs(excess))} ${excess < 0 ? "shorter" : "longer"} than`;
    return `Its median set is ${size} ${otherName}'s.`;
  }

  function choices(lottery) {
    const strong = lottery.fits.filter((fit) => fit.strong);
    const chosen = `It chose Wald in ${percent(strong.length / lottery.fits.length)} of assignments`;
    if (!strong.length) return `${chosen}.`;
    return `${chosen}, and ${percent(1 - lottery.score("wald", strong).coverage)} of those missed.`;
  }

  /** The reason for each method's verdict. `margin` is how far chance can move a coverage. */
  function reasons(lottery, names, fails, margin) {
    const { events, selection, always } = lottery.people;
    const [wald, far] = [lottery.score("wald"), lottery.score("far")];
    const poorVariance = events
      ? "An arm that gets few of the events, or none, shows too low a mean and too low a variance."
      : "A small arm, or a few outlying scores, makes the estimated variance unreliable.";
    const surplus =
      "When one arm gets extra always-takers by chance, Wald mistakes them for compliers, and " +
      `credits the treatment with their ${selection > 0 ? "higher" : "lower"} scores. ` +
      "Beside a long grey bar, its interval is short and wrong.";
    const harmless = "An imbalance in always-takers does no harm if they score as others do.";

    function ofWald() {
      if (!fails(wald)) return always && !events && !selection ? harmless : "";
      if (!events && selection && wald.coverage < far.coverage - margin / 2) return surplus;
      return fails(far) ? poorVariance : "";
    }

    function ofFar() {
      if (!fails(far)) return price(far, wald, "Wald");
      const isSaid = names.includes("wald") && ofWald() === poorVariance;
      return isSaid ? "It uses the same variances." : poorVariance;
    }

    return {
      wald: ofWald,
      far: ofFar,
      two_stage: () => choices(lottery),
      guarded: () => price(lottery.score("guarded"), far, "FAR"),
    };
  }

  function morals(lottery, names, alpha) {
    if (lottery.fits.length < ENOUGH) {
      return [element("p", `Keep assigning: a verdict takes ${whole(ENOUGH)} assignments.`)];
    }
    const margin = 3.6 * Math.sqrt((alpha * (1 - alpha)) / ENOUGH); // 2.5 points at 95%
    const fails = ({ coverage }) => coverage < 1 - alpha - margin;
    const reason = reasons(lottery, names, fails, margin);

    function verdict(score) {
      const excess = score.coverage - (1 - alpha);
      if (fails(score)) {
        return `misses ${percent(1 - score.coverage)} of the time, not ${number(100 * alpha)}%`;
      }
      // A coverage near the margin should not swing from praise to blame between runs.
      if (excess < -0.6 * margin) return "covers a little less often than promised";
      return `covers ${excess > margin ? "more often than" : "about as often as"} promised`;
    }

    return names.map((name) => {
      const heading = element("b", `${SUBJECTS[name]} ${verdict(lottery.score(name))}.`);
      return element(`p.moral.${name}`, heading, ` ${reason[name]()}`);
    });
  }

  Slate.story = { cast, latest, morals };
}
