// Words, numbers and times in the page's language and the site's time zone.

export const language = document.documentElement.lang;
export const NO_VALUE = "—";
export const DECIMAL_MARK = language === "ru" ? "," : ".";

/** As in Python: the template is a literal, and a number may have a format such as `{mass:.3f}`. */
export function _(template, values = {}) {
  return (globalThis.catalogue[template] ?? template).replace(
    /\{(\w+)(?::(?:\.(\d)f|[^}]*))?\}/g,
    (_all, name, decimals) => {
      const value = values[name];
      if (decimals) return number(value, Number(decimals));
      return typeof value === "number" ? String(value).replace(".", DECIMAL_MARK) : (value ?? NO_VALUE);
    },
  );
}

/** With spaces between thousands, and a dash for an unknown value. */
export function number(value, decimals = 0) {
  if (value == null) return NO_VALUE;
  const digits = Math.abs(value).toFixed(decimals);
  const [whole, fraction] = digits.split(".");
  const sign = value < 0 && Number(digits) ? "−" : "";
  return sign + whole.replace(/\B(?=(\d{3})+$)/g, "\u00a0") + (fraction ? DECIMAL_MARK + fraction : "");
}

/**
 * Takes either decimal mark, and spaces. Gives `null` for an empty text and `NaN` for any other non-number,
 * including an English "8,000", which may mean eight or eight thousand.
 */
export function parseNumber(text) {
  if (language === "en" && /^\s*[1-9]\d{0,2},\d{3}\s*$/.test(text)) return NaN;
  const plain = text.replace(/\s/g, "").replace(",", ".").replace("−", "-");
  if (!plain) return null;
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

const calendar = new Intl.DateTimeFormat("en-GB", {
  timeZone: document.documentElement.dataset.timeZone,
  hourCycle: "h23",
  year: "numeric",
  ...Object.fromEntries(["month", "day", "hour", "minute", "second"].map((part) => [part, "2-digit"])),
});

/** The site's calendar and clock at an instant, each part as digits. */
export function localParts(time) {
  return Object.fromEntries(calendar.formatToParts(new Date(time)).map((part) => [part.type, part.value]));
}

/** `form` is "full", "date", "month", "day" (no year), "time" or "minute". */
export function when(time, form = "full") {
  if (time == null) return NO_VALUE;
  const { year, month, day, hour, minute, second } = localParts(time);
  const [date, short] =
    language === "ru"
      ? [`${day}.${month}.${year}`, `${day}.${month}`]
      : [`${year}-${month}-${day}`, `${month}-${day}`];
  const clock = `${hour}:${minute}:${second}`;
  const withYear = language === "ru" ? `${month}.${year}` : `${year}-${month}`;
  return {
    full: `${date} ${clock}`,
    date,
    month: withYear,
    day: short,
    time: clock,
    minute: `${hour}:${minute}`,
  }[form];
}

/** Rounded down, so that a time left is never overstated. */
export function duration(seconds) {
  if (seconds == null) return NO_VALUE;
  const minutes = Math.floor(seconds / 60);
  if (seconds < 120) return _("{seconds} s", { seconds: Math.floor(seconds) });
  if (minutes < 60) return _("{minutes} min", { minutes });
  if (minutes < 48 * 60)
    return _("{hours} h {minutes} min", { hours: Math.floor(minutes / 60), minutes: minutes % 60 });
  return _("{days} d", { days: Math.floor(minutes / 1440) });
}

/** A field's label, as a sentence cites it. */
export function quoted(label) {
  return language === "ru" ? `«${label}»` : `“${label}”`;
}
