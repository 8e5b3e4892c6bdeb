// A compiled program takes none of Node's options.
Object.assign(process, { allowedNodeEnvironmentFlags: new Set<string>() });
