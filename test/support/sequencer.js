import JestSequencer from "@jest/test-sequencer";

const LONG = /[\\/]test[\\/](flows|core[\\/]cli)[\\/]/;

/**
 * Starts the long files first, so that no core idles at the end. Without an earlier run Jest goes
 * by size, and those that start many processes are small.
 */
export default class Sequencer extends JestSequencer {
  sort(tests) {
    const rank = ({ path }) => Number(!LONG.test(path));
    return super.sort(tests).toSorted((left, right) => rank(left) - rank(right));
  }
}
