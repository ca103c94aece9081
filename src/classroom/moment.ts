/** A time as a platform or an instructor wrote it. */
export interface Moment {
  /** The reading of the clock, in milliseconds, as if it hung in Greenwich. */
  readonly clock: number;
  /** How far that clock is ahead of UTC, where the text says. */
  readonly offset?: number;
}

const MINUTE = 60_000;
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
