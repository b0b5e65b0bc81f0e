/** Scales and paths for the SVG charts, which are drawn in CSS pixels. */

export type Scale = (value: number) => number;
export type Span = readonly [number, number];
type Values = readonly (number | null | undefined)[];

/** Map `domain` onto `range`, to a tenth of a pixel. */
export function scale([from, to]: Span, [near, far]: Span): Scale {
  const factor = (far - near) / (to - from || 1);
  return (value) => Math.round((near + (value - from) * factor) * 10) / 10;
}

/** The least and the greatest value, or zeros if there is none. */
export function extent(values: Values): Span {
  const known = values.filter((value) => value != null);
  return known.length ? [Math.min(...known), Math.max(...known)] : [0, 0];
}

/** Round values that enclose a span in about `count` steps, and at least one. */
export function niceTicks([low, high]: Span, count: number): number[] {
  const rough = (high - low || 1) / count;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((x) => x * decade * 1.2 >= rough) ?? 10);
  const first = Math.floor(low / step + 1e-6);
  const steps = Math.max(1, Math.ceil(high / step - 1e-6) - first);
  return Array.from({ length: steps + 1 }, (_, i) =>
    Number(((first + i) * step).toPrecision(12)),
  );
}

/** The stretches `[first, end)` of the indices below `length` that pass a test. */
export function runs(length: number, test: (index: number) => boolean): Span[] {
  const found: [number, number][] = [];
  for (let index = 0; index < length; index++) {
    if (!test(index)) continue;
    const last = found[found.length - 1];
    if (last?.[1] === index) last[1]++;
    else found.push([index, index + 1]);
  }
  return found;
}

/** A line that holds value `i` from `x(i)` to `x(i + 1)`, with gaps for nulls. */
export function stepLine(values: Values, x: Scale, y: Scale): string {
  let path = "";
  values.forEach((value, i) => {
    if (value == null) return;
    if (values[i - 1] == null) path += `M${x(i)} ${y(value)}`;
    else if (values[i - 1] !== value) path += `V${y(value)}`;
    if (values[i + 1] !== value) path += `H${x(i + 1)}`;
  });
  return path;
}

/** The area between two step lines, wherever both are known and differ. */
export function stepArea(top: Values, bottom: Values | number, x: Scale, y: Scale) {
  const under = (i: number) => (typeof bottom === "number" ? bottom : bottom[i]);
  const drawn = (i: number) =>
    top[i] != null && under(i) != null && top[i] !== under(i);
  return runs(top.length, drawn)
    .map(([first, end]) => {
      let path = `M${x(first)} ${y(under(first) ?? 0)}`;
      for (let i = first; i < end; i++) path += `V${y(top[i] ?? 0)}H${x(i + 1)}`;
      for (let i = end - 1; i >= first; i--) path += `V${y(under(i) ?? 0)}H${x(i)}`;
      return `${path}Z`;
    })
    .join("");
}

/** A line through the points `x(i)`, `y(value)`, with gaps for nulls. */
export function line(values: Values, x: Scale, y: Scale): string {
  return values
    .map((value, i) =>
      value == null ? "" : `${values[i - 1] == null ? "M" : "L"}${x(i)} ${y(value)}`,
    )
    .join("");
}
