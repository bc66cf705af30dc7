import { Random } from "../../../core/math/random.js";
import { NameTable } from "../../../core/model/name-table.js";

test("a name table answers as a Map does, also for names with one hash", () => {
  const random = new Random(1);
  const [table, map] = [new NameTable(), new Map()];
  const drawn = Array.from({ length: 20_000 }, () => `n${random.below(10_000)}`);
  const names = ["", "costarring", "liquid", "größe", ...drawn];
  const found = [];
  const expected = [];
  names.forEach((name, value) => {
    found.push(table.get(name));
    expected.push(map.get(name));
    table.set(name, value);
    map.set(name, value);
  });
  expect(found).toEqual(expected);
  expect(table.size).toBe(map.size);
});
