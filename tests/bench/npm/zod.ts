// Validates orders, of which some are wrong.
import { z } from "zod";
import { below, word, words } from "./support/text.ts";

const Item = z.object({ sku: z.string().regex(/^[A-Z]+-\d+$/), quantity: z.number().int().positive(), price: z.number().min(0) });
const Payment = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("card"), last4: z.string().length(4) }),
  z.object({ kind: z.literal("invoice"), days: z.number().int().max(90).default(30) }),
]);
const Order = z.object({
  id: z.number().int(),
  customer: z.object({ name: z.string().trim().min(2), email: z.email(), tags: z.array(z.string()).max(5) }),
  status: z.enum(["new", "paid", "shipped"]),
  items: z.array(Item).min(1),
  payment: Payment,
  note: z.string().optional(),
  total: z.string().transform(Number).refine(Number.isFinite),
});

function order(id: number): unknown {
  const item = (): unknown => ({ sku: `${word().toUpperCase()}-${below(999)}`, quantity: below(80), price: below(9999) / 100 });
  return {
    id,
    customer: { name: ` ${words(2)} `, email: `${word()}${below(40) ? "@" : " "}${word()}.example`, tags: [word(), word()] },
    status: ["new", "paid", "shipped"][below(3)],
    items: Array.from({ length: 1 + below(4) }, item),
    payment: below(2) ? { kind: "card", last4: String(1000 + below(9000)) } : { kind: "invoice" },
    total: String(below(100_000) / 100),
  };
}

const orders = Array.from({ length: 5000 }, (_, id) => order(id));
let [valid, issues, sum] = [0, 0, 0];
for (let round = 0; round < 30; round++) {
  for (const input of orders) {
    const result = Order.safeParse(input);
    if (result.success) [valid, sum] = [valid + 1, sum + result.data.total];
    else issues += result.error.issues.length;
  }
}
console.log(valid, issues, sum.toFixed(2));
