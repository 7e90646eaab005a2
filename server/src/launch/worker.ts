import { launch } from "./launch.js";

launch("parser");
