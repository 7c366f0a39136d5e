// Numbers and sets, as the page writes them.
"use strict";
{
  const NAMES = { wald: "Wald", far: "FAR", two_stage: "Two-stage", guarded: "Guarded" };

  const signed = (digits) => digits.replace("-", "−").replace("Infinity", "∞");
  const number = (value, digits = 4) => signed(String(Number(value.toPrecision(digits))));
  const fixed = (value) => signed(value.toFixed(2));
  const whole = (value) => value.toLocaleString("en-US");
  const tenths = (value) =>
    value.toLocaleString("en-US", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
  const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

  /** A share as a percentage, which reads 0% or 100% only if it is. */
  function percent(share) {
    if (share > 0.99 && share < 1) return `${Math.min(100 * share, 99.9).toFixed(1)}%`;
    return `${Math.abs(share) < 0.01 ? number(100 * share, 1) : signed((100 * share).toFixed())}%`;
  }

  function set(pieces, write = number) {
    const piece = ([low, high]) =>
      `${low === -Infinity ? "(" : "["}${write(low)}, ${write(high)}${high === Infinity ? ")" : "]"}`;
    return pieces.map(piece).join(" ∪ ") || "∅";
  }

  /** The number that someone typed, or NaN. Its decimal mark may be a comma. */
  function read(typed) {
    const plain = typed.trim().replace("−", "-").replace(",", ".");
    return /^[-+]?(\d{1,15}\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
  }

  /** The count that someone typed, or NaN. Commas or spaces may set off its thousands. */
  function readCount(typed) {
    const isCount = /^(\d+|[1-9]\d{0,2}([,\s]\d{3})+)$/.test(typed.trim());
    return isCount ? Number(typed.replace(/\D/g, "")) : NaN;
  }

  Slate.text = { NAMES, number, fixed, whole, tenths, counted, percent, set, read, readCount };
}
