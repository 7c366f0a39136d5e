// The live experiment. slate/book/live.py says what it is given.
"use strict";

Slate.kinds.experiment = (given) => {
  const { button, element } = Slate.page;
  const { frame, piles } = Slate.piles;
  const { cast, latest, morals } = Slate.story;
  const [AT_FIRST, MANY, MOST] = [2000, 1000, 50000];

  const people = element("p.cast");
  const picture = element("div.piles");
  const count = element("span.count");
  const key = element("p.small");
  const top = element("p.small");
  const story = element("div.story");
  let lottery;
  let view;

  function draw() {
    picture.replaceChildren(...piles(lottery, given.sets, view));
    count.textContent = Slate.text.counted(lottery.fits.length, "assignment");
    top.textContent = latest(lottery);
    story.replaceChildren(...morals(lottery, given.sets, given.levels.alpha));
  }

  function assign(times, { afresh = false } = {}) {
    // Beyond MOST, the oldest are forgotten, so that a held key cannot fill the memory.
    lottery.fits = afresh ? [] : lottery.fits.slice(times - MOST);
    lottery.assign(times);
    draw();
  }

  const { presets, dials } = Slate.dials.controls(given, (settings) => {
    lottery = new Slate.lottery.Lottery(settings, given.levels);
    lottery.assign(AT_FIRST);
    view = frame(lottery);
    people.textContent = cast(lottery.people);
    key.replaceChildren(
      "Each row is one random assignment. ",
      element("b", "Thick bars miss"),
      " the true effect, and arrows are infinite ends. Lengths are medians. A grey bar counts " +
        `the extra ${lottery.people.events ? "events" : "always-takers"} in the treatment arm.`,
    );
    draw();
  });
  const again = button("Assign again", () => assign(1));
  again.classList.add("live-main");
  const buttons = element(
    "div.buttons",
    again,
    button(`${Slate.text.whole(MANY)} more`, () => assign(MANY)),
    button("Start over", () => assign(1, { afresh: true })),
    count,
  );
  for (const changing of [story, top]) changing.setAttribute("aria-live", "polite");
  return [element("div.experiment", presets, dials, people, picture, key, buttons, story, top)];
};
