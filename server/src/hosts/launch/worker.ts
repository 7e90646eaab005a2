import { setFlagsFromString } from "node:v8";
import { launch } from "./launch.js";

// V8's optimiser took a quarter of a short-lived worker's time. As arguments, these would be fatal to a V8 that lacks them.
setFlagsFromString("--no-turbo-escape --no-turbo-loop-peeling --max-inlined-bytecode-size-cumulative=150");
launch("parser");
