Object.assign(process, { openStdin: (): unknown => process.stdin.resume() });
