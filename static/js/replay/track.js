// The drawn positions, and where they put the vehicle at any time. Times are Unix seconds.

const IST = { timeZone: "Asia/Kolkata", hourCycle: "h23" };
export const formatter = (options) => {
  const format = new Intl.DateTimeFormat(document.documentElement.lang, { ...IST, ...options });
  return (time) => format.format(time * 1000);
};
export const exactly = formatter({ day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", second: "2-digit" });

export class Track {
  constructor({ time, lat, lon, speed, breaks }) {
    Object.assign(this, { time, speed, breaks: new Set(breaks), start: time[0], end: time.at(-1) });
    this.spots = lat.map((north, index) => [north, lon[index]]);
  }

  // Of the last position up to that time.
  indexAt(time) {
    let [low, high] = [0, this.time.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.time[middle] <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  after(time) {
    return this.time[this.indexAt(time) + 1] ?? this.end;
  }

  before(time) {
    return this.time[this.indexAt(Math.ceil(time) - 1)];
  }

  // Runs of indexes that may be joined by a line.
  pieces(start = this.start, end = this.end) {
    const pieces = [];
    for (let index = this.indexAt(start), last = this.indexAt(end); index <= last; index++) {
      if (!pieces.length || this.breaks.has(index)) pieces.push([]);
      pieces.at(-1).push(index);
    }
    return pieces;
  }

  stateAt(time) {
    const index = this.indexAt(time);
    const isJoined = index + 1 < this.time.length && !this.breaks.has(index + 1);
    const [from, to] = [this.spots[index], this.spots[isJoined ? index + 1 : index]];
    const part = isJoined ? (time - this.time[index]) / (this.time[index + 1] - this.time[index]) : 0;
    const [north, east] = [to[0] - from[0], to[1] - from[1]];
    return {
      spot: [from[0] + north * part, from[1] + east * part],
      heading: north || east ? (Math.atan2(east * Math.cos((from[0] * Math.PI) / 180), north) * 180) / Math.PI : null,
      speed: this.speed[index],
      isUnknown: !isJoined && time > this.time[index],
    };
  }
}
