/** The variables of recent conflicts, most active first (Moskewicz and others, "Chaff"). */
import { capacity } from "./clauses";
import { List, Vector, vector } from "./memory";

let activity: Vector<f32> = vector<f32>(0);
/** One more than a variable's place in the heap; 0 when it is not there. */
let place: Vector<i32> = vector<i32>(0);
let order: Vector<i32> = vector<i32>(0);
const bumped = new List();
let size: i32 = 0;
let increment: f32 = 1;

export function startActivity(): void {
  activity = vector<f32>(capacity);
  place = vector<i32>(capacity);
  order = vector<i32>(capacity);
}

function put(variable: i32, at: i32): void {
  order[at] = variable;
  place[variable] = at + 1;
}

function raise(variable: i32, from: i32): void {
  let at = from;
  for (; at > 0 && activity[order[(at - 1) >> 1]] < activity[variable]; at = (at - 1) >> 1)
    put(order[(at - 1) >> 1], at);
  put(variable, at);
}

export function bump(variable: i32): void {
  if (activity[variable] == 0) bumped.push(variable);
  activity[variable] += increment;
  if (place[variable] > 0) raise(variable, place[variable] - 1);
}

export function decay(): void {
  increment /= 0.92;
  if (increment < 1e20) return;
  for (let index = 0; index < bumped.length; index++)
    activity[bumped[index]] = activity[bumped[index]] * 1e-20 + 1e-15;
  increment *= 1e-20;
}

/** Makes a variable available again, if it has ever been in a conflict. */
export function release(variable: i32): void {
  if (activity[variable] > 0 && place[variable] == 0) raise(variable, size++);
}

/** Removes and returns the most active variable; -1 when there is none. */
export function takeMostActive(): i32 {
  if (size == 0) return -1;
  const top = order[0];
  const last = order[--size];
  let at = 0;
  for (let child = 1; child < size; child = 2 * at + 1) {
    if (child + 1 < size && activity[order[child + 1]] > activity[order[child]]) child++;
    if (activity[order[child]] <= activity[last]) break;
    put(order[child], at);
    at = child;
  }
  put(last, at);
  place[top] = 0;
  return top;
}

export function clearActivity(): void {
  while (bumped.length > 0) {
    const variable = bumped.pop();
    activity[variable] = 0;
    place[variable] = 0;
  }
  size = 0;
  increment = 1;
}
