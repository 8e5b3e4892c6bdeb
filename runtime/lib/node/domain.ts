// No domain is ever active.

import { refusing } from "../internal/refusing.ts";

export const active: null = null;
export const Domain = refusing("domain.Domain");
export const create = refusing("domain.create");
export const createDomain = refusing("domain.createDomain");

export default { Domain, createDomain, create, active };
