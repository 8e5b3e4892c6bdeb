// @test-args: copy a.txt b.txt --retries 3 -vv --no-backup
import { Chalk } from "chalk";
import yargs from "yargs";
import { hideBin } from "yargs/helpers";

const chalk = new Chalk({ level: 3 });
const tool = (args: string[]) =>
  yargs(args)
    .scriptName("files")
    .locale("en")
    .version("1.2.3")
    .wrap(60)
    .option("verbose", { alias: "v", type: "count", describe: "Say more about each step, at a length that must wrap" })
    .command(
      "copy <from> [to..]",
      "Copy a file, 日本語 too",
      (command) => command.option("retries", { type: "number", default: 1 }).option("backup", { type: "boolean", default: true }),
      ({ from, to, retries, backup, verbose }) => console.log(chalk.green.bold("copy"), { from, to, retries, backup, verbose }),
    )
    .command("list", "List files", { sort: { choices: ["name", "size"], demandOption: true } }, ({ sort }) => console.log(sort))
    .demandCommand(1)
    .recommendCommands()
    .strict()
    .exitProcess(false);

await tool(hideBin(process.argv)).parseAsync();
for (const line of ["--help", "copy --help", "--version", "list --sort size", "list --sort age", "copy", "copi", "copy a --fast"]) {
  console.log(chalk.dim(`$ ${line}`));
  await tool([]).parseAsync(line, {}, (error, _values, output) => console.log(error?.message, output));
}
console.log(JSON.stringify([chalk.red(`a ${chalk.blue.underline("b")}\nc`), chalk.hex("#ff8800").bgRgb(1, 2, 3)("d")]));
console.log(JSON.stringify([new Chalk({ level: 1 }).hex("#ff8800")("e"), new Chalk({ level: 0 }).red("f")]));
