import { axisAround, axisFromZero, barChart } from "../../../core/report/chart.js";

test.each([
  [0, [0, 1]],
  [3, [0, 1, 2, 3]],
  [100, [0, 20, 40, 60, 80, 100]],
  [12_345_678, [0, 2e6, 4e6, 6e6, 8e6, 10e6, 12e6]],
])("an axis from 0 to %i has whole, round ticks", (high, ticks) => {
  expect(axisFromZero("", high).ticks).toEqual(ticks);
});

test.each([
  [[0], [0, 1]],
  [
    [7, 7],
    [6, 7, 8],
  ],
  [
    [99.5, 99.9],
    [99.5, 99.6, 99.7, 99.8, 99.9],
  ],
  [
    [20, 5000],
    [30, 100, 300, 1000, 3000],
  ],
])("an axis around %j holds them all", (values, ticks) => {
  const axis = axisAround("", values);
  expect(axis.ticks).toEqual(ticks);
  expect(values.map(axis.place).every((place) => place > 0 && place < 1)).toBe(true);
});

test("names in a bar chart stay text", () => {
  const bars = [{ start: 0, end: 1, colour: "red", title: "<b>" }];
  const svg = barChart("<b>", axisFromZero("<b>", 1), [{ name: "<b>", bars, note: "<b>" }]);
  expect(svg).not.toContain("<b>");
});
