// Types that code written for `fetch` takes for granted, and that Node's declarations keep out of the global scope.
// They are left out where there is a tsconfig.json, whose `lib` decides.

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
