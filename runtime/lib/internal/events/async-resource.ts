import { requireString } from "../arguments.ts";
import { AsyncResource } from "../async/resource.ts";
import { EventEmitter, type EmitterOptions, type EventName } from "./emitter.ts";

/** An emitter whose listeners run in the context that it was made in. */
export class EventEmitterAsyncResource extends EventEmitter {
  #resource: AsyncResource;

  constructor(given?: string | (EmitterOptions & { name?: string; triggerAsyncId?: number })) {
    const options = typeof given === "string" ? { name: given } : given;
    if (new.target === EventEmitterAsyncResource) requireString(options?.name, "options.name");
    super(options);
    this.#resource = Object.assign(new AsyncResource(options?.name || new.target.name, options), {
      eventEmitter: this,
    });
  }

  override emit(type: EventName, ...args: unknown[]): boolean {
    return this.#resource.runInAsyncScope(super.emit, this, type, ...args);
  }

  emitDestroy(): void {
    this.#resource.emitDestroy();
  }

  get asyncId(): number {
    return this.#resource.asyncId();
  }

  get triggerAsyncId(): number {
    return this.#resource.triggerAsyncId();
  }

  get asyncResource(): AsyncResource {
    return this.#resource;
  }
}
