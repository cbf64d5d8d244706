import { getLog } from "patchlog/log";

const log = getLog("shop.cart");
const cart = { items: [] };
log.info("cart restored", { cart });

export function add(sku) {
  const count = cart.items.push(sku);
  log.vars();
  log.info("added", { cart });
  if (count > 1) log.warn("already in the cart", { sku });
}
