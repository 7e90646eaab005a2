import { setFlagsFromString } from "node:v8";
import { launch } from "./launch.js";

// These passes took a quarter of a short-lived worker's time. On the command line, an unknown flag would be fatal.
setFlagsFromString("--no-turbo-escape --no-turbo-loop-peeling --max-inlined-bytecode-size-cumulative=150");
launch("parser");
