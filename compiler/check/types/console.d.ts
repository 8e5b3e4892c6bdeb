// Stands in for Node's declarations where a program needs no more of them than this. See `needs_little` in lib.rs.

declare var console: {
  log(...data: any[]): void;
  info(...data: any[]): void;
  warn(...data: any[]): void;
  error(...data: any[]): void;
};
