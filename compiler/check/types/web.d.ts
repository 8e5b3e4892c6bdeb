// Types that code written for `fetch` takes for granted, and that Node's declarations keep out of the global scope.
// They are left out where the project has the DOM's declarations.

type BodyInit = NonNullable<RequestInit["body"]>;
type HeadersInit = NonNullable<RequestInit["headers"]>;
type RequestInfo = Request | string;
type BufferSource = ArrayBufferView<ArrayBuffer> | ArrayBuffer;
