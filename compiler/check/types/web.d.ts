// Types that code written for the web takes for granted, and that Node's declarations keep out of the global scope.
// They are left out where there is a tsconfig.json, whose `lib` decides, unless `chad init` wrote it.

type BodyInit = NonNullable<RequestInit["body"]>;
type HeadersInit = NonNullable<RequestInit["headers"]>;
type RequestInfo = Request | string;
type BufferSource = ArrayBufferView<ArrayBuffer> | ArrayBuffer;

// As in the DOM's declarations, where Node's say `unknown`.
interface Request {
  readonly json: <T = any>() => Promise<NoInfer<T>>;
}
interface Response {
  readonly json: <T = any>() => Promise<NoInfer<T>>;
}

type RequestCache = Request["cache"];
type RequestCredentials = Request["credentials"];
type RequestMode = Request["mode"];
type RequestRedirect = Request["redirect"];
type ReferrerPolicy = Request["referrerPolicy"];
type ResponseType = Response["type"];
type FormDataEntryValue = File | string;
type BinaryType = WebSocket["binaryType"];

type BlobPart = ConstructorParameters<typeof File>[0][number];
type BlobPropertyBag = NonNullable<ConstructorParameters<typeof Blob>[1]>;
type FilePropertyBag = NonNullable<ConstructorParameters<typeof File>[2]>;

type TextDecoderOptions = NonNullable<ConstructorParameters<typeof TextDecoder>[1]>;
type NodeTextDecoder = import("node:util").TextDecoder;
type NodeTextEncoder = import("node:util").TextEncoder;
interface TextDecoder extends NodeTextDecoder {}
interface TextEncoder extends NodeTextEncoder {}

type CompressionFormat = ConstructorParameters<typeof CompressionStream>[0];
type ReadableStreamReadResult<T> = import("node:stream/web").ReadableStreamReadResult<T>;
type StreamPipeOptions = import("node:stream/web").StreamPipeOptions;
type Transformer<I = any, O = any> = import("node:stream/web").Transformer<I, O>;
type UnderlyingByteSource = import("node:stream/web").UnderlyingByteSource;
type UnderlyingDefaultSource<R = any> = import("node:stream/web").UnderlyingSource<R>;
type UnderlyingSink<W = any> = import("node:stream/web").UnderlyingSink<W>;
type UnderlyingSource<R = any> = import("node:stream/web").UnderlyingSource<R>;

interface EventInit {
  bubbles?: boolean;
  cancelable?: boolean;
  composed?: boolean;
}
interface CustomEventInit<T = any> extends EventInit {
  detail?: T;
}
interface EventListener {
  (event: Event): void;
}
interface EventListenerObject {
  handleEvent(event: Event): void;
}
type EventListenerOrEventListenerObject = EventListener | EventListenerObject;
interface AddEventListenerOptions extends EventListenerOptions {
  once?: boolean;
  passive?: boolean;
  signal?: AbortSignal;
}

type Transferable = import("node:worker_threads").Transferable;
interface StructuredSerializeOptions {
  transfer?: Transferable[];
}
declare module "worker_threads" {
  interface MessagePort {
    onmessage: ((event: MessageEvent) => void) | null;
    onmessageerror: ((event: MessageEvent) => void) | null;
  }
}

type NodeCrypto = import("node:crypto").webcrypto.Crypto;
interface Crypto extends NodeCrypto {}
type CryptoKey = import("node:crypto").webcrypto.CryptoKey;
type SubtleCrypto = import("node:crypto").webcrypto.SubtleCrypto;
type JsonWebKey = import("node:crypto").webcrypto.JsonWebKey;
type KeyUsage = import("node:crypto").webcrypto.KeyUsage;
type AlgorithmIdentifier = import("node:crypto").webcrypto.AlgorithmIdentifier;
