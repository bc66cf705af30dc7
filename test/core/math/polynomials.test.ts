import { primitivePolynomial } from "../../../core/math/polynomials.js";

// Factors that would take Pollard's method seconds to find. They only speed it up.
const LARGE_FACTORS = [7432339208719n, 768614336404564651n, 62983048367n, 269089806001n];

function power(base, exponent, times) {
  let result = 1n;
  for (const digit of exponent.toString(2)) {
    result = times(result, result);
    if (digit === "1") result = times(result, base);
  }
  return result;
}

function isPrime(number) {
  const bases = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n, 41n];
  if (bases.some((base) => number % base === 0n)) return bases.includes(number);
  let odd = number - 1n;
  while (odd % 2n === 0n) odd /= 2n;
  return bases.every((base) => {
    let value = power(base, odd, (a, b) => (a * b) % number);
    if (value === 1n) return true;
    for (let reached = odd; reached < number - 1n; reached *= 2n) {
      if (value === number - 1n) return true;
      value = (value * value) % number;
    }
    return false;
  });
}

const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b));

function someFactor(number) {
  for (let offset = 1n; ; offset++) {
    const next = (value) => (value * value + offset) % number;
    let [slow, fast, found] = [2n, 2n, 1n];
    while (found === 1n) {
      [slow, fast] = [next(slow), next(next(fast))];
      found = gcd(slow > fast ? slow - fast : fast - slow, number);
    }
    if (found !== number) return found;
  }
}

const known = new Set(LARGE_FACTORS);

function primeFactors(number) {
  if (number === 1n) return [];
  if (isPrime(number)) return (known.add(number), [number]);
  const factor =
    [...known].find((each) => each < number && number % each === 0n) ?? someFactor(number);
  return [...primeFactors(factor), ...primeFactors(number / factor)];
}

/** Whether x has the order 2^n - 1 modulo the polynomial. */
function isPrimitive(exponents) {
  const top = 1n << BigInt(exponents[0]);
  const modulus = exponents.reduce((sum, exponent) => sum | (1n << BigInt(exponent)), 0n);
  const times = (left, right) => {
    let product = 0n;
    for (const digit of right.toString(2)) {
      product <<= 1n;
      if (product >= top) product ^= modulus;
      if (digit === "1") product ^= left;
    }
    return product;
  };
  const order = top - 1n;
  return (
    power(2n, order, times) === 1n &&
    primeFactors(order).every((prime) => power(2n, order / prime, times) !== 1n)
  );
}

test("every polynomial to degree 128 is primitive", () => {
  for (let degree = 1; degree <= 128; degree++) {
    const exponents = primitivePolynomial(degree);
    expect([exponents[0], exponents.at(-1), isPrimitive(exponents)]).toEqual([degree, 0, true]);
  }
});

test("the order check refuses a reducible polynomial, and an irreducible one of short period", () => {
  expect(isPrimitive([4, 2, 0])).toBe(false);
  expect(isPrimitive([4, 3, 2, 1, 0])).toBe(false);
});

test("refuses a degree outside the table", () => {
  for (const degree of [0, 129, 2.5]) expect(() => primitivePolynomial(degree)).toThrow(RangeError);
});
