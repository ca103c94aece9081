/** A time as a platform or an instructor wrote it. */
export interface Moment {
  /** The reading of the clock, in milliseconds, as if it hung in Greenwich. */
  readonly clock: number;
  /** How far that clock is ahead of UTC, where the text says. */
  readonly offset?: number;
}

/** In milliseconds. */
export const MINUTE = 60_000;
/** In milliseconds. */
export const DAY: number = 24 * 60 * MINUTE;

const FORM =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.\d+)?)? ?(Z|UTC|([+-])(\d\d):?(\d\d))?)?$/;

/** Reads `2027-03-01 23:59`, with seconds and a zone or without. A day or minute means its end. */
export function parseMoment(text: string): Moment | undefined {
  const [, day, time = "23:59", seconds = "59", zone, sign, hours = 0, minutes = 0] =
    FORM.exec(text.trim()) ?? [];
  const clock = Date.parse(`${day}T${time}:${seconds}Z`);
  // Date.parse rolls February 30 over into March.
  if (!day || Number.isNaN(clock) || !new Date(clock).toISOString().startsWith(day)) {
    return undefined;
  }
  const offset = (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
  return zone ? { clock, offset } : { clock };
}

const LANGUAGES = "en de fr es pt it nl sv da nb fi pl cs tr ru uk el ca id hu ro";
let monthsByName: Map<string, Set<number>> | undefined;

/** The month that a word means, unless that depends on the language. */
function monthOf(word: string): number | undefined {
  if (!monthsByName) {
    monthsByName = new Map();
    for (const language of LANGUAGES.split(" ")) {
      for (const style of ["short", "long"] as const) {
        const names = new Intl.DateTimeFormat(language, { day: "numeric", month: style });
        for (let month = 1; month <= 12; month++) {
          const [name] = wordsOf(
            names.formatToParts(new Date(2027, month - 1, 15))
              .find(({ type }) => type === "month")!.value,
          );
          monthsByName.set(name, (monthsByName.get(name) ?? new Set<number>()).add(month));
        }
      }
    }
  }
  const months = [...monthsByName.get(word) ?? []];
  return months.length === 1 ? months[0] : undefined;
}

function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\p{M}]{3,}/gu) ?? [];
}

/**
 * Reads a time that a platform wrote for people: "Wednesday, 3 March 2027, 9:00 PM",
 * "Mar 1, 2027 1130 AM", "1 mars 2027 11h30", "2027年 03月 3日 21:00". It never guesses at 01/03/2027.
 */
export function parseWrittenTime(text: string): Moment | undefined {
  const [, date = "", hour, minute, half] =
    /^(.*\d)\D+?(\d\d?) ?[:.h_]? ?(\d\d)(?:[\s]*([ap])\.? ?m\.?|\D*)$/i.exec(text.slice(0, 100)) ??
      [];
  const numbers = (date.match(/\d+/g) ?? []).map(Number);
  const month = wordsOf(date).map(monthOf).findLast(Boolean);
  const [year, ...rest] = month ? numbers.sort((a, b) => b - a).toSpliced(1, 0, month) : numbers;
  if (rest.length !== 2 || year < 2000) return undefined;
  const hours = half ? Number(hour) % 12 + (half.toLowerCase() === "p" ? 12 : 0) : hour;
  const [mm, dd, hh] = [...rest, hours].map((part) => String(part).padStart(2, "0"));
  return parseMoment(`${year}-${mm}-${dd} ${hh}:${minute}:00`);
}

/** Milliseconds from `earlier` to `later`. One without a zone is taken to be in the other's. */
export function timeBetween(earlier: Moment, later: Moment): number {
  const [from, to] = [earlier.offset, later.offset];
  return later.clock - earlier.clock - (from === undefined || to === undefined ? 0 : to - from);
}

/** Writes a delay as "1 d 2 h 5 min", rounded up to minutes. */
export function delayText(milliseconds: number): string {
  const minutes = Math.ceil(milliseconds / MINUTE);
  const parts = {
    d: Math.floor(minutes / 1440),
    h: Math.floor(minutes / 60) % 24,
    min: minutes % 60,
  };
  return Object.entries(parts).filter(([, count]) => count > 0)
    .map(([unit, count]) => `${count} ${unit}`).join(" ");
}

/** The milliseconds in "1 d 2 h 5 min", or in Moodle's "2 days 3 hours". */
export function parseDelay(text: string): number {
  const units: Record<string, number> = {
    y: 365 * DAY,
    d: DAY,
    h: 60 * MINUTE,
    m: MINUTE,
    s: 1000,
  };
  return [...text.matchAll(/(\d+) ([ydhms])/g)]
    .reduce((sum, [, count, unit]) => sum + Number(count) * units[unit], 0);
}
