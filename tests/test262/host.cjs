// What test262 expects of its host, and the start of one test. Node and chad both run it.
"use strict";

// A test may break any built-in, so what is needed afterwards is taken first.
const print = console.log;
const toText = String;
const { apply } = Reflect;
const { transfer } = ArrayBuffer.prototype;

globalThis.print = print;
globalThis.$262 = {
  global: globalThis,
  detachArrayBuffer(buffer) {
    if (!buffer.detached) apply(transfer, buffer, [0]);
  },
};

// To test262, a rejection that nothing handles is no failure.
process.on("unhandledRejection", () => {});

function report(error) {
  print(`Test262:Threw:${error?.constructor?.name}: ${toText(error?.message ?? error)}`);
}

exports.runScript = function (load) {
  try {
    load();
  } catch (error) {
    return report(error);
  }
  print("Test262:Ended");
};

exports.runModule = async function (load) {
  try {
    await load();
  } catch (error) {
    return report(error);
  }
  print("Test262:Ended");
};
