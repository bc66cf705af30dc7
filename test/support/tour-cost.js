export function tourCost({ cost, ends }, order) {
  if (order.length === 0) return 0;
  const [first, last] = [order[0], order[order.length - 1]];
  let total = ends ? ends.first(first) + ends.last(last) : first === last ? 0 : cost(last, first);
  for (let index = 1; index < order.length; index++) total += cost(order[index - 1], order[index]);
  return total;
}
