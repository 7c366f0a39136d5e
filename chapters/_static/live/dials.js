// The live experiment's dials and presets. The page's address keeps the dials.
"use strict";
{
  const { asked, button, element, field, remember, withAttributes } = Slate.page;
  const { counted, number, read, whole } = Slate.text;
  const share = (value) => `${number(100 * value)}%`;

  // A dial also stops at its limits, and at any value that a chapter or the address gives.
  const DIALS = {
    n: { label: "People", write: whole, isWhole: true, stops: [50, 100, 200, 300, 500, 1000] },
    compliance: {
      label: "Compliers",
      write: share,
      stops: [0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.13, 0.16, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8],
    },
    selection: {
      label: "Selection",
      write: number,
      stops: [-10, -5, -2, 0, 1, 2, 3, 5, 7, 10, 15],
    },
    treated_share: {
      label: "Treatment arm",
      write: share,
      stops: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8],
    },
    events: {
      label: "Outcome",
      write: (events) => (events ? counted(events, "event") : "a score"),
      isWhole: true,
      stops: [2, 3, 4, 6, 8, 10, 15, 20, 30, 50],
    },
  };
  // In the order of the buttons, which is from the easy case to the hard ones.
  const PRESETS = {
    own: "This chapter's",
    many: "Many compliers",
    some: "Some compliers",
    few: "Few compliers",
    no_selection: "No selection",
    rare: "Rare outcome",
  };

  /** The dial's value in the address, if it is allowed; else `usual`, with a complaint. */
  function fromAddress(name, [least, most], usual, complain) {
    if (asked(name) === null) return usual;
    const [value, { isWhole }] = [read(asked(name)), DIALS[name]];
    if (value >= least && value <= most && (!isWhole || Number.isInteger(value))) return value;
    const allowed = `${isWhole ? "whole " : ""}number from ${number(least)} to ${number(most)}`;
    complain(`Ignored the address's ${name}, which must be a ${allowed}.`);
    return usual;
  }

  /** Calls `changed` with the settings, at once and whenever they change. */
  function controls({ sets, start, limits, presets }, changed) {
    const settings = { ...start };
    const same = (first, second) => Object.keys(DIALS).every((key) => first[key] === second[key]);
    const hasEvents = sets.includes("guarded") || start.events > 0;
    const offered = Object.keys(PRESETS)
      .map((name) => [name, presets[name]])
      .filter(([, preset]) => preset && (hasEvents || !preset.events));
    if (!offered.some(([, preset]) => same(preset, start))) offered.unshift(["own", start]);
    const names = Object.keys(DIALS).filter((name) => hasEvents || name !== "events");
    const keep = () => remember(Object.fromEntries(names.map((n) => [n, settings[n]])), panel);

    function dial(name) {
      const { label, write, stops: usual } = DIALS[name];
      const shown = withAttributes(element("b"), { "aria-hidden": true });
      const { box, input, complain } = field(element("span", `${label} `, shown), {
        type: "range",
        name,
      });
      settings[name] = fromAddress(name, limits[name], start[name], complain);
      const given = [settings[name], ...offered.map(([, preset]) => preset[name])];
      const stops = [...new Set([...limits[name], ...usual, ...given])].sort((a, b) => a - b);
      input.max = stops.length - 1;
      input.addEventListener("input", () => set({ [name]: stops[input.value] }));
      input.addEventListener("change", keep);
      function show() {
        input.value = stops.indexOf(settings[name]);
        input.disabled = name === "selection" && settings.events > 0;
        shown.textContent = write(settings[name]);
        input.setAttribute("aria-valuetext", shown.textContent);
      }
      return { box, show, complain };
    }

    function show() {
      for (const one of dials) one.show();
      buttons.forEach((one, k) => {
        one.setAttribute("aria-pressed", same(offered[k][1], settings));
      });
      changed(settings);
    }

    function set(values) {
      Object.assign(settings, values);
      for (const one of dials) one.complain("");
      show();
    }

    const dials = names.map(dial);
    const buttons = offered.map(([name, preset]) =>
      button(PRESETS[name], () => {
        set(preset);
        keep();
      }),
    );
    const panel = element("div.dials", ...dials.map(({ box }) => box));
    const group = { role: "group", "aria-label": "Presets" };
    show();
    return { presets: withAttributes(element("div.buttons", ...buttons), group), dials: panel };
  }

  Slate.dials = { controls };
}
