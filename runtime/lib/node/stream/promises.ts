import { whenFinished as finished } from "../../internal/streams/finished.ts";
import { whenPiped as pipeline } from "../../internal/streams/pipeline.ts";

export { finished, pipeline };
export default { finished, pipeline };
