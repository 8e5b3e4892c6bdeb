// Reads a large YAML file, and writes it again.
import { dump, load } from "js-yaml";
import { below, checksum, word, words } from "./support/text.ts";

function service(index: number): string {
  return `${word()}-${index}:
  image: "registry/${word()}:${below(9)}.${below(20)}"
  replicas: ${1 + below(12)}
  weight: ${below(1000) / 8}
  enabled: ${below(2) === 0}
  ports: [${below(9000)}, ${below(9000)}]
  # ${words(5)}
  labels: { team: ${word()}, tier: '${word()}' }
  environment:
    - name: ${word().toUpperCase()}
      value: ${words(3)}
    - name: ${word().toUpperCase()}
      value: null
  notes: |
    ${words(9)}
    ${words(7)}
`;
}

const services = load(Array.from({ length: 12_000 }, (_, index) => service(index)).join("")) as object;
const written = dump(services);
console.log(Object.keys(services).length, written.length, checksum(written));
