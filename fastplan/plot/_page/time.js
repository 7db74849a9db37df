// Times as text, and the axis's ticks. A reading is the wall clock's seconds since 1970, as in _timeline.py.
// Only the UTC methods of Date are used, so the browser's own time zone plays no part.

const { wall } = timeline;
const DAY = 86400;
const MONTH = 30.44 * DAY;
const A_MONDAY = 4 * DAY;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const STEPS = [
  ...[1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, 7 * DAY],
  ...[1, 3, 6, 12, 24, 60, 120, 600, 1200, 6000, 24000].map((months) => months * MONTH),
];

const readingAt = (time) => Math.round(time * wall.seconds_in_unit + wall.zero[countUpTo(wall.changes, time)]);
const dateOf = (reading) => new Date(reading * 1000);
const dayText = (date) => `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()}`;
const monthText = (date) => `${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
const dateText = (date) => `${dayText(date)} ${monthText(date)}`;
const clockText = (date, withSeconds) => date.toISOString().split("T")[1].slice(0, withSeconds ? 8 : 5);

const exact = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });
const rough = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

function durationText(amount) {
  const number = (Math.abs(amount) < 0.1 ? exact : rough).format(amount);
  return `${number} ${number === "1" ? timeline.unit.slice(0, -1) : timeline.unit}`;
}

function momentText(time, isEnd = false) {
  const reading = wall ? readingAt(time) : NaN;
  if (Number.isNaN(dateOf(reading).getTime())) return durationText(time);
  if (isEnd && reading % DAY === 0) return `${dateText(dateOf(reading - DAY))}, 24:00`;
  return `${dateText(dateOf(reading))}, ${clockText(dateOf(reading), reading % 60 !== 0)}`;
}

/** Ticks at least `gap` apart, and the longer periods that give them their context. Each is {time, label}. */
function axisTicks(from, to, gap) {
  if (!wall) return { ticks: numberTicks(from, to, gap), periods: [] };
  const step = STEPS.find((seconds) => seconds >= gap * wall.seconds_in_unit) ?? STEPS.at(-1);
  const year = (date) => `${date.getUTCFullYear()}`;
  const both = (label, period, periodLabel) => ({
    ticks: dateTicks(from, to, step, label),
    periods: period ? dateTicks(from, to, period, periodLabel) : [],
  });
  if (step < DAY) return both((date) => clockText(date, step < 60), DAY, dateText);
  if (step < MONTH) return both(dayText, MONTH, monthText);
  if (step < 12 * MONTH) return both((date) => MONTHS[date.getUTCMonth()], 12 * MONTH, year);
  return both(year);
}

function numberTicks(from, to, gap) {
  const room = gap * Math.max(1, exact.format(Math.round(to)).length / 5);
  const power = 10 ** Math.floor(Math.log10(room));
  const step = power * [1, 2, 5, 10, 20].find((factor) => factor * power >= room);
  const first = Math.ceil(from / step);
  const times = Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => (first + at) * step + 0);
  return times.map((time) => ({ time, label: exact.format(time) }));
}

/** Starts with the tick at or before `from`. Each stretch between clock changes has its own round readings. */
function dateTicks(from, to, step, label) {
  const ticks = [];
  const first = countUpTo(wall.changes, from);
  for (let era = first; era <= countUpTo(wall.changes, to); era++) {
    const begin = era === first ? from : wall.changes[era - 1];
    const end = Math.min(to, wall.changes[era] ?? Infinity);
    const [low, high] = [begin, end].map((time) => Math.round(time * wall.seconds_in_unit + wall.zero[era]));
    for (const reading of roundReadings(low, high, step)) {
      const tick = { time: (reading - wall.zero[era]) / wall.seconds_in_unit, label: label(dateOf(reading)), reading };
      const skipped = step >= DAY && reading > ticks.at(-1)?.reading; // some zones skip midnight itself
      if (reading === high && end < to) continue;
      if (reading >= low || era === first) ticks.push(tick);
      else if (skipped) ticks.push({ ...tick, time: begin });
    }
  }
  return ticks;
}

function* roundReadings(low, high, step) {
  if (step < MONTH) {
    for (let at = Math.floor((low - A_MONDAY) / step) * step + A_MONDAY; at <= high; at += step) yield at;
    return;
  }
  const months = Math.round(step / MONTH);
  const startOf = (month) => new Date(0).setUTCFullYear(0, month) / 1000;
  const month = dateOf(low).getUTCFullYear() * 12 + dateOf(low).getUTCMonth();
  for (let at = month - (month % months); startOf(at) <= high; at += months) yield startOf(at);
}
