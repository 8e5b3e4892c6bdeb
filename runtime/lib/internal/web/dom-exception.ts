// https://webidl.spec.whatwg.org/#idl-DOMException

import { CLONE, defineConstants, defineInterface, isObject } from "./idl.ts";

/** The constant and the error name of each legacy code, from 1 up. */
const LEGACY = [
  ["INDEX_SIZE_ERR", "IndexSizeError"],
  ["DOMSTRING_SIZE_ERR", "DOMStringSizeError"],
  ["HIERARCHY_REQUEST_ERR", "HierarchyRequestError"],
  ["WRONG_DOCUMENT_ERR", "WrongDocumentError"],
  ["INVALID_CHARACTER_ERR", "InvalidCharacterError"],
  ["NO_DATA_ALLOWED_ERR", "NoDataAllowedError"],
  ["NO_MODIFICATION_ALLOWED_ERR", "NoModificationAllowedError"],
  ["NOT_FOUND_ERR", "NotFoundError"],
  ["NOT_SUPPORTED_ERR", "NotSupportedError"],
  ["INUSE_ATTRIBUTE_ERR", "InUseAttributeError"],
  ["INVALID_STATE_ERR", "InvalidStateError"],
  ["SYNTAX_ERR", "SyntaxError"],
  ["INVALID_MODIFICATION_ERR", "InvalidModificationError"],
  ["NAMESPACE_ERR", "NamespaceError"],
  ["INVALID_ACCESS_ERR", "InvalidAccessError"],
  ["VALIDATION_ERR", "ValidationError"],
  ["TYPE_MISMATCH_ERR", "TypeMismatchError"],
  ["SECURITY_ERR", "SecurityError"],
  ["NETWORK_ERR", "NetworkError"],
  ["ABORT_ERR", "AbortError"],
  ["URL_MISMATCH_ERR", "URLMismatchError"],
  ["QUOTA_EXCEEDED_ERR", "QuotaExceededError"],
  ["TIMEOUT_ERR", "TimeoutError"],
  ["INVALID_NODE_TYPE_ERR", "InvalidNodeTypeError"],
  ["DATA_CLONE_ERR", "DataCloneError"],
];

export class DOMException extends Error {
  readonly #name: string;
  readonly #message: string;

  constructor(message: unknown = "", options: unknown = "Error") {
    super();
    this.#message = `${message}`;
    this.#name = `${isObject(options) ? (options.name ?? "Error") : options}`;
    if (isObject(options) && "cause" in options) {
      Object.defineProperty(this, "cause", { value: options.cause, writable: true, configurable: true });
    }
    // The stack starts with the name and the message, which `super` could not know.
    Error.captureStackTrace(this, new.target);
  }

  get name(): string {
    return #name in this ? this.#name : "Error";
  }

  get message(): string {
    return #message in this ? this.#message : "";
  }

  get code(): number {
    return #name in this ? LEGACY.findIndex((entry) => entry[1] === this.#name) + 1 : 0;
  }

  [CLONE](): DOMException {
    const copy = new DOMException(this.#message, this.#name);
    copy.stack = this.stack;
    return copy;
  }
}

defineInterface(DOMException);
LEGACY.forEach((entry, index) => defineConstants([DOMException, DOMException.prototype], { [entry[0]]: index + 1 }));
